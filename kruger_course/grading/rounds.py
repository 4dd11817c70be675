"""``kruger grade``: from a download to a marking sheet, and from that to final marks."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..parallel import map_in_parallel
from ..sources import digest
from .class_list import read_class_list, read_rows
from .class_parks import draw_forecasts, require_secret
from .collecting import collect, new_files
from .converters import Autograde, GenerateFeedback, convert
from .exporting import FILE, course_results, write_grades
from .feedback import write_decisions, zip_final_pages
from .folders import LOG, Assignment, GradingError, opened, shown
from .hand_in import STAND_IN, is_hand_in
from .ledger import Entry, Ledger, keep_copy, key_of, load_ledger, save_ledger
from .results import class_results
from .sheet_reader import Sheet, read_sheet, take_edits
from .sheet_writer import write_sheet
from .status import result_of
from .submission import Submission
from .summary import summary
from .tasks import enter_mark
from .upload import write_upload

WARNING = (
    "Grading runs your students' code, with all your rights: it can read or delete your files.\n"
    "Grade in a container or a virtual machine, as the guide to grading describes.\n"
    "A class that hands in only from the browser needs neither: see browser_only in the guide."
)


def grade(assignment: Assignment, download: Path | None, class_list: Path | None) -> None:
    """Grade what is new or has changed, and write the marks and feedback of the whole class."""
    name = assignment.name
    if not assignment.course.config.Restore.get("browser_only"):
        print(WARNING, end="\n\n", flush=True)
    require_secret(assignment)
    if class_list and class_list.resolve() == (assignment.root / FILE).resolve():
        raise GradingError(f"{FILE} is about to be written. Give your class list another name.")
    listed = read_class_list(class_list) if class_list else []
    files = new_files(assignment, download) if download else []
    sheet = read_sheet(assignment)
    if name not in {each.name for each in assignment.book.assignments}:
        raise GradingError(f"The gradebook lacks this assignment. Run: kruger assign {name}")

    # Marks are read before new work is filed, so that each is tied to the work it was for.
    ledger = _read_marks(assignment, sheet)
    left = collect(assignment, files, listed)
    if not assignment.submitters() and not left:
        raise GradingError(f"Nothing has been handed in for {name}. Name the download too.")
    if class_list:
        ledger.class_list = read_rows(class_list)
    save_ledger(assignment, ledger)

    (assignment.root / LOG).write_bytes(b"")
    failures = _for_each(_autograde, assignment, assignment.submitters(), "students")
    failures |= _for_each(_write_feedback, assignment, _enter_marks(assignment, ledger), "pages")

    all_rows = course_results(assignment.course, assignment.book)
    rows = [row for row in all_rows if row.assignment == name]
    for row in rows:
        if row.filed_as in failures:
            row.result.notes.insert(0, failures[row.filed_as])
    print(summary(assignment, rows, left, sheet), end="\n\n")
    write_decisions(assignment, rows)
    write_sheet(assignment, rows, ledger, sheet)
    draw_forecasts(assignment)
    if rows:
        print(*write_upload(assignment.root, rows, ledger.class_list), sep="\n")
    zip_final_pages(assignment, rows)
    if warning := write_grades(assignment.root, all_rows):
        print(warning)
    print(f"Every result: {shown(assignment.root / FILE)}")


def _read_marks(assignment: Assignment, sheet: Sheet | None) -> Ledger:
    """The ledger, with what has been typed into Formgrader and the sheet since the last run."""
    ledger = load_ledger(assignment)
    rows = class_results(assignment, ledger)
    tasks = {key_of(row.key, task.name): task for row in rows for task in row.result.tasks}
    ledger.entries |= {key: task.entry for key, task in tasks.items() if task.entry != Entry()}
    if sheet:
        take_edits(ledger, sheet, {key: task.work for key, task in tasks.items()})
        if digest(sheet.content) != ledger.sheet_digest:  # other cells may have been typed in
            keep_copy(assignment.root, f"{assignment.name}.xlsx", sheet.content)
    return ledger


def _for_each(step: Callable, assignment: Assignment, students: list[str], unit: str) -> dict:
    """Take a step for each student, side by side. Returns what went wrong, by student."""
    assignment.book.close()  # the workers will change it, and it opens again when it is read
    job = partial(_in_worker, step, assignment.root, assignment.name)
    done = map_in_parallel(job, students, unit, assignment.root / LOG)
    return {student: failure for student, failure in done if failure}


def _in_worker(step: Callable, root: Path, name: str, student: str) -> str | None:
    with opened(root, name) as assignment:
        return step(Submission(assignment, student, assignment.notebook().stem))


def _autograde(work: Submission) -> str | None:
    """Run the work if it needs it, and record its marks."""
    assignment = work.assignment
    if not result_of(assignment, work.student, load_ledger(assignment)).to_run:
        return None
    try:
        chosen, _ = work.restore()
    except ValueError as error:
        return str(error)
    path = work.path("submitted")  # nbgrader goes by the name
    if not path.exists():
        path.write_bytes(STAND_IN if is_hand_in(chosen.content) else chosen.content)
    run = partial(convert, Autograde, assignment.course.config, assignment.notebook(), work.student)
    # Two kernels that start together now and then ask for the same port, so try once more.
    if failure := run() and run():
        shutil.rmtree(assignment.folder("feedback", work.student), ignore_errors=True)
    return failure and f"grading failed with {failure}"


def _enter_marks(assignment: Assignment, ledger: Ledger) -> list[str]:
    """Make the gradebook and the ledger agree. Returns the students whose work has been run."""
    stem = assignment.notebook().stem
    rows = class_results(assignment, ledger)
    graded = {row.filed_as: row for row in rows if row.filed_as and row.is_graded}
    for student, row in graded.items():
        notebook = assignment.book.find_submission_notebook(stem, assignment.name, student)
        grades = {grade.name: grade for grade in notebook.grades}
        for task in row.result.tasks:
            if task.name in grades and task.entry != Entry():
                ledger.entries[key_of(row.key, task.name)] = enter_mark(task, grades[task.name])
    assignment.book.db.commit()
    save_ledger(assignment, ledger)
    return list(graded)


def _write_feedback(work: Submission) -> str | None:
    config = work.assignment.course.config
    config.CourseDirectory.ignore = ["*"]  # or the student's other files would be copied too
    failure = convert(GenerateFeedback, config, work.assignment.notebook(), work.student)
    return failure and f"the feedback failed with {failure}"
