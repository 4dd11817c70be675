"""Read the marking sheet, and work out what a person has changed in it.

Each row is compared with the same row as we wrote it into that revision of the sheet, and as we
last read it. So a sorted or deleted row changes nothing, and neither does an old sheet that is
saved over a newer one.
"""

import io
import warnings
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from openpyxl import load_workbook
from openpyxl.cell import Cell
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.worksheet import Worksheet

from .class_list import HEADING_ROWS
from .folders import Assignment, GradingError
from .ledger import NONE, WHOLE, Cells, Entry, Ledger, Revision, key_of, standard_mark

VERSION = 1
STAMP = "kruger"  # a hidden worksheet, with the version in B1 and the revision in B2
_NEEDED = ("student_id", "task", "mark", "comment")


class TypedRow(NamedTuple):
    """One row of the sheet."""

    number: int
    mark: str
    comment: str


class Sheet(NamedTuple):
    """A marking sheet as it was found."""

    content: bytes
    revision: int | None
    rows: dict[str, list[TypedRow]]  # by `key_of`; a row may have been copied


def read_sheet(assignment: Assignment) -> Sheet | None:
    """The sheet, if there is one. One that cannot be read stops the run, and is left alone."""
    path = assignment.marking(".xlsx")
    if not path.exists():
        return None
    content = path.read_bytes()
    advice = "Or move it away, to get a new sheet with all the marks that were read before."
    unchanged = f"Nothing was changed, as {path}"
    try:
        with warnings.catch_warnings(action="ignore"):  # about features that openpyxl passes over
            formulas = load_workbook(io.BytesIO(content))
            values = load_workbook(io.BytesIO(content), data_only=True)
    except Exception:  # a damaged workbook can raise almost anything
        raise GradingError(f"{unchanged} cannot be read. Save it as .xlsx. {advice}") from None
    stamp = values[STAMP] if STAMP in values else values.create_sheet()
    version, revision = stamp["B1"].value, stamp["B2"].value
    if isinstance(version, int) and version > VERSION:
        raise GradingError(f"{path} was written by a later release. Install that.")
    for worksheet in formulas.worksheets:
        if (rows := _rows_of(worksheet, values[worksheet.title])) is not None:
            return Sheet(content, revision if isinstance(revision, int) else None, rows)
    headings = f"each of the headings {', '.join(_NEEDED)} once"
    raise GradingError(f"{unchanged} needs {headings}. Mend them. {advice}")


def _rows_of(formulas: Worksheet, values: Worksheet) -> dict[str, list[TypedRow]] | None:
    """The rows below the headings, or None if the worksheet has no such headings."""
    for heading_row in formulas.iter_rows(max_row=HEADING_ROWS):
        headings = [_text(cell).casefold() for cell in heading_row]
        if all(headings.count(name) == 1 for name in _NEEDED):
            break
    else:
        return None
    rows = defaultdict(list)
    for row in formulas.iter_rows(min_row=heading_row[0].row + 1):
        student, task, mark, comment = (row[headings.index(name)] for name in _NEEDED)
        key = key_of(" ".join(_text(student).split()), _text(task) or WHOLE)
        rows[key].append(TypedRow(mark.row, _mark(mark, values[mark.coordinate]), _text(comment)))
    return rows


def _text(cell: Cell) -> str:
    text = "" if cell.value is None else unescape(str(cell.value))
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def _mark(cell: Cell, computed: Cell) -> str:
    """A formula counts by its value. A percentage or a date stays text, and so is refused."""
    value = computed.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return standard_mark(_text(computed) or _text(cell))
    return f"{value:.0%}" if "%" in cell.number_format else standard_mark(value)


def take_edits(ledger: Ledger, sheet: Sheet, current: dict[str, str]) -> None:
    """Record the sheet's changes in the ledger. `current` has the digest of each task's work."""
    if not ledger.revisions:
        ledger.revisions.append(Revision({}))
    is_known = sheet.revision in range(len(ledger.revisions))
    revision = ledger.revisions[sheet.revision or 0] if is_known else ledger.revisions[-1]
    for key, copies in sheet.rows.items():
        entry = ledger.entries.get(key, Entry())
        # A row that we did not write is about the work as it is now, and has seen no mark.
        written = revision.written.get(key, Cells(current.get(key, ""), serial=0))
        known = revision.read.get(key, written)
        # Two copies of a sheet that has since been replaced cannot be told from each other.
        maybe_a_copy = revision is not ledger.revisions[-1] and key in revision.read

        marks = _changes([row.mark for row in copies], known.mark, written.mark)
        if marks:
            mark = " or ".join(filter(None, marks))
            # Going back to what we wrote may just be another copy, in which nobody typed.
            up_to_date = known.serial == entry.serial and mark != written.mark and not maybe_a_copy
            entry = _with_typed_mark(entry, mark, known.work, up_to_date)
            known = replace(known, mark=mark, serial=known.serial if entry.rival else entry.serial)

        comments = _changes([row.comment for row in copies], known.comment, written.comment)
        if comments:
            comment = "\n\n".join(filter(None, comments))
            up_to_date = known.comment == entry.comment and comment != written.comment
            replaces = (up_to_date and not maybe_a_copy) or entry.comment in comment
            kept = "" if replaces else entry.comment
            entry = replace(entry, comment=f"{kept}\n\n{comment}".strip())
            known = replace(known, comment=comment)

        if marks or comments:
            ledger.entries[key] = entry
            revision.read[key] = known


def _changes(typed: list[str], known: str, written: str) -> list[str]:
    """What is new in the copies of a cell. Empty is news only where we had written something."""
    new = [each for each in dict.fromkeys(typed) if each != known and (each or written)]
    return [] if new == [""] and known in typed else new


def _with_typed_mark(entry: Entry, mark: str, work: str, up_to_date: bool) -> Entry:
    """A mark replaces one that its sheet showed, and conflicts with one that it did not."""
    if mark == NONE:
        mark = ""
    if up_to_date or not entry.mark:
        return entry.with_mark(mark, work)
    if mark == entry.mark or (entry.from_formgrader and not mark):
        return entry
    if entry.from_formgrader:
        return entry.with_mark(mark, work).with_rival(f"{entry.mark} in Formgrader")
    return entry.with_rival(f"{mark or 'none'} in another copy of it")
