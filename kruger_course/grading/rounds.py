"""``kruger grade``: from a download to a marking sheet, and from that to final marks."""

import shutil
from functools import partial
from pathlib import Path

from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from .class_list import read_class_list, read_rows
from .class_parks import draw_forecasts, require_secret
from .collecting import collect
from .converters import Autograde, ConversionError, Feedback, convert
from .downloads import Received, read_download
from .exporting import FILE, course_results, write_grades
from .feedback import write_decisions, zip_final_pages
from .filing import digest
from .folders import (
    GradingError,
    folder_of,
    open_gradebook,
    settings_in,
    submitters,
    the_notebook,
)
from .hand_in import STAND_IN, is_hand_in
from .ledger import Entry, Ledger, keep_copy, key_of, load_ledger, save_ledger
from .parallel import LOG, map_in_parallel
from .results import Row, class_results
from .sheet_reader import Sheet, read_sheet, sheet_path, take_edits
from .sheet_writer import write_sheet
from .status import FINAL, result_of
from .submission import Submission, load_submission
from .summary import summary
from .tasks import enter_mark
from .upload import write_upload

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
    require_secret(root, handout)
    if class_list and class_list.resolve() == (root / FILE).resolve():
        raise GradingError(f"{FILE} is about to be written. Give your class list another name.")
    listed = read_class_list(class_list) if class_list else []
    files = _new_files(course, handout, download) if download else []
    sheet = read_sheet(sheet_path(root, assignment))

    with open_gradebook(course) as book:
        if assignment not in {each.name for each in book.assignments}:
            raise GradingError(
                f"The gradebook lacks this assignment. Run: kruger assign {assignment}"
            )
        # Marks are read before new work is filed, so that each is tied to the work it was for.
        ledger = _read_marks(course, book, assignment, sheet)
        left = collect(course, book, handout, files, listed)
    students = submitters(course, assignment)
    if not students and not left:
        raise GradingError(f"Nothing has been handed in for {assignment}. Name the download too.")
    if class_list:
        ledger.class_list = read_rows(class_list)
    save_ledger(root, assignment, ledger)

    runs = map_in_parallel(partial(_grade, root, handout), students, "students", root / LOG)
    failures = dict(runs)
    with open_gradebook(course) as book:
        graded = _enter_marks(course, book, handout, ledger)
    pages = map_in_parallel(partial(_write_feedback, root, handout), graded, "pages", root / LOG)
    failures |= {student: failure for student, failure in pages if failure}
    _report(course, handout, ledger, sheet, left, failures)


def _new_files(course: CourseDirectory, handout: Path, download: Path) -> list[Received]:
    """The files of a download, which may be the folder `submitted` itself."""
    place = download.resolve()
    if folder_of(course, "source", handout.parent.name).is_relative_to(place):
        raise GradingError(
            f"{download} holds the course itself. Name the folder of students' work."
        )
    files = read_download(download)
    if not files:
        raise GradingError(f"There are no files in {download}.")
    filed = {  # already, for this assignment or for another
        folder_of(course, "submitted", release.name, student).resolve()
        for release in handout.parents[1].iterdir()
        for student in submitters(course, release.name)
    }
    return [file for file in files if not filed & set((place / file.path).parents)]


def _read_marks(
    course: CourseDirectory, book: Gradebook, assignment: str, sheet: Sheet | None
) -> Ledger:
    """The ledger, with what has been typed into Formgrader and the sheet since the last run."""
    root = Path(course.root)
    ledger = load_ledger(root, assignment)
    rows = class_results(course, book, assignment, ledger)
    tasks = {key_of(row.key, task.name): task for row in rows for task in row.result.tasks}
    ledger.entries |= {key: task.entry for key, task in tasks.items() if task.entry != Entry()}
    if sheet:
        take_edits(ledger, sheet, {key: task.work for key, task in tasks.items()})
        if digest(sheet.content) != ledger.sheet_digest:  # other cells may have been typed in
            keep_copy(root, sheet_path(root, assignment).name, sheet.content)
    return ledger


def _grade(root: Path, handout: Path, student: str) -> str | None:
    """Run one student's work if it needs it. Returns what went wrong."""
    assignment = handout.parent.name
    config = settings_in(root)
    course = CourseDirectory(config=config)
    with open_gradebook(course) as book:
        if not result_of(course, book, assignment, student, load_ledger(root, assignment)).to_run:
            return None
        work = load_submission(course, book, assignment, student, handout.stem)
    try:
        _autograde(config, work)
    except ValueError as error:
        return str(error)
    except ConversionError as error:
        shutil.rmtree(folder_of(course, "feedback", assignment, student), ignore_errors=True)
        return f"grading failed with {error}"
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


def _enter_marks(
    course: CourseDirectory, book: Gradebook, handout: Path, ledger: Ledger
) -> list[str]:
    """Make the gradebook and the ledger agree. Returns the students whose work has been run."""
    assignment = handout.parent.name
    graded = []
    for row in class_results(course, book, assignment, ledger):
        if not (row.filed_as and row.is_graded):
            continue
        graded.append(row.filed_as)
        notebook = book.find_submission_notebook(handout.stem, assignment, row.filed_as)
        grades = {grade.name: grade for grade in notebook.grades}
        for task in row.result.tasks:
            if task.name in grades and task.entry != Entry():
                ledger.entries[key_of(row.key, task.name)] = enter_mark(task, grades[task.name])
    book.db.commit()
    save_ledger(Path(course.root), assignment, ledger)
    return graded


def _write_feedback(root: Path, handout: Path, student: str) -> str | None:
    """Write one student's page. Returns what went wrong."""
    config = settings_in(root)
    config.CourseDirectory.ignore = ["*"]  # or the student's other files would be copied too
    try:
        convert(Feedback, config, handout, student)
    except ConversionError as error:
        return f"the feedback failed with {error}"
    return None


def _report(
    course: CourseDirectory,
    handout: Path,
    ledger: Ledger,
    sheet: Sheet | None,
    left: dict[str, str],
    failures: dict[str, str | None],
) -> None:
    """Write the sheet, the marks and the archive of feedback, and print the summary."""
    root = Path(course.root)
    assignment = handout.parent.name
    with open_gradebook(course) as book:
        all_rows = course_results(course, book)
        rows = [row for row in all_rows if row.assignment == assignment]
        for row in rows:
            if failure := failures.get(row.filed_as or ""):
                row.result.notes.insert(0, failure)
        print(summary(book, handout, rows, left, _refused_rows(sheet, rows)), end="\n\n")
    write_decisions(course, handout, rows)
    path = _shown(sheet_path(root, assignment))
    if why := write_sheet(course, handout, rows, ledger, sheet):
        print(f"{path} was left as it is: {why}. Close it, and run this again.")
    elif any(row.result.status not in FINAL for row in rows):
        print(f"Mark {path}, then run: kruger grade {assignment}")
    graded = [folder_of(course, "autograded", assignment, r.filed_as) for r in rows if r.filed_as]
    picture = path.with_name(f"{assignment}-forecasts.png")
    if draw_forecasts(graded, picture):
        print(f"The class's forecasts, without names: {picture}")
    if rows:
        print(*write_upload(root, rows, ledger.class_list), sep="\n")
    archive = zip_final_pages(course, handout, rows)
    final_pages = f"The final pages: {_shown(archive)}" if archive else "No page is final yet."
    print(f"Feedback: {_shown(root / course.feedback_directory)}. {final_pages}")
    if warning := write_grades(root, all_rows):
        print(warning)
    print(f"Every result: {_shown(root / FILE)}")


def _refused_rows(sheet: Sheet | None, rows: list[Row]) -> list[str]:
    """What is wrong with each row of the sheet whose mark does not count, by its number."""
    reasons = {
        key_of(row.key, task.name): task.why_refused for row in rows for task in row.result.tasks
    }
    refused = []
    for key, copies in (sheet.rows if sheet else {}).items():
        why = reasons.get(key, "nobody in the class has this ID")
        student, _, task = key.partition("\t")
        numbers = [str(copy.number) for copy in copies if copy.mark]
        if why and numbers:
            refused.append(f"row {' and '.join(numbers)} ({student}, {task}): {why}")
    return refused


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
