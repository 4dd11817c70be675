"""The roles of the cells in a notebook that is being graded, and what grading records in it.

The record is the notebook's ``metadata.kruger``, which docs/grading-files.md describes.
"""

from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_solution

from .usage import Usage, usage

KEY = "kruger"
VERSION = 1
# The roles that grading gives to cells.
ANSWER = "answer"  # a student's text, in an answer cell
ADDED = "added"  # a student's text, anywhere else
NOTE = "note"  # our own note for the marker


def record_of(notebook: NotebookNode) -> NotebookNode:
    """The notebook's record, which is begun if it has none."""
    if KEY not in notebook.metadata:
        lists: dict[str, list[str]] = {"notes": [], "suspicions": [], "other_files": []}
        notebook.metadata[KEY] = {"version": VERSION, "digest": "", "doubts": {}, **lists}
    return notebook.metadata[KEY]


def role_of(cell: NotebookNode) -> str | None:
    """None for a cell that is as it was released."""
    return cell.metadata.get(KEY, {}).get("role")


def with_role(cell: NotebookNode, role: str) -> NotebookNode:
    """The same cell, now in this role."""
    cell.metadata[KEY] = {"role": role}
    return cell


def name_of(cell: NotebookNode) -> str:
    """The name that nbgrader knows a cell by, if any."""
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def by_student(cell: NotebookNode) -> bool:
    """Whether the student wrote the cell."""
    return role_of(cell) in (ANSWER, ADDED)


def is_test(cell: NotebookNode) -> bool:
    """Whether running the cell decides its mark."""
    return is_grade(cell) and not is_solution(cell) and is_code(cell)


def is_written(cell: NotebookNode) -> bool:
    """Whether the cell is an answer for a person to mark."""
    return is_grade(cell) and is_solution(cell)


def is_code(cell: NotebookNode) -> bool:
    """Whether the cell is run."""
    return cell.cell_type == "code"


def names_in(cell: NotebookNode) -> Usage:
    """What the cell sets and reads when the notebook is run."""
    return usage(cell.source if is_code(cell) else "")


def error_in(cell: NotebookNode) -> NotebookNode | None:
    """The last error among a cell's outputs. After a timeout, that is the one that says so."""
    errors = [each for each in cell.get("outputs", []) if each.output_type == "error"]
    return errors[-1] if errors else None


def answered_in(cells: list[NotebookNode]) -> set[str]:
    """The names that the student's cells set to something other than three dots."""
    return {name for cell in filter(by_student, cells) for name in names_in(cell).answers}


def answer_names(cells: list[NotebookNode], test: NotebookNode | None = None) -> set[str]:
    """The names that one test, or any, expects the student to set. The student's ID is not one."""
    given = [cell for cell in cells if not by_student(cell) and not is_solution(cell)]
    tests = [test] if test else filter(is_test, cells)
    names = {name for cell in tests for name in names_in(cell).reads}
    for cell in given:
        names -= names_in(cell).sets | (set() if is_test(cell) else names_in(cell).needs)
    return names
