"""Write the class list again with the final marks, in the form that its learning system imports."""

import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from . import status
from .class_list import alphanumeric, search_keys, students_by_row
from .exporting import as_csv_text
from .folders import write_private
from .ledger import standard_mark
from .results import Row

FOLDER = "upload"
# What Canvas and Blackboard add to the title of a column of marks.
_CANVAS_SUFFIX = re.compile(r" \(\d+\)$")
_BLACKBOARD_SUFFIX = re.compile(r" *\[[^\[\]]*?(?P<out_of>[\d.]+)[^\[\]\d]*\]( *\|\d+)?$| *\|\d+$")

Record = list[str]


class _Layout(NamedTuple):
    """How one system wants the list back."""

    system: str
    kept: list[int]  # the list's columns to write again
    column: int | None  # the one for this assignment, if the list has it
    out_of: str = ""  # what the system has the assignment out of, if the list says
    excused: str = ""  # how the system is told, if it can be
    extra_rows: tuple[Record, ...] = ()


def write_upload(root: Path, rows: list[Row], class_list: list[Record]) -> list[str]:
    """Write the file, and return what to tell the instructor. With no list, write a plain one."""
    assignment = rows[0].assignment
    out_of = standard_mark(rows[0].max_score)
    class_list = class_list or [
        ["id", "last_name", "first_name", "email"],
        *([r.student.id, r.student.last_name, r.student.first_name, r.student.email] for r in rows),
    ]
    start, students = students_by_row(class_list, "the class list")
    headings = class_list[start]
    records = [record + [""] * (len(headings) - len(record)) for record in class_list]
    layout = _layout(headings, records[start + 1 :], assignment, out_of)
    title = assignment if layout.column is None else headings[layout.column]

    table = [_line(headings, title, layout), *layout.extra_rows]
    by_id = {row.key: row for row in rows}
    listed = []
    for index, keys in zip(students, search_keys(list(students.values())), strict=True):
        record = records[index]
        found = [by_id[key] for key in keys if key in by_id][:1]
        listed += found
        name = students[index].first_name, students[index].last_name
        if layout.system == "Canvas" and name == ("Test", "Student"):
            continue
        mark = _final_mark(found[0], layout) if found else ""
        # An empty cell could erase a mark that the system has already. Moodle passes over one.
        has_mark = layout.column is not None and record[layout.column]
        if mark or not has_mark or layout.system in ("Moodle", ""):
            table.append(_line(record, mark, layout))
    text = io.StringIO()
    quote_all = layout.system == "Blackboard"
    csv.writer(text, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL).writerows(table)
    content = text.getvalue().encode("utf-8" if layout.system else "utf-8-sig")
    write_private(root / FOLDER / f"{assignment}.csv", content)
    return _report(layout, rows, listed)


def _layout(headings: Record, records: list[Record], assignment: str, out_of: str) -> _Layout:
    """Tell the system from its headings. Other assignments' marks may be stale, and are dropped."""
    everything = list(range(len(headings)))
    if {"Identifier", "Grade", "Last modified (grade)"} <= set(headings):
        theirs = dict(zip(headings, records[0], strict=False)).get("Maximum Grade", "")
        return _Layout("Moodle", everything, headings.index("Grade"), theirs)
    if headings[0] in ("Student", "LastName") and {"ID", "Section"} <= set(headings):
        kept = everything[: headings.index("Section") + 1]
        column = _column_of(assignment, [_CANVAS_SUFFIX.sub("", each) for each in headings])
        points = next((each for each in records if each[0] == "Points Possible"), None)
        theirs = points[column] if points and column is not None else ""
        row = ["Points Possible", *[""] * (len(kept) - 1), out_of]
        return _Layout("Canvas", kept, column, theirs, excused="EX", extra_rows=(row,))
    suffixes = [_BLACKBOARD_SUFFIX.search(each) for each in headings]
    if "Username" in headings and (any(suffixes) or {"Last Access", "Availability"} & {*headings}):
        kept = [index for index in everything if not suffixes[index]]
        column = _column_of(assignment, [_BLACKBOARD_SUFFIX.sub("", each) for each in headings])
        suffix = suffixes[column] if column is not None else None
        theirs = (suffix and suffix["out_of"]) or ""
        return _Layout("Blackboard", [index for index in kept if index != column], column, theirs)
    column = headings.index(assignment) if assignment in headings else None
    return _Layout("", [index for index in everything if index != column], column)


def _column_of(assignment: str, titles: list[str]) -> int | None:
    """The one column called 1-drought, or else Drought. A near miss may be another assignment."""
    for name in (assignment, re.sub(r"^\d+", "", assignment)):
        found = [i for i, title in enumerate(titles) if alphanumeric(title) == alphanumeric(name)]
        if len(found) == 1 and alphanumeric(name):
            return found[0]
    return None


def _line(record: Record, mark: str, layout: _Layout) -> Record:
    """A record's kept cells, with the mark in its own column or else at the end."""
    # Moodle's dash, for no date, is no formula.
    cells = {i: record[i] if record[i] == "-" else as_csv_text(record[i]) for i in layout.kept}
    cells[-1 if layout.column is None else layout.column] = mark
    return list(cells.values())


def _final_mark(row: Row, layout: _Layout) -> str:
    if row.result.status not in status.FINAL:
        return ""
    return layout.excused if row.result.score is None else standard_mark(row.result.score)


def _report(layout: _Layout, rows: list[Row], listed: list[Row]) -> list[str]:
    system = layout.system
    assignment = rows[0].assignment
    out_of = standard_mark(rows[0].max_score)
    waiting = sum(row.result.status not in status.FINAL for row in listed)
    lines = [f"To upload{system and ' to '}{system}: {FOLDER}/{assignment}.csv"]
    if waiting:
        lines[0] += f", without the marks that are not final ({waiting})"
    if not system:
        lines.append("  For Canvas, Moodle or Blackboard, give its own export as the --class-list.")
    elif layout.column is None:
        lines.append(f"  Its column {assignment} is new to {system}: check where it goes.")
    if layout.out_of and standard_mark(layout.out_of) != out_of:
        effect = "The import will change that." if system == "Canvas" else "Change that first."
        lines.append(f"  Marks are out of {out_of}, but {system} has {layout.out_of}. {effect}")
    excused = [row.student.id for row in listed if row.result.status == status.EXCUSED]
    if excused and not layout.excused:
        lines.append(f"  It cannot excuse a student, so do that by hand: {', '.join(excused)}")
    keys = {row.key for row in listed}
    if missing := [row.student.id for row in rows if row.filed_as and row.key not in keys]:
        lines.append(f"  It leaves out those who are not in the class list: {', '.join(missing)}")
    return lines
