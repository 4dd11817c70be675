"""The table of marks, and its CSV file, which is safe to open in a spreadsheet."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from nbgrader.api import Assignment, Gradebook
from nbgrader.coursedir import CourseDirectory
from nbgrader.plugins import ExportPlugin

from kruger_lib.marking import normalise_id

from .class_list import Student
from .downloads import is_clutter
from .filing import digest, origin_of
from .folders import folder_of, submitters
from .status import NOT_SUBMITTED, TO_CHECK, Result, result_of

FILE = "grades.csv"
UNMATCHED = "unmatched"  # the folder for copies of the files that fit no one student
COLUMNS = (
    "assignment student_id last_name first_name email status late_penalty score max_score note"
)


@dataclass(frozen=True)
class Row:
    """One student's marks for one assignment."""

    assignment: str
    student: Student
    result: Result
    max_score: float
    handed_in: bool


class Marks(ExportPlugin):
    """What ``nbgrader export`` writes."""

    def export(self, gradebook: Gradebook) -> None:
        students = {normalise_id(str(each)) for each in self.student}
        rows = [
            row
            for row in table(self.parent.coursedir, gradebook)
            if not self.assignment or row.assignment in map(str, self.assignment)
            if not students or normalise_id(row.student.id) in students
        ]
        write_table(rows, Path(self.to or FILE))


def table(course: CourseDirectory, book: Gradebook) -> list[Row]:
    """A row for each student, in each assignment for which anything has been handed in."""
    return [row for assignment in book.assignments for row in _rows(course, book, assignment)]


def write_table(rows: list[Row], path: Path) -> None:
    """Write the rows as CSV."""
    # Excel needs the byte-order mark of utf-8-sig to read accents.
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(COLUMNS.split())
        for row in rows:
            who = row.student
            mark = row.result
            words = map(_text, [row.assignment, who.id, who.last_name, who.first_name, who.email])
            numbers = [mark.penalty, mark.score, row.max_score]
            writer.writerow([*words, mark.status, *numbers, _text("; ".join(mark.notes))])


def students_in(book: Gradebook) -> list[Student]:
    """The gradebook's students."""
    return [
        Student(each.id, each.first_name or "", each.last_name or "", each.email or "")
        for each in book.students
    ]


def _rows(course: CourseDirectory, book: Gradebook, assignment: Assignment) -> list[Row]:
    name = assignment.name
    handed_in = {*submitters(course, name), *(each.student_id for each in assignment.submissions)}
    unfiled = _unfiled(course, book, name, handed_in)
    if not handed_in and not unfiled:
        return []
    spellings = defaultdict(list)
    for student in [*students_in(book), *map(Student, sorted(handed_in))]:
        spellings[normalise_id(student.id)].append(student)
    rows = []
    for same_student in spellings.values():
        folders = sorted({each.id for each in same_student} & handed_in)
        if folders:
            mark = result_of(course, book, name, folders[0])
            if len(folders) > 1:
                mark.status = TO_CHECK
                mark.notes.insert(0, f"there is work under {' and under '.join(folders)}")
        elif unfiled:
            why = f"nothing was found, but it may be a file that fits nobody, such as {unfiled[0]}"
            mark = Result(TO_CHECK, notes=[why])
        else:
            mark = Result(NOT_SUBMITTED, 0, 0)
        listed = max(
            same_student, key=lambda each: bool(each.first_name or each.last_name or each.email)
        )
        rows.append(Row(name, listed, mark, assignment.max_score, bool(folders)))
    return rows


def _unfiled(course: CourseDirectory, book: Gradebook, name: str, handed_in: set[str]) -> list[str]:
    """Files for the assignment that are in no student's folder, so that anyone's may be there."""
    root = Path(course.root)
    others = [each.name for each in book.assignments if each.name != name]
    found = [path for path in (root / UNMATCHED / name).rglob("*") if path.is_file()]
    folders = {folder_of(course, "submitted", name, student) for student in handed_in}
    misfiled = []
    for path in (root / course.submitted_directory).rglob("*.ipynb"):
        where = path.relative_to(root).as_posix()
        may_be_ours = name in where or (handed_in and not any(other in where for other in others))
        if may_be_ours and not folders & set(path.parents) and not is_clutter(where):
            misfiled.append(path)
    filed = {each for folder in folders for each in origin_of(folder).seen} if misfiled else set()
    found += [path for path in misfiled if digest(path.read_bytes()) not in filed]
    names = sorted(path.relative_to(root).as_posix() for path in found)
    return [each for each in names if not is_clutter(each)]


def _text(text: str) -> str:
    """An apostrophe stops a spreadsheet from reading text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
