"""Boxes in which a reader answers an exercise on the page. ``web/exercises/`` marks them."""

import ast
import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from kruger_lib.exercises.keys import key_of, run_key_cell

from .quiz import Data, page_data

NEEDS_PYTHON = (
    '<p class="kl-python"><strong>Needs Python.</strong> '
    "Do this one in the chapter's notebook.</p>"
)


def answer_forms(
    check_source: str, key_sources: Sequence[str] = (), cache: Path | None = None
) -> list[str]:
    """A box for each ``kl.check`` in a cell, given its notebook's key cells.

    What is worked out from those cells is kept in the folder `cache`, if there is one.
    """
    return [
        _box(name, variable, _data(name, key_sources, cache))
        for name, variable in _checks(check_source)
    ]


def _checks(source: str) -> Iterator[tuple[str, str]]:
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Attribute(attr="check"), [ast.Constant(str(name)), answer]):
                yield name, ast.unparse(answer)


def _data(name: str, key_sources: Sequence[str], cache: Path | None) -> Data:
    own = "\n".join(source for source in key_sources if name in source)
    file = cache / hashlib.sha256(f"{name}\n{own}".encode()).hexdigest() if cache and own else None
    if file and file.is_file():
        return json.loads(file.read_bytes())
    for source in key_sources:
        run_key_cell(source)
    data = page_data(key_of(name))
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_suffix(".tmp")  # a build that is stopped must not leave half a file
        draft.write_text(json.dumps(data))
        draft.replace(file)
    return data


def _box(name: str, variable: str, data: Data) -> str:
    mark = NEEDS_PYTHON if data["python"] else ""
    if not data["quiz"]:
        return mark
    # Encoded so that nobody reads it by accident. It is no secret: the solution is on the page too.
    key = base64.b64encode(json.dumps(data, separators=(",", ":")).encode()).decode()
    return (
        f'{mark}<div class="kl-exercise mathjax_ignore tex2jax_ignore" '
        f'data-exercise="{escape(name)}" data-key="{key}" hidden><form class="kl-answer">'
        f'{_fields(variable, data["quiz"])}<p role="status"></p></form></div>'
    )


def _fields(variable: str, quiz: Data) -> str:
    kind = quiz["kind"]
    title = f'Your answer<span class="python"> for <code>{escape(variable)}</code></span>'
    if kind == "model":
        return "<button>Check this model</button>"
    if kind == "letter":
        options = "".join(
            f'<label><input type="radio" name="answer" value="{letter}"> {letter}</label>'
            for letter in map(escape, quiz["advice"])
        )
        return f"<fieldset><legend>{title}</legend>{options}</fieldset><button>Check</button>"
    shape = quiz["answer"].get("shape", [])
    if quiz["also"]:
        shape = [len(quiz["answer"]["values"]) + len(quiz["also"])]
    if kind == "function":
        title += f" (a formula in {escape(', '.join(quiz['answer']['names']))})"
    elif kind == "formula" and list(shape) == [1, 1]:
        title += " (a formula, written like <code>2 p q / (1 + p^2)</code>)"
    elif shape:
        what = "formulas" if kind == "formula" else "numbers"
        order = ", row by row" if len(shape) > 1 else ""
        if kind == "numbers" and quiz["answer"]["names"] and not quiz["also"]:
            order = f": {escape(', '.join(quiz['answer']['names']))}"
        title += f" ({' by '.join(map(str, shape))} {what} with commas between{order})"
    field = (
        f'<input type="text" name="answer" class="kl-{kind}" autocomplete="off" '
        'autocapitalize="off" autocorrect="off" spellcheck="false">'
    )
    return f"<label>{title} {field}</label><button>Check</button>"
