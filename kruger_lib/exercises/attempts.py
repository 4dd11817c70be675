"""Turn what a reader wrote into the kind of value that a key holds.

The page reads text in just the same way.
"""

import inspect
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from kruger_engine.model import Model, TextError, parse_formula

from .comparing import Unanswered, as_numbers
from .formulas import names_in, value_at
from .keys import Key
from .quantities import in_order, read_numbers

_GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθκλμνξρστφχψω"
}
_NAME = r"[A-Za-z_α-ϵ][A-Za-z_α-ϵ0-9₀-₉]*"
_LONGEST_PRODUCT = 20  # characters in a name that might be several names run together
_BRACKETS = r"\((?:[^()]|\([^()]*\))*\)"


def read_attempt(attempt: Any, key: Key) -> Any:
    """The attempt as a value that can be compared with the key's answer."""
    if isinstance(key.answer, str):
        return attempt
    if isinstance(attempt, list | set | sp.FiniteSet) and len(attempt) == 1:
        (attempt,) = attempt  # the one solution in what SymPy's solvers return
    try:
        if isinstance(key.answer, Model):
            return Model.from_text(attempt) if isinstance(attempt, str) else attempt
        if isinstance(key.answer, sp.Expr | sp.MatrixBase):
            return _formula(attempt, key)
        if callable(key.answer):
            return _function(attempt, key)
    except ValueError as error:  # the parser's, which says what the mistake is
        raise Unanswered(getattr(error, "reason", str(error))) from None
    return _numbers(attempt, key)


def arguments_of(key: Key) -> list[str] | None:
    """The names of a function's arguments, if it takes and gives plain numbers: it is a formula."""
    numbers = [value for call in key.inputs for value in (*call, key.answer(*call))]
    if not numbers or not all(isinstance(value, int | float) for value in numbers):
        return None
    return list(inspect.signature(key.answer).parameters)[: len(key.inputs[0])]


def spellings(key: Key) -> dict[str, str]:
    """The name for which each spelling stands: y for lion, θ for theta, Kx or K for K_x."""
    names = []
    if isinstance(key.answer, sp.Expr | sp.MatrixBase):
        names = names_in(key.answer)
    elif isinstance(key.answer, Mapping):
        names = [str(name) for name in key.answer]
    stems = [name.split("_")[0] for name in names]
    known = {stem: name for stem, name in zip(stems, names, strict=True) if stems.count(stem) == 1}
    known |= {name.replace("_", ""): name for name in names}
    known |= {_GREEK[name]: name for name in names if name in _GREEK}
    known |= {short: name for name, short in key.notation.items()}
    return known | {name: name for name in (*names, *key.notation)}


def _formula(attempt: Any, key: Key) -> Any:
    shape = getattr(key.answer, "shape", (1, 1))
    known = spellings(key)
    if isinstance(attempt, str):
        text = re.sub(r"^[^=<>!\[]*=(?!=)", "", attempt)  # such as "dx/dt ="
        if shape == (1, 1):
            attempt = _parsed(text, known)
        else:
            entries = [_parsed(entry, known) for entry in _entries(text)]
            attempt = sp.Matrix(*shape, entries) if len(entries) == len(key.answer) else entries
    elif isinstance(attempt, Mapping) and len(attempt) == 1:
        (attempt,) = attempt.values()
    elif isinstance(attempt, sp.Eq):
        attempt = attempt.rhs
    return _renamed(attempt, known)


def _parsed(text: str, known: Mapping[str, str]) -> sp.Expr:
    """One formula, which may be written as the book prints it: ahx, sin θt or y*."""
    text = " ".join(text.replace("\u2212", "-").split())
    text = re.sub(rf"\b(sin|cos|ln) +({_NAME})(?= *($|[-+)]))", r"\1(\2)", text)
    text = re.sub(rf"({_NAME})\^?\*(?= *($|[/)]))", r"\1", text)
    text = re.sub(_NAME, lambda name: _spaced(name[0], known), text)
    try:
        return parse_formula(text)
    except TextError as error:
        if "a/(b*c)" in error.reason:
            _refuse_two_readings(text[: error.column - 1].rstrip(), text[error.column - 1 :])
        raise


def _spaced(name: str, known: Mapping[str, str]) -> str:
    """A name as the product of known names, if one such reading is shorter than all others."""
    name = unicodedata.normalize("NFKC", name)
    if len(name) > _LONGEST_PRODUCT or name in ("exp", "max", "min", "sin", "cos", "ln", "pi"):
        return name
    readings: list[list[str]] = [[]]
    while readings and not (whole := [each for each in readings if "".join(each) == name]):
        longer = ([*each, part] for each in readings for part in known)
        readings = [each for each in longer if name.startswith("".join(each))]
    return " ".join(whole[0]) if len(whole) == 1 else name


def _refuse_two_readings(before: str, after: str) -> None:
    """Show both meanings of a fraction with a factor beside it, such as 1/4 r K."""
    fraction = re.search(rf"((?:[^-+,()]|{_BRACKETS})+)/((?:[^-+,()/]|{_BRACKETS})+)$", before)
    factor = re.match(rf"(?:[^-+,()/]|{_BRACKETS})+", after)
    if fraction and factor:
        top, bottom, beside = (part.strip() for part in (*fraction.groups(), factor[0]))
        raise Unanswered(
            f"It could mean ({top}/{bottom}) {beside}, or {top}/({bottom} {beside}). "
            "Add brackets to say which."
        )


def _entries(text: str) -> list[str]:
    """A matrix's entries, row by row. A comma inside round brackets belongs to a function."""
    entries = [""]
    depth = 0
    for character in re.sub(r"[\[\]]", "", text):
        depth += (character == "(") - (character == ")")
        if character in ",;\n" and not depth:
            entries.append("")
        else:
            entries[-1] += character
    return [entry for entry in entries if entry.strip()]


def _renamed(attempt: Any, names: Mapping[str, str]) -> Any:
    if isinstance(attempt, list | tuple):
        return [_renamed(each, names) for each in attempt]
    if not isinstance(attempt, sp.Expr | sp.MatrixBase):
        return attempt
    symbols = attempt.free_symbols
    return attempt.xreplace({s: sp.Symbol(names[s.name]) for s in symbols if s.name in names})


def _function(attempt: Any, key: Key) -> Any:
    if not isinstance(attempt, str | sp.Expr) or isinstance(attempt, sp.Lambda):
        return attempt
    if (arguments := arguments_of(key)) is None:
        return attempt
    formula = _formula(attempt, key)
    if others := [name for name in names_in(formula) if name not in arguments]:
        raise Unanswered(
            f"The formula may use only {', '.join(arguments)}. "
            f"Put in numbers for {', '.join(others)}."
        )

    def function(*values: float) -> float:
        result = value_at(formula, dict(zip(arguments, values, strict=True)))
        return np.nan if result.imag else result.real

    return function


def _numbers(attempt: Any, key: Key) -> Any:
    if isinstance(attempt, list | tuple) and any(isinstance(each, str) for each in attempt):
        attempt = ", ".join(map(str, attempt))
    if isinstance(attempt, str):
        numbers = read_numbers(attempt, key, spellings(key))
        shape = as_numbers(key.answer).shape
        return np.reshape(numbers, shape) if len(numbers) == np.prod(shape) else numbers
    if isinstance(attempt, Mapping | pd.Series):
        return in_order([(spellings(key).get(str(n), ""), v) for n, v in attempt.items()], key)
    return attempt
