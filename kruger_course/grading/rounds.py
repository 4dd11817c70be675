"""``kruger grade``: from a download to marks, feedback and a summary."""

import shutil
import zipfile
from functools import partial
from pathlib import Path

from nbgrader.api import MissingEntry
from nbgrader.converters import Autograde, GenerateFeedback
from nbgrader.coursedir import CourseDirectory

from .class_list import read_class_list
from .collecting import collect
from .downloads import read_download
from .exporting import FILE, Row, table, write_table
from .filing import origin_of
from .folders import (
    Refusal,
    folder_of,
    open_gradebook,
    read_notebook,
    same_id,
    settings_in,
    submitters,
    the_notebook,
)
from .roles import is_written, name_of
from .standing import MARKED, NOT_GRADED, standing
from .steps import Work
from .summary import summary
from .workers import LOG, convert, side_by_side

WARNING = (
    "Grading runs your students' code, with all your rights: it can read or delete your files.\n"
    "Grade in a container or a virtual machine, as the guide to grading describes."
)


def grade(root: Path, assignment: str, download: Path | None, class_list: Path | None) -> None:
    """Grade what is new or has changed, and write the marks and feedback of the whole class."""
    print(WARNING, end="\n\n", flush=True)
    course = CourseDirectory(config=settings_in(root))
    handout = the_notebook(course, "release", assignment)
    if download and folder_of(course, "source", assignment).is_relative_to(download.resolve()):
        raise Refusal(f"{download} holds the course itself. Name the folder of students' work.")
    if class_list and class_list.resolve() == (root / FILE).resolve():
        raise Refusal(f"{FILE} is about to be written. Give your class list another name.")
    listed = read_class_list(class_list) if class_list else []
    files = read_download(download) if download else []
    if download and not files:
        raise Refusal(f"There are no files in {download}.")
    if download:  # it may be the folder `submitted` itself
        filed, place = _filed(course, handout), download.resolve()
        files = [file for file in files if not filed & set((place / file.path).parents)]

    with open_gradebook(course) as book:
        if assignment not in {each.name for each in book.assignments}:
            raise Refusal(f"The gradebook lacks this assignment. Run: kruger assign {assignment}")
        left = collect(course, book, handout, files, listed)
        students = submitters(course, assignment)
    if not students and not left:
        raise Refusal(f"Nothing has been handed in for {assignment}. Name the download too.")
    results = side_by_side(partial(_grade, root, handout), students, "students", root / LOG)
    failures = {same_id(student): failure for student, failure in results}

    with open_gradebook(course) as book:
        rows = table(course, book)
        mine = [row for row in rows if row.assignment == assignment]
        for row in mine:
            if failure := failures.get(same_id(row.student.id)):
                row.standing.notes.insert(0, failure)
        report = summary(book, handout, mine, left)
    write_table(rows, root / FILE)
    print(report, f"Marks: {_shown(root / FILE)}", _bundle(course, handout, mine), sep="\n")


def _filed(course: CourseDirectory, handout: Path) -> set[Path]:
    """The folders of work that is filed already, for this assignment or for another."""
    return {
        folder_of(course, "submitted", release.name, student).resolve()
        for release in handout.parents[1].iterdir()
        for student in submitters(course, release.name)
    }


def _grade(root: Path, handout: Path, student: str) -> str | None:
    """Run one student's work if it needs it, and write the feedback. Returns what went wrong."""
    config, assignment = settings_in(root), handout.parent.name
    course = CourseDirectory(config=config)
    with open_gradebook(course) as book:
        before = standing(course, book, assignment, student)
        work = Work(course, book, assignment, student, handout.stem)
    if before.to_run:
        settled = _settled_answers(course, work, student)
        try:
            chosen = work.restored()[0]
        except ValueError as error:
            return str(error)
        if not (work.folder / handout.name).exists():  # nbgrader goes by the name
            (work.folder / handout.name).write_bytes(chosen.content)
        # Twice, since two kernels that start together now and then ask for the same port.
        autograde = partial(convert, Autograde, config, assignment, student, handout)
        if failure := autograde() and autograde():
            shutil.rmtree(folder_of(course, "feedback", assignment, student), ignore_errors=True)
            return f"grading failed with {failure}"
        _settle_again(course, work, student, settled)
    elif before.status == NOT_GRADED:
        return None
    config.CourseDirectory.ignore = ["*"]  # or the student's other files would be copied too
    failure = convert(GenerateFeedback, config, assignment, student, handout)
    return failure and f"the feedback failed with {failure}"


def _written(work: Work) -> dict[str, str]:
    cells = read_notebook(work.graded).cells if work.graded.exists() else []
    return {name_of(cell): cell.source for cell in cells if is_written(cell)}


def _settled_answers(course: CourseDirectory, work: Work, student: str) -> dict[str, str]:
    """The text of each written answer that a person has marked."""
    with open_gradebook(course) as book:
        try:
            notebook = book.find_submission_notebook(work.handout.stem, work.assignment, student)
        except MissingEntry:
            return {}
        done = [g for g in notebook.grades if not g.needs_manual_grade]
        marked = {grade.name for grade in done if grade.manual_score is not None}
    return {name: text for name, text in _written(work).items() if name in marked}


def _settle_again(course: CourseDirectory, work: Work, student: str, old: dict[str, str]) -> None:
    """nbgrader reopens every mark that a person gave. One for an unchanged answer still stands."""
    if old:
        with open_gradebook(course) as book:
            for name, _ in old.items() & _written(work).items():
                mark = book.find_grade(name, work.handout.stem, work.assignment, student)
                mark.needs_manual_grade = False
            book.db.commit()


def _bundle(course: CourseDirectory, handout: Path, rows: list[Row]) -> str:
    """Zip the pages whose marks are final, under the names that the download's system expects."""
    assignment, pages = handout.parent.name, {}
    final = {same_id(row.student.id) for row in rows if row.standing.status == MARKED}
    for student in submitters(course, assignment):
        page = folder_of(course, "feedback", assignment, student) / f"{handout.stem}.html"
        if same_id(student) in final and page.is_file():
            origin = origin_of(folder_of(course, "submitted", assignment, student))
            pages[origin.return_as or f"{student}.html"] = page
    target = Path(course.root, course.feedback_directory, f"{assignment}.zip")
    target.unlink(missing_ok=True)
    if not pages:
        return f"Feedback: {_shown(target.parent)}. No mark is final yet."
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, page in pages.items():
            archive.write(page, name)
    return f"Feedback: {_shown(target.parent)}. The final pages ({len(pages)}): {_shown(target)}"


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
