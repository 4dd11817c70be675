"""Boxes in which a reader answers an exercise on the page. ``web/exercises/`` fills them."""

import ast
import base64
import json
from collections.abc import Sequence
from html import escape
from pathlib import Path

from kruger_lib.exercises.keys import key_of, run_key_cell

from ..sources import digest, write_file
from .quiz import Data, page_data

NEEDS_PYTHON = (
    '<p class="kl-python"><strong>Needs Python.</strong> '
    "Do this one in the chapter's notebook.</p>"
)


def answer_forms(check: str, keys: Sequence[str] = (), cache: Path | None = None) -> list[str]:
    """A box for each ``kl.check`` in a cell's source, given that of its notebook's key cells.

    What is worked out from those cells is kept in the folder `cache`, if there is one.
    """
    boxes = []
    for node in ast.walk(ast.parse(check)):
        match node:
            case ast.Call(ast.Attribute(attr="check"), [ast.Constant(str(name)), answer]):
                boxes.append(_box(name, ast.unparse(answer), _data(name, keys, cache)))
    return boxes


def _data(name: str, keys: Sequence[str], cache: Path | None) -> Data:
    own = "\n".join(source for source in keys if name in source)
    file = cache / digest(f"{name}\n{own}".encode()) if cache and own else None
    if file and file.is_file():
        return json.loads(file.read_bytes())
    for source in keys:
        run_key_cell(source)
    data = page_data(key_of(name))
    if file:
        write_file(file, json.dumps(data).encode())
    return data


def _box(name: str, variable: str, data: Data) -> str:
    mark = NEEDS_PYTHON if data["python"] else ""
    if not data["quiz"]:
        return mark
    # Encoded so that nobody reads it by accident. It is no secret: the solution is on the page too.
    key = base64.b64encode(json.dumps(data, separators=(",", ":")).encode()).decode()
    return (
        f'{mark}<div class="kl-exercise mathjax_ignore tex2jax_ignore" hidden data-key="{key}" '
        f'data-exercise="{escape(name)}" data-variable="{escape(variable)}"></div>'
    )
