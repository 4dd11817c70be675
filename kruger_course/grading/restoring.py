"""Put a student's work back into the notebook that was released, wherever the student left it."""

import ast
import copy
import re

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from nbgrader.utils import is_solution

from .ordering import in_running_order
from .roles import by_student, is_code, is_test, is_written, name_of, record_of, role_of, with_role
from .usage import answer_names, answered_in, names_in, placeholder, statements, usage, usage_of

# A cell with over this share of a released cell's text is that cell, edited. Likewise a notebook.
# Two different assignments have about a tenth in common.
RESEMBLANCE = 0.5
# A student on Colab needs such a line. Here it would change the packages that grade the class.
_INSTALL = re.compile(r"(?m)^([ \t]*)([%!].*\b(?:pip3?|conda|mamba) +(?:un)?install\b.*)")
_MOVED = "# The answer was found in another cell."
Cells = list[NotebookNode]


def restore(released: NotebookNode, submitted: NotebookNode, hidden: dict) -> NotebookNode:
    """The released notebook, with the student's text in it and nothing else of theirs.

    A test that was deleted, moved or edited comes back, and so does damaged metadata. `hidden`
    has the full code of the tests, by name. A ValueError means that this is some other notebook.
    """
    notebook = copy.deepcopy(released)
    cells = notebook.cells
    groups, suspicions = _place_cells(cells, submitted.cells)
    record_of(notebook).suspicions += suspicions
    for index, cell in enumerate(cells):
        if is_solution(cell) and not by_student(cell):
            # Words may lie anywhere since the last written answer, as landmarks may be missing.
            since = max((i + 1 for i in range(index) if is_written(cells[i])), default=0)
            start = max(index - 1, 0) if is_code(cell) else since
            _fill_from_nearby(cell, groups[start : index + 1])
        if is_test(cell):
            cell.source = hidden.get(name_of(cell), cell.source)
    notebook.cells = [cell for group in groups for cell in group]
    _convert_markdown_code(notebook.cells)
    _drop_placeholders(notebook.cells)
    for cell in filter(by_student, filter(is_code, notebook.cells)):
        cell.source = _INSTALL.sub(r"\1pass  # not run in grading: \2", cell.source)
    answered = answered_in(notebook.cells)
    given = "\n".join(cell.source for cell in released.cells)
    handed_in = "\n".join(cell.source for cell in submitted.cells)
    if _share(given, handed_in) <= RESEMBLANCE and not answered & answer_names(notebook.cells):
        raise ValueError("it is not a copy of this assignment")
    notebook.cells = in_running_order(notebook.cells)
    notebook.nbformat_minor = 5
    for index, cell in enumerate(notebook.cells):
        if role_of(cell) == "added" or "id" not in cell:
            cell.id = f"added-{index}"
    return notebook


def _place_cells(cells: Cells, submitted: Cells) -> tuple[list[Cells], list[str]]:
    """Fill in the answer cells.

    Returns each released cell with the student's cells beside it, and any reasons to suspect that
    the student worked from another handout.
    """
    released = copy.deepcopy(cells)
    groups = [[cell] for cell in cells]
    suspicions = []
    place = 0
    seen: set[int] = set()
    for cell in submitted:
        index = _identify(cell, released, seen)
        if index is None:
            if cell.source.strip():
                groups[place].append(_added(cell, cell.source))
            continue
        original = released[index]
        first_copy = index not in seen
        seen.add(index)
        if first_copy:
            place = index
        if _lines(cell.source) == _lines(original.source):
            continue
        if is_solution(original):
            if first_copy and _fits(cell, original):
                _fill(cells[index], [cell])
                continue
            text = cell.source
        else:
            text, redefines = _additions(cell, original, released)
            if redefines:
                name = name_of(original) or "given"
                suspicions.append(f"the cell {name} differs from the release")
        if text and first_copy and is_test(original):
            groups[index].insert(0, _added(cell, text))  # an answer typed above its test
        elif text.strip():
            groups[place].append(_added(cell, text))
    return groups, suspicions


def _identify(cell: NotebookNode, released: list[NotebookNode], seen: set) -> int | None:
    """The place of the released cell that this one is, by its labels or else by its text."""
    labels = cell.metadata.labels
    for index, original in enumerate(released):
        if {name_of(original), original.get("id")} & set(labels):
            return index
    shares = {
        index: share
        for index, original in enumerate(released)
        if (share := _share(original.source, cell.source)) > RESEMBLANCE
        if not is_solution(original) or _lines(original.source) == _lines(cell.source)
    }
    return max(shares, key=lambda index: (shares[index], index not in seen), default=None)


def _additions(cell: NotebookNode, original: NotebookNode, released: Cells) -> tuple[str, bool]:
    """What the student typed into a locked cell, and whether they changed what that cell sets."""
    given = [each.source for each in released if not is_solution(each)]
    known = {line for source in given for line in _lines(source)}
    lines = cell.source.split("\n")
    body = statements(cell.source) if is_code(cell) else None
    redefines = False
    kept = [line.strip() not in known for line in lines]
    code = {ast.dump(each) for source in given for each in statements(source) or []}
    for statement in body or []:
        own = ast.dump(statement) not in code
        if own and not is_test(original) and usage_of([statement]).sets & names_in(original).alters:
            own = False
            redefines = True
        for number in range(statement.lineno - 1, min(statement.end_lineno or 0, len(lines))):
            kept[number] = own
    text = "\n".join(line for line, keep in zip(lines, kept, strict=True) if keep)
    return text.strip("\n"), redefines


def _added(cell: NotebookNode, text: str) -> NotebookNode:
    added = with_role((new_code_cell if is_code(cell) else new_markdown_cell)(text), "added")
    if cell.get("attachments") and not is_code(cell):
        added.attachments = cell.attachments
    return added


def _fits(cell: NotebookNode, answer: NotebookNode) -> bool:
    """Whether the cell can be that answer. Code may have been turned into Markdown by a slip."""
    return is_code(cell) or not is_code(answer) or bool(usage(cell.source).sets)


def _fill(answer: NotebookNode, parts: list[NotebookNode]) -> None:
    if text := "\n\n".join(part.source for part in parts if part.source.strip()):
        with_role(answer, "answer").source = text
        pictures = {name: data for p in parts for name, data in p.get("attachments", {}).items()}
        if pictures and not is_code(answer):
            answer.attachments = pictures


def _fill_from_nearby(answer: NotebookNode, groups: list[list[NotebookNode]]) -> None:
    """Fill an answer cell that is missing or untouched from the cells added in these groups."""
    beside = [cell for group in groups for cell in group if role_of(cell) == "added"]
    if is_code(answer):
        asked = names_in(answer).sets
        parts = [cell for cell in beside if names_in(cell).sets & asked]
        if len(parts) != 1 or parts != list(filter(is_code, beside)):
            parts = []  # only a single cell of code is plainly the answer
    else:
        prose = [cell for cell in beside if not is_code(cell) and not usage(cell.source).alters]
        parts = prose if is_written(answer) else []
    _fill(answer, parts)
    for group in groups:
        group[:] = [cell for cell in group if not any(cell is part for part in parts)]


def _convert_markdown_code(cells: list[NotebookNode]) -> None:
    """Run a Markdown cell that is really code, if only it sets a name that is needed."""
    for _ in range(len(cells)):
        code = [cell for cell in cells if is_code(cell)]
        missing = {name for cell in code for name in names_in(cell).reads}
        for cell in code:
            if by_student(cell) or not is_solution(cell):
                missing -= names_in(cell).answers
        markdown = [i for i, c in enumerate(cells) if role_of(c) == "added" and not is_code(c)]
        index = next((i for i in markdown if usage(cells[i].source).sets & missing), None)
        if index is None:
            return
        cells[index] = with_role(new_code_cell(cells[index].source), "added")


def _drop_placeholders(cells: list[NotebookNode]) -> None:
    """No ``answer = ...`` may overwrite the answer, and no untouched stub may either."""
    answered = answered_in(cells)
    for cell in filter(is_code, cells):
        if by_student(cell):
            lines = cell.source.split("\n")
            for statement in statements(cell.source) or []:
                name = placeholder(statement)
                number = statement.lineno - 1
                if name in answered and re.fullmatch(r"\w+ *= *\.\.\. *(#.*)?", lines[number]):
                    lines[number] = f"# {lines[number]}"
            cell.source = "\n".join(lines)
        elif is_solution(cell) and (asked := names_in(cell).sets) and asked <= answered:
            cell.source = cell.source if is_written(cell) else _MOVED


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]


def _share(original: str, text: str) -> float:
    """How much of the original, by length, is among the lines of the text."""
    lines = _lines(original)
    present = set(_lines(text))
    return sum(len(line) for line in lines if line in present) / max(sum(map(len, lines)), 1)
