"""Read the notebooks that a student handed in, and choose the one to grade."""

import json
import re
from typing import Any, NamedTuple

from nbformat import NotebookNode, from_dict

from .downloads import WORK
from .hand_in import is_hand_in, restore_hand_in
from .restoring import restore
from .review import count_answers
from .roles import by_student, record_of


class SubmittedFile(NamedTuple):
    """One file that a student handed in."""

    name: str
    content: bytes
    replaced: bool = False  # by something that they handed in later


def read_cells(content: bytes) -> NotebookNode:
    """The text and labels of a notebook's cells, whichever program saved or damaged the rest."""
    if b'class="kl-assignment"' in content[:200]:
        raise ValueError("it is the browser edition's page, and not the file that the page saves")
    try:
        try:
            stored = json.loads(content)
        except UnicodeDecodeError:  # saved again by a Windows text editor
            stored = json.loads(content.decode("cp1252"))
        return from_dict({"cells": [_cell(cell) for cell in stored["cells"]]})
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise ValueError("it is not a readable notebook") from None


def _cell(stored: dict[str, Any]) -> dict[str, Any]:
    metadata = _as_dict(stored.get("metadata"))
    # Colab keeps a cell's ID in its metadata.
    grade_id = _as_dict(metadata.get("nbgrader")).get("grade_id")
    labels = [grade_id, stored.get("id"), metadata.get("id")]
    text = "".join(stored.get("source") or "").replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(r"\A\s*\n", "", text)  # IPython drops these lines, which shifts its numbering
    return {
        "cell_type": "code" if stored.get("cell_type") == "code" else "markdown",
        "source": text.encode(errors="replace").decode(),
        "metadata": {"labels": [label for label in labels if label and isinstance(label, str)]},
        "attachments": {
            name: {kind: "".join(data) for kind, data in _as_dict(bundle).items()}
            for name, bundle in _as_dict(stored.get("attachments")).items()
        },
    }


def _as_dict(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def choose(
    files: list[SubmittedFile], released: NotebookNode, hidden: dict, assignment: str = ""
) -> tuple[SubmittedFile, NotebookNode]:
    """The file with most answers, or the first of several such, and its restored notebook.

    The notebook's record tells of the other files. A ValueError says why none can be graded.
    """
    readable = []
    errors = {}
    for file in sorted(files, key=lambda file: file.replaced):
        try:
            if is_hand_in(file.content):
                notebook = restore_hand_in(released, file.content, assignment, hidden)
            else:
                notebook = restore(released, read_cells(file.content), hidden)
            readable.append((file, notebook))
        except ValueError as error:
            if not file.replaced:
                errors[file.name] = f"{file.name}: {error}"
    if not readable:
        raise ValueError("; ".join(errors.values()) or "no file was handed in")
    chosen, notebook = max(readable, key=lambda pair: count_answers(pair[1]))
    record = record_of(notebook)
    record.other_files = list(errors)
    record.suspicions += [error for name, error in errors.items() if name.endswith(WORK)]
    for file, other in readable:
        if file.content == chosen.content or (file.replaced and not chosen.replaced):
            continue
        note = f"{chosen.name} was graded, and not {file.name}"
        if count_answers(other) and not _student_text(other) <= _student_text(notebook):
            note += ", which has different answers"
            record.suspicions.append(note)
        else:
            note += ", which adds nothing"
        record.notes.append(note)
    return chosen, notebook


def _student_text(notebook: NotebookNode) -> set[str]:
    return {cell.source.strip() for cell in notebook.cells if by_student(cell)}
