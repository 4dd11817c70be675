"""Which lost marks a person must look at, and why.

A lost mark is final in two cases only. The student did not attempt the task, and left nothing that
could be an attempt. Or the test found the answer wrong, and the code behind that answer ran without
error and can be read in only one way.
"""

import ast
import re
from collections.abc import Set

from nbformat import NotebookNode
from nbgrader.utils import determine_grade, is_grade, is_solution

from .roles import by_student, error_in, is_code, is_test, is_written, name_of, record_of, role_of
from .usage import answer_names, answered_in, names_in, statements, usage

PROSE_WORDS = 25  # comments and strings of this length, in one cell, may be a written answer
LONGEST_MESSAGE = 160  # characters of an error that are quoted in a reason


def review_reasons(notebook: NotebookNode) -> dict[str, str]:
    """By the name of each doubtful cell, the reason. The notebook has been restored and run."""
    suspicions = record_of(notebook).suspicions
    reasons = {}
    for cell in filter(is_grade, notebook.cells):
        score, most = determine_grade(cell)
        if score is None or score >= most:
            continue
        review = _review_failed_test if is_test(cell) else _review_blank_essay
        if reason := suspicions[0] if suspicions else review(cell, notebook):
            reasons[name_of(cell)] = reason
    return reasons


def count_answers(notebook: NotebookNode) -> int:
    """How many of its answers a restored notebook attempts."""
    written = sum(by_student(cell) and is_written(cell) for cell in notebook.cells)
    return written + len(answer_names(notebook.cells) & answered_in(notebook.cells))


def _review_blank_essay(answer: NotebookNode, notebook: NotebookNode) -> str | None:
    """Why an untouched answer cell may not deserve its zero, if there is a reason."""
    if record_of(notebook).get("from_browser"):  # the page has no other place to write
        return _in_other_files(notebook)
    cells = notebook.cells
    place = next(index for index, cell in enumerate(cells) if cell is answer)
    for index, cell in enumerate(cells):
        near = abs(index - place) == 1 or is_code(answer)
        stray = role_of(cell) == "added" and (near or not is_code(cell))
        if stray or (by_student(cell) and is_code(cell) and _holds_prose(cell.source)):
            return "the answer cell is untouched, but the answer may be in another cell"
    return _in_other_files(notebook)


def _review_failed_test(test: NotebookNode, notebook: NotebookNode) -> str | None:
    """Why a test may have failed for something other than a wrong answer."""
    cells = notebook.cells
    asked = answer_names(cells, test)
    if not any(map(by_student, cells)):
        return _in_other_files(notebook)
    if asked and not asked & answered_in(cells):
        return _review_missing_answer(min(asked), test, notebook)
    names, sources = _dependencies(names_in(test).reads, cells)
    for cell in [*sources, test]:
        error = error_in(cell)
        if error and (cell is not test or error.ename != "AssertionError"):
            return _describe_error(error)
    for cell in filter(by_student, cells):
        if is_code(cell) and statements(cell.source) is None:
            return "a cell of code is not valid Python, and may hold part of the answer"
    own = {name for cell in sources if by_student(cell) for name in names_in(cell).reads}
    for name in sorted(names, key=lambda name: (name not in asked, name)):
        setters = [cell for cell in cells if _may_set(cell, name)]
        if len(setters) > 1 and (name in own or any(map(by_student, setters))):
            return f"{name} is set in more than one cell, and another order may give another answer"
    return None


def _review_missing_answer(name: str, test: NotebookNode, notebook: NotebookNode) -> str | None:
    cells = notebook.cells
    used = _dependencies(answer_names(cells) & answered_in(cells), cells)[1]
    before = cells[: next(index for index, cell in enumerate(cells) if cell is test)]
    its_cell = [cell for cell in before if is_solution(cell)][-1:]
    for cell in filter(by_student, cells):
        unused = not is_written(cell) and not any(cell is each for each in used)
        spare = unused and not names_in(cell).answers & _needed_by_setup(cells)
        if spare or _may_set(cell, name) or any(cell is each for each in its_cell):
            return f"{name} is never set, but there is work that may be meant for it"
    return _in_other_files(notebook)


def _dependencies(names: Set[str], cells: list[NotebookNode]) -> tuple[set[str], list]:
    """The names that these are worked out from, themselves included, and the cells that do it."""
    names = set(names)
    code = [cell for cell in cells if not is_test(cell)]
    while True:
        found = [cell for cell in code if (names_in(cell).sets | names_in(cell).alters) & names]
        more = {name for cell in found for name in names_in(cell).reads}
        if more <= names:
            return names, found
        names |= more


def _may_set(cell: NotebookNode, name: str) -> bool:
    """Whether the cell changes the name, or would if it were code."""
    if is_code(cell):
        return name in names_in(cell).alters
    assigns = re.search(rf"(?m)^[\s`]*{re.escape(name)}(\s*[-+*/]?=|\[|\.\w+\()", cell.source)
    return by_student(cell) and bool(assigns or name in usage(cell.source).alters)


def _needed_by_setup(cells: list[NotebookNode]) -> set[str]:
    given = [cell for cell in cells if not by_student(cell) and not is_test(cell)]
    needed = {name for cell in given for name in names_in(cell).needs}
    provided = {name for cell in given if not is_solution(cell) for name in names_in(cell).sets}
    return needed - provided


def _holds_prose(code: str) -> bool:
    if (body := statements(code)) is None:
        return True
    values = (node for each in body for node in ast.walk(each) if isinstance(node, ast.Constant))
    text = [*re.findall(r"#.*", code), *(str(node.value) for node in values)]
    return len(re.findall(r"[^\W\d_]{2,}", " ".join(text))) >= PROSE_WORDS


def _in_other_files(notebook: NotebookNode) -> str | None:
    files = record_of(notebook).other_files
    return f"there is no answer here, but it may be in {', '.join(files)}" if files else None


def _describe_error(error: NotebookNode) -> str:
    if error.ename in ("CellTimeoutError", "KeyboardInterrupt"):
        return "a cell ran out of time"
    message = " ".join(error.evalue.split())[:LONGEST_MESSAGE].rstrip(".")
    return message if error.ename == "NotRun" else f"the code stopped with {error.ename}: {message}"
