"""``grades.csv``: every result in the course, in a form that is safe to open in a spreadsheet."""

import csv
import io
from pathlib import Path

from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from nbgrader.plugins import ExportPlugin

from kruger_lib.marking import normalise_id

from ..sources import digest
from .folders import MARKING, Assignment, write_private
from .ledger import keep_copy, load_ledger
from .results import Row, class_results

FILE = "grades.csv"
COLUMNS = (
    "assignment student_id last_name first_name email status late_penalty score max_score note"
)


class Marks(ExportPlugin):
    """What ``nbgrader export`` writes."""

    def export(self, gradebook: Gradebook) -> None:
        course = self.parent.coursedir
        students = {normalise_id(str(each)) for each in self.student}
        rows = [
            row
            for row in course_results(course, gradebook)
            if not self.assignment or row.assignment in map(str, self.assignment)
            if not students or row.key in students
        ]
        if self.to:
            Path(self.to).write_bytes(_as_csv(rows))
        elif warning := write_grades(Path(course.root), rows):
            self.log.warning(warning)


def course_results(course: CourseDirectory, book: Gradebook) -> list[Row]:
    """A row for each student, in each assignment for which anything has been handed in."""
    assignments = [Assignment(course, each.name, book) for each in book.assignments]
    return [row for each in assignments for row in class_results(each, load_ledger(each))]


def write_grades(root: Path, rows: list[Row]) -> str | None:
    """Write the file. If somebody may have typed into the old one, keep that and say so."""
    path = root / FILE
    checksum = root / MARKING / f"{FILE}.sha256"
    content = _as_csv(rows)
    old = path.read_bytes() if path.exists() else content
    warning = None
    if old != content and not (checksum.exists() and checksum.read_text() == digest(old)):
        copy = keep_copy(root, FILE, old).relative_to(root).as_posix()
        warning = f"Marks typed into {FILE} do not count. The old file is kept as {copy}."
    path.write_bytes(content)
    write_private(checksum, digest(content).encode())
    return warning


def _as_csv(rows: list[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(COLUMNS.split())
    for row in rows:
        who = row.student
        result = row.result
        words = map(as_csv_text, [row.assignment, who.id, who.last_name, who.first_name, who.email])
        numbers = [result.penalty, result.score, row.max_score]
        writer.writerow([*words, result.status, *numbers, as_csv_text(result.all_notes)])
    return text.getvalue().encode("utf-8-sig")  # Excel needs the byte-order mark to read accents


def as_csv_text(text: str) -> str:
    """An apostrophe stops a spreadsheet from reading text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
