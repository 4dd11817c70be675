"""The status of one student's work: its score, whether that is final, and if not, why."""

import ast
from collections import defaultdict
from dataclasses import dataclass, field, replace

from nbformat import NotebookNode
from nbgrader.api import Grade, MissingEntry, SubmittedNotebook

from kruger_lib.marking import normalise_id

from .filing import origin_of
from .folders import Assignment, read_notebook
from .ledger import EXCUSED, Entry, Ledger
from .review import review_reasons
from .roles import KEY, by_student, is_code, is_written, name_of
from .running import id_to_run_under
from .submission import Submission, submissions_of
from .tasks import Task, graded_task
from .usage import placeholder, statements

MARKED = "marked"
TO_MARK = "needs marking"
TO_CHECK = "needs checking"
NOT_GRADED = "not graded"
NOT_SUBMITTED = "not submitted"
FINAL = (NOT_SUBMITTED, EXCUSED, MARKED)
BY_URGENCY = (NOT_GRADED, TO_CHECK, TO_MARK, *FINAL)
_OLD = "an earlier release graded this, and may have missed some of the work: grade it again"


@dataclass
class Result:
    """One row of marks. Work that could not be graded has no score, not a zero."""

    status: str
    score: float | None = None
    penalty: float | None = None
    notes: list[str] = field(default_factory=list)
    to_run: bool = False  # whether running the notebook, or running it again, would settle anything
    tasks: list[Task] = field(default_factory=list)

    @property
    def all_notes(self) -> str:
        """Why each task is open, and then the notes on the work as a whole."""
        names = defaultdict(list)
        for task in self.tasks:
            if task.why_open and self.status not in FINAL:
                names[task.why_open].append(task.name)
        reasons = [f"{why} ({', '.join(sorted(tasks))})" for why, tasks in names.items()]
        return "; ".join([*reasons, *self.notes])


def result_of(assignment: Assignment, student: str, ledger: Ledger) -> Result:
    """The result of a student who has a folder in ``submitted``, or marks in the gradebook."""
    works = submissions_of(assignment, student)
    try:
        recorded = assignment.book.find_submission(assignment.name, student)
    except MissingEntry:
        recorded = None
    if recorded is None or not any(work.path("autograded").exists() for work in works.values()):
        return _ungraded(list(works.values()))  # any marks belong to an earlier attempt
    parts = [_notebook_result(each, works[each.name], ledger) for each in recorded.notebooks]
    notes = [note for part in parts for note in part.notes]
    if origin_of(assignment.folder("submitted", student)).late:
        notes.append("handed in late")
    return Result(
        status=min((part.status for part in parts), key=BY_URGENCY.index),
        score=max(0, recorded.score - recorded.late_submission_penalty),
        penalty=recorded.late_submission_penalty,
        notes=list(dict.fromkeys(notes)),
        to_run=any(part.to_run for part in parts),
        tasks=[task for part in parts for task in part.tasks],
    )


def _ungraded(works: list[Submission]) -> Result:
    try:
        for work in works:
            work.restore()
    except (ValueError, OSError) as error:
        return Result(NOT_GRADED, notes=[str(error)])
    return Result(NOT_GRADED, notes=["it has not been run: use kruger grade"], to_run=True)


def _notebook_result(notebook: SubmittedNotebook, work: Submission, ledger: Ledger) -> Result:
    """The result of one notebook, without its score."""
    result = Result(MARKED)
    path = work.path("autograded")
    graded = read_notebook(path) if path.exists() else None
    lost = [g for g in notebook.grades if g.manual_score is None and g.score < g.max_score]
    unflagged = {}  # doubts that the gradebook does not know of
    record = graded.metadata.get(KEY) if graded else None
    if graded is None:
        unflagged = {grade.name: f"{path.name} was not found" for grade in lost}
    elif record:
        result.notes += record.notes
        if change := _change_since(graded, work, ledger):
            result.notes.append(change)
            result.status = TO_CHECK
            result.to_run = True
    elif lost and work.files:
        found = _review_first_release(graded, work, lost)
        unflagged = {grade.name: found[grade.name] for grade in lost if grade.name in found}
        result.to_run = bool(unflagged)
    doubts = record.doubts if record else unflagged
    entries = ledger.entries_of(work.student)
    for grade in notebook.grades:
        entry = entries.get(grade.name, Entry())
        task = graded_task(grade, entry, graded, doubts.get(grade.name, ""))
        result.tasks.append(replace(task, is_waiting=True) if grade.name in unflagged else task)
    if any(task.is_open and not task.is_essay for task in result.tasks):
        result.status = TO_CHECK
    elif any(task.is_open for task in result.tasks) and result.status == MARKED:
        result.status = TO_MARK
    return result


def _change_since(graded: NotebookNode, work: Submission, ledger: Ledger) -> str | None:
    """Why a graded notebook must be run again, if it must."""
    record = graded.metadata[KEY]
    if not work.files:
        return None
    if record.digest != work.digest:
        return "the work or the tests have changed since it was graded"
    student = normalise_id(id_to_run_under(graded, work, ledger))
    # Release 0.1 did not record the ID, but a wrong one made every test doubtful.
    assumed = normalise_id(work.student) if record.doubts else student
    if record.get("run_as", assumed) != student:
        return "the IDs that the student may type have changed since it was graded"
    return None


def _review_first_release(graded: NotebookNode, work: Submission, lost: list[Grade]) -> dict:
    """The reasons to review work that the first release graded, which recorded none."""
    everything = {grade.name: _OLD for grade in lost if grade.auto_score is not None}
    try:
        _, today = work.restore()
    except (ValueError, OSError):
        return everything
    before = [cell for cell in graded.cells if is_code(cell) and cell.source.strip()]
    now = [cell for cell in today.cells if is_code(cell) and cell.source.strip()]
    if list(map(_meaning, before)) != list(map(_meaning, now)):
        return everything
    for old, new in zip(before, now, strict=True):
        new.outputs = old.outputs
    essays = {name_of(cell) for cell in today.cells if is_written(cell) and by_student(cell)}
    return {name: _OLD for name in everything if name in essays} | review_reasons(today)


def _meaning(cell: NotebookNode) -> list[str]:
    """The code without its comments, and without the three dots that an answer has replaced."""
    body = statements(cell.source) or []
    return [ast.dump(each) for each in body if not placeholder(each)]
