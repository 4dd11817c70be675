"""The roles of the cells in a notebook that is being graded, and what grading records in it.

The record is the notebook's ``metadata.kruger``, which docs/grading-files.md describes.
"""

from typing import Literal

from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_solution

KEY = "kruger"
VERSION = 1
# A student's text in an answer cell, a student's text anywhere else, or our note for the marker.
Role = Literal["answer", "added", "note"]


def record_of(notebook: NotebookNode) -> NotebookNode:
    """The notebook's record, which is begun if it has none."""
    if KEY not in notebook.metadata:
        lists: dict[str, list[str]] = {"notes": [], "suspicions": [], "other_files": []}
        notebook.metadata[KEY] = {"version": VERSION, "digest": "", "doubts": {}, **lists}
    return notebook.metadata[KEY]


def role_of(cell: NotebookNode) -> Role | None:
    """None for a cell that is as it was released."""
    return cell.metadata.get(KEY, {}).get("role")


def with_role(cell: NotebookNode, role: Role) -> NotebookNode:
    """The same cell, now in this role."""
    cell.metadata[KEY] = {"role": role}
    return cell


def name_of(cell: NotebookNode) -> str:
    """The name that nbgrader knows a cell by, if any."""
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def by_student(cell: NotebookNode) -> bool:
    """Whether the student wrote the cell."""
    return role_of(cell) in ("answer", "added")


def is_test(cell: NotebookNode) -> bool:
    """Whether running the cell decides its mark."""
    return is_grade(cell) and not is_solution(cell) and is_code(cell)


def is_written(cell: NotebookNode) -> bool:
    """Whether the cell is an answer for a person to mark."""
    return is_grade(cell) and is_solution(cell)


def is_code(cell: NotebookNode) -> bool:
    """Whether the cell is run."""
    return cell.cell_type == "code"


def error_in(cell: NotebookNode) -> NotebookNode | None:
    """The last error among a cell's outputs. After a timeout, that is the one that says so."""
    errors = [each for each in cell.get("outputs", []) if each.output_type == "error"]
    return errors[-1] if errors else None
