"""Write the marking sheet: a row for everything that needs a person, grouped by task."""

import io
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from nbformat import NotebookNode
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.worksheet import Worksheet

from ..sources import digest
from .downloads import WORK
from .feedback import page_of
from .filing import EARLIER, TIMESTAMP
from .folders import TEMPLATES, Assignment, read_notebook, shown, write_private
from .ledger import WHOLE, Cells, Ledger, Revision, key_of, save_ledger
from .results import Row
from .roles import is_code, is_written, name_of
from .sheet_reader import STAMP, VERSION, Sheet
from .status import FINAL, MARKED
from .tasks import Task

HEADINGS = "student_id task answer out_of mark comment reason automatic earlier rubric link name"
WIDTHS = {"answer": 75, "comment": 30, "reason": 36, "rubric": 70, "link": 40, "name": 22}
USUAL_WIDTH = 12  # characters
MAX_CHARACTERS = 32_767  # that a cell can hold
LINE_HEIGHT = 15  # points
MAX_HEIGHT = 409  # that a row can have
_TO_DO = PatternFill("solid", fgColor="FFF2B3")
_RULED = Border(bottom=Side("thin", color="BBBBBB"))  # a fill hides the grid


class _Line(NamedTuple):
    """One row to write."""

    student: str
    task: Task
    reason: str
    to_do: bool
    name: str = ""
    link: Path | None = None

    @property
    def cells(self) -> Cells:
        entry = self.task.entry
        mark = entry.mark if self.task.is_current else ""
        return Cells(self.task.work, entry.serial, mark, entry.comment)


def write_sheet(assignment: Assignment, rows: list[Row], ledger: Ledger, old: Sheet | None) -> None:
    """Replace the sheet that was read before, and note it in the ledger. Or say why not."""
    path = shown(assignment.marking(".xlsx"))
    if why := _why_busy(path, old) or _write(assignment, rows, ledger):
        print(f"{path} was left as it is: {why}. Close it, and run this again.")
    elif any(row.result.status not in FINAL for row in rows):
        print(f"Mark {path}, then run: kruger grade {assignment.name}")


def _why_busy(path: Path, old: Sheet | None) -> str | None:
    # Excel and LibreOffice each keep such a file beside a workbook that they have open.
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(lock).exists():
            return f"it is open elsewhere (if not, delete {lock} beside it)"
    if path.exists() and (old is None or path.read_bytes() != old.content):
        return "it was saved during this run, and those changes have yet to be read"
    return None


def _write(assignment: Assignment, rows: list[Row], ledger: Ledger) -> str | None:
    path = assignment.marking(".xlsx")
    rubrics = _rubrics(read_notebook(assignment.notebook()))
    order = {name: place for place, name in enumerate([*rubrics, WHOLE])}
    lines = [line for row in rows for line in _lines_of(assignment, row)]
    lines += _lines_of_strangers(rows, ledger)
    lines.sort(key=lambda line: (order.get(line.task.name, len(order)), line.student.casefold()))
    revision = Revision({key_of(line.student, line.task.name): line.cells for line in lines})
    revisions = ledger.revisions + ([] if ledger.revisions[-1:] == [revision] else [revision])
    content = _workbook(lines, rubrics, _notes(assignment), len(revisions) - 1, path.parent)
    # The ledger comes first, so that no sheet has a revision that it does not know.
    save_ledger(assignment, replace(ledger, revisions=revisions, sheet_digest=digest(content)))
    try:
        write_private(path, content)
    except OSError as error:
        save_ledger(assignment, ledger)
        return f"it could not be written, and may be open elsewhere ({error.strerror})"
    return None


def _lines_of(assignment: Assignment, row: Row) -> list[_Line]:
    """A student's rows: the open ones, and those in which a person has typed."""
    result = row.result
    unexplained = result.status != MARKED and not any(task.is_open for task in result.tasks)
    name = f"{row.student.first_name} {row.student.last_name}".strip()
    link = _work_of(assignment, row)
    lines = []
    for task in result.tasks:
        reason = task.why_open
        to_do = task.is_open
        if task.name == WHOLE and not row.decision and (unexplained or not row.is_graded):
            reason = reason or "; ".join(result.notes) or "nothing was handed in, so the mark is 0"
            to_do = to_do or result.score != 0 or bool(row.filed_as)
        elif row.decision:
            reason = "; ".join(result.notes) if task.name == row.decision.name else task.why_refused
            to_do = bool(task.why_refused)
        elif task.is_open:
            reason = "; ".join([reason or "it is a written answer, for you to mark", *result.notes])
        if reason or task.entry.mark or task.entry.comment or task.entry.earlier:
            lines.append(_Line(row.student.id, task, reason, to_do, name, link))
    return lines


def _lines_of_strangers(rows: list[Row], ledger: Ledger) -> list[_Line]:
    """Rows that were typed for an ID that is not in the class. They stay until they are cleared."""
    known = {row.key for row in rows}
    lines = []
    for key, entry in ledger.entries.items():
        student, _, name = key.partition("\t")
        if student not in known and (entry.mark or entry.comment):
            why = "nobody in the class has this ID: clear the row's mark and comment"
            lines.append(_Line(student, Task(name, 0, entry.work, entry), why, to_do=True))
    return lines


def _work_of(assignment: Assignment, row: Row) -> Path | None:
    """The page that shows the work, or else the file or folder that was handed in."""
    if not row.filed_as:
        return None
    folder = assignment.folder("submitted", row.filed_as)
    page = page_of(assignment, row)
    files = [path for path in folder.glob("[!.]*") if path.name not in (EARLIER, TIMESTAMP)]
    others = [path for path in files if not path.name.endswith(WORK)]
    if row.is_graded and page.exists() and not others and not row.decision:
        return page
    # Any other kind of file might be a program, which a click must not start.
    return others[0] if [path.suffix.lower() for path in others] == [".pdf"] else folder


def _rubrics(handout: NotebookNode) -> dict[str, str]:
    """For each cell that carries marks, the text that sets its task, from its heading down."""
    rubrics = {}
    text = ""
    for cell in handout.cells:
        if "points" in cell.metadata.get("nbgrader", {}):
            rubrics[name_of(cell)] = text
        elif not is_code(cell):
            text = cell.source if cell.source.startswith("#") else f"{text}\n\n{cell.source}"
    return rubrics


def _notes(assignment: Assignment) -> list[str]:
    """How to mark, and then the model answer to each written task, a paragraph at a time."""
    how = (TEMPLATES / "how-to-mark.txt").read_text(encoding="utf-8")
    notes = how.format(name=assignment.name).splitlines()
    source = assignment.folder("source") / assignment.notebook().name
    for cell in filter(is_written, read_notebook(source).cells if source.exists() else []):
        text = re.sub(r"(?m)^.*(BEGIN|END) SOLUTION.*$", "", cell.source).strip()
        notes += ["", f"The model answer to {name_of(cell)}", *text.split("\n\n")]
    return notes


def _workbook(
    lines: list[_Line], rubrics: dict[str, str], notes: list[str], revision: int, folder: Path
) -> bytes:
    book = Workbook()
    marks = book.worksheets[0]
    marks.title = "Marks"
    marks.append(HEADINGS.split())
    for cell in marks[1]:
        cell.font = Font("Calibri", 11, bold=True)
        marks.column_dimensions[cell.column_letter].width = WIDTHS.get(cell.value, USUAL_WIDTH)
        if cell.value in ("student_id", "comment"):
            marks.column_dimensions[cell.column_letter].number_format = "@"  # for new rows
    every_rubric = "\n\n".join(dict.fromkeys(rubrics.values()))
    for number, line in enumerate(lines, 2):
        rubric = rubrics.get(line.task.name, every_rubric if line.link else "")
        _write_line(marks, number, line, rubric, folder)
    marks.freeze_panes = "C2"
    marks.auto_filter.ref = marks.dimensions

    guide = book.create_sheet("How to mark")
    guide.column_dimensions["A"].width = 120
    for number, note in enumerate(notes, 1):
        _write_cell(guide.cell(number, 1), note)

    stamp = book.create_sheet(STAMP)
    stamp.append(["version", VERSION])
    stamp.append(["revision", revision])
    stamp.sheet_state = "hidden"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _write_line(sheet: Worksheet, number: int, line: _Line, rubric: str, folder: Path) -> None:
    task = line.task
    entry = task.entry
    mark = line.cells.mark
    link = Path(os.path.relpath(line.link, folder)).as_posix() if line.link else ""
    in_formgrader = task.formgrader_comment and f"Comment in Formgrader: {task.formgrader_comment}"
    values = {
        "student_id": line.student,
        "task": task.name,
        "answer": task.answer or link,
        "out_of": task.out_of,
        "mark": entry.number if mark and entry.number is not None else mark,
        "comment": entry.comment,
        "reason": "\n".join(filter(None, [line.reason, in_formgrader])),
        "automatic": task.automatic,
        "earlier": "; ".join(filter(None, [*entry.earlier, "" if mark else entry.mark])),
        "rubric": rubric,
        "link": link,
        "name": line.name,
    }
    cells = {head.value: sheet.cell(number, head.column) for head in sheet[1]}
    for heading, cell in cells.items():
        _write_cell(cell, values[heading])
    cells["student_id"].number_format = "@"
    cells["comment"].number_format = "@"  # so that one may begin with a dash
    if line.to_do:
        cells["mark"].fill = _TO_DO
    if link:
        for heading in ["link"] if task.answer else ["link", "answer"]:
            cells[heading].hyperlink = quote(link)
            cells[heading].font = Font("Calibri", 11, color="0563C1", underline="single")
    for heading in ["answer", "comment", "reason", *(["rubric"] if task.is_essay else [])]:
        count = sum(1 + len(part) // WIDTHS[heading] for part in str(values[heading]).split("\n"))
        height = max(sheet.row_dimensions[number].height or 0, LINE_HEIGHT * (count + 1))
        sheet.row_dimensions[number].height = min(height, MAX_HEIGHT)


def _write_cell(cell: Cell, value: object) -> None:
    cell.border = _RULED
    cell.alignment = Alignment(wrap_text=True, vertical="top")
    if isinstance(value, str) and value:
        text = re.sub("[\ufffe\uffff]", "", ILLEGAL_CHARACTERS_RE.sub("", value))
        cell.value = text if len(text) <= MAX_CHARACTERS else text[: MAX_CHARACTERS - 9] + " [cut]"
        cell.data_type = "s"  # openpyxl would take =1+1 for a formula
        cell.quotePrefix = text.startswith(("=", "+", "-", "@"))  # and so would Excel, if edited
    elif isinstance(value, int | float):
        cell.value = value
