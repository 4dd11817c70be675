"""``kruger grade``: from a download to marks, feedback and a summary."""

import shutil
import zipfile
from functools import partial
from pathlib import Path

from nbgrader.api import MissingEntry
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from kruger_lib.marking import normalise_id

from .class_list import read_class_list
from .collecting import collect
from .converters import Autograde, ConversionError, Feedback, convert
from .downloads import read_download
from .exporting import FILE, Row, table, write_table
from .filing import origin_of
from .folders import (
    GradingError,
    folder_of,
    open_gradebook,
    read_notebook,
    settings_in,
    submitters,
    the_notebook,
)
from .hand_in import STAND_IN, is_hand_in
from .parallel import LOG, map_in_parallel
from .roles import is_written, name_of
from .status import MARKED, NOT_GRADED, result_of
from .submission import Submission, load_submission
from .summary import summary

WARNING = (
    "Grading runs your students' code, with all your rights: it can read or delete your files.\n"
    "Grade in a container or a virtual machine, as the guide to grading describes.\n"
    "A class that hands in only from the browser needs neither: see browser_only in the guide."
)


def grade(root: Path, assignment: str, download: Path | None, class_list: Path | None) -> None:
    """Grade what is new or has changed, and write the marks and feedback of the whole class."""
    course = CourseDirectory(config=settings_in(root))
    if not course.config.Restore.get("browser_only"):
        print(WARNING, end="\n\n", flush=True)
    handout = the_notebook(course, "release", assignment)
    if download and folder_of(course, "source", assignment).is_relative_to(download.resolve()):
        raise GradingError(
            f"{download} holds the course itself. Name the folder of students' work."
        )
    if class_list and class_list.resolve() == (root / FILE).resolve():
        raise GradingError(f"{FILE} is about to be written. Give your class list another name.")
    listed = read_class_list(class_list) if class_list else []
    files = read_download(download) if download else []
    if download and not files:
        raise GradingError(f"There are no files in {download}.")
    if download:  # it may be the folder `submitted` itself
        filed = _filed(course, handout)
        place = download.resolve()
        files = [file for file in files if not filed & set((place / file.path).parents)]

    with open_gradebook(course) as book:
        if assignment not in {each.name for each in book.assignments}:
            raise GradingError(
                f"The gradebook lacks this assignment. Run: kruger assign {assignment}"
            )
        left = collect(course, book, handout, files, listed)
        students = submitters(course, assignment)
    if not students and not left:
        raise GradingError(f"Nothing has been handed in for {assignment}. Name the download too.")
    results = map_in_parallel(partial(_grade, root, handout), students, "students", root / LOG)
    failures = {normalise_id(student): failure for student, failure in results}

    with open_gradebook(course) as book:
        rows = table(course, book)
        mine = [row for row in rows if row.assignment == assignment]
        for row in mine:
            if failure := failures.get(normalise_id(row.student.id)):
                row.result.notes.insert(0, failure)
        report = summary(book, handout, mine, left)
    write_table(rows, root / FILE)
    print(report, f"Marks: {_shown(root / FILE)}", _zip_feedback(course, handout, mine), sep="\n")


def _filed(course: CourseDirectory, handout: Path) -> set[Path]:
    """The folders of work that is filed already, for this assignment or for another."""
    return {
        folder_of(course, "submitted", release.name, student).resolve()
        for release in handout.parents[1].iterdir()
        for student in submitters(course, release.name)
    }


def _grade(root: Path, handout: Path, student: str) -> str | None:
    """Run one student's work if it needs it, and write the feedback. Returns what went wrong."""
    assignment = handout.parent.name
    config = settings_in(root)
    course = CourseDirectory(config=config)
    with open_gradebook(course) as book:
        before = result_of(course, book, assignment, student)
        work = load_submission(course, book, assignment, student, handout.stem)
    if before.to_run:
        marked = _marked_essays(course, work)
        try:
            _autograde(config, work)
        except ValueError as error:
            return str(error)
        except ConversionError as error:
            shutil.rmtree(folder_of(course, "feedback", assignment, student), ignore_errors=True)
            return f"grading failed with {error}"
        _keep_marks(course, work, marked)
    elif before.status == NOT_GRADED:
        return None
    config.CourseDirectory.ignore = ["*"]  # or the student's other files would be copied too
    try:
        convert(Feedback, config, handout, student)
    except ConversionError as error:
        return f"the feedback failed with {error}"
    return None


def _autograde(config: Config, work: Submission) -> None:
    """Run the work, and record its marks. A ValueError says why it has nothing to run."""
    chosen, _ = work.restore()
    expected = work.folder / work.handout.name  # nbgrader goes by the name
    if not expected.exists():
        expected.write_bytes(STAND_IN if is_hand_in(chosen.content) else chosen.content)
    try:
        convert(Autograde, config, work.handout, work.student)
    except ConversionError:
        # Two kernels that start together now and then ask for the same port, so try once more.
        convert(Autograde, config, work.handout, work.student)


def _essays(work: Submission) -> dict[str, str]:
    cells = read_notebook(work.graded).cells if work.graded.exists() else []
    return {name_of(cell): cell.source for cell in cells if is_written(cell)}


def _marked_essays(course: CourseDirectory, work: Submission) -> dict[str, str]:
    """The text of each written answer that a person has marked."""
    with open_gradebook(course) as book:
        try:
            entry = book.find_submission_notebook(work.handout.stem, work.assignment, work.student)
        except MissingEntry:
            return {}
        done = [grade for grade in entry.grades if not grade.needs_manual_grade]
        marked = {grade.name for grade in done if grade.manual_score is not None}
    return {name: text for name, text in _essays(work).items() if name in marked}


def _keep_marks(course: CourseDirectory, work: Submission, marked: dict[str, str]) -> None:
    """nbgrader reopens every mark that a person gave. One for an unchanged answer still stands."""
    if marked:
        with open_gradebook(course) as book:
            for name, _ in marked.items() & _essays(work).items():
                grade = book.find_grade(name, work.handout.stem, work.assignment, work.student)
                grade.needs_manual_grade = False
            book.db.commit()


def _zip_feedback(course: CourseDirectory, handout: Path, rows: list[Row]) -> str:
    """Zip the pages whose marks are final, under the names that the download's system expects."""
    assignment = handout.parent.name
    pages = {}
    final = {normalise_id(row.student.id) for row in rows if row.result.status == MARKED}
    for student in submitters(course, assignment):
        page = folder_of(course, "feedback", assignment, student) / f"{handout.stem}.html"
        if normalise_id(student) in final and page.is_file():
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
