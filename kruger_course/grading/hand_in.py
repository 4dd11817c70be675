"""Read the file that the browser edition saves. docs/browser-edition.md describes version 1.

The file is data. Its answers enter the released notebook only as numbers and quoted strings, so
the code that is run is the instructor's own.
"""

import copy
import json
import re
from typing import Any

from nbformat import NotebookNode
from nbgrader.utils import is_solution

from kruger_lib.mystery.parks import STUDIES

from .roles import is_code, is_test, name_of, record_of, with_role
from .usage import names_in, statements

FORMAT = "kruger-hand-in"
VERSION = 1
MAX_BYTES = 1_000_000  # an assignment with its essay takes about 5,000
ID = "student_id"
# nbgrader looks for a notebook of the assignment's name, so this one is filed beside a hand-in.
STAND_IN = b'{"cells": [], "metadata": {"see": "the .json"}, "nbformat": 4, "nbformat_minor": 5}'
_SIGN = re.compile(rb'"format"\s*:\s*"%s"' % FORMAT.encode())
_DAMAGED = "it is a damaged file from the browser edition"


def is_hand_in(content: bytes) -> bool:
    """Whether a file says that it is from the browser edition, whatever its name."""
    return bool(_SIGN.search(content))


def restore_hand_in(
    released: NotebookNode, content: bytes, assignment: str, hidden: dict
) -> NotebookNode:
    """The released notebook, with these answers and its full tests. A ValueError says why not."""
    student, answers = _read(content, assignment)
    notebook = copy.deepcopy(released)
    notebook.cells = [cell for cell in notebook.cells if not _only_explores(cell)]
    for cell in notebook.cells:
        if is_test(cell):
            cell.source = hidden.get(name_of(cell), cell.source)
        elif is_solution(cell) and (text := _source(cell, student, answers.get(name_of(cell), {}))):
            with_role(cell, "answer").source = text.encode(errors="replace").decode()
    record_of(notebook).from_browser = True
    return notebook


def _read(content: bytes, assignment: str) -> tuple[str, dict[str, dict[str, Any]]]:
    if len(content) > MAX_BYTES:
        raise ValueError(f"it is over the browser edition's limit of {MAX_BYTES // 10**6} MB")
    try:
        stored = json.loads(content, parse_int=float)
    except (ValueError, RecursionError):
        raise ValueError(_DAMAGED) from None
    match stored:
        case {"version": float(version)} if version > VERSION:
            raise ValueError("it was saved by a later release of the course: install that")
        case {"assignment": str(name)} if name != assignment:
            raise ValueError(f"it is for the assignment {name[:60]!r}")
        case {"version": 1, "assignment": _, "student_id": str(student), "answers": dict(answers)}:
            if all(isinstance(answer, dict) for answer in answers.values()):
                return student, answers
    raise ValueError(_DAMAGED)


def _source(cell: NotebookNode, student: str, answer: dict[str, Any]) -> str:
    """What an answer cell says, or nothing if it was not answered."""
    if not is_code(cell):
        return _text(answer, "essay")
    names = names_in(cell).sets
    if len(names) != 1:
        return ""
    (name,) = names
    if name == ID:
        return f"{name} = {student!r}" if student else ""
    if model := _text(answer, "model"):
        lines = "".join(f"    {line!r}\n" for line in model.splitlines(keepends=True))
        studies = answer.get("studies")
        bought = [each for each in STUDIES if isinstance(studies, list) and each in studies]
        paid = "".join(f"park.study({each!r})\n" for each in bought)
        return f"{paid}{name} = kl.Model.from_text(\n{lines})"
    if isinstance(answer.get("number"), float):
        return f'{name} = float("{answer["number"]}")'
    # The page could not read this. Nor will float, and that sends it to a person.
    typed = _text(answer, "typed")
    return f"{name} = float({typed!r})" if typed else ""


def _text(answer: dict[str, Any], key: str) -> str:
    text = answer.get(key) or ""
    if not isinstance(text, str):
        raise ValueError(_DAMAGED)
    return text.strip()


def _only_explores(cell: NotebookNode) -> bool:
    """Whether the cell only shows sliders, which take longer to draw than the tests take to run."""
    is_one_call = is_code(cell) and len(statements(cell.source) or []) == 1
    return is_one_call and cell.source.startswith("kl.explore") and not is_test(cell)
