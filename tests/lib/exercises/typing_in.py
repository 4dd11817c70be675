"""Type an answer into an exercise's box, as a reader would."""

import sympy as sp

import kruger_lib as kl
from kruger_engine.model import formula_text
from kruger_lib.exercises.attempts import arguments_of
from kruger_lib.exercises.comparing import as_numbers
from kruger_lib.exercises.formulas import as_matrix


def as_text(value, key):
    if isinstance(value, kl.Model):
        return value.to_text()
    if isinstance(key.answer, sp.Expr | sp.MatrixBase):
        return ", ".join(map(formula_text, as_matrix(value)))
    if callable(value):
        return formula_text(value(*map(sp.Symbol, arguments_of(key))))
    return value if isinstance(value, str) else str(as_numbers(value).tolist())


def answer(page, name, text):
    root = page.locator(f'[data-exercise="{name}"]')
    if root.get_by_role("radio").count():
        root.get_by_label(text, exact=True).press("Space")
    else:
        fields = root.locator("input[name=answer]")
        (fields if fields.count() else root.get_by_label("Equations", exact=True)).fill(text)
    root.get_by_role("button", name="Check").press("Enter")
    return status(page, name)


def status(page, name):
    return page.locator(f'[data-exercise="{name}"] .kl-answer [role=status]')
