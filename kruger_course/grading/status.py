"""The status of one student's work: its score, whether that is final, and if not, why."""

import ast
import json
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbgrader.api import Grade, Gradebook, MissingEntry, SubmittedNotebook
from nbgrader.coursedir import CourseDirectory

from .filing import origin_of
from .folders import read_notebook
from .review import review_reasons
from .roles import KEY, by_student, is_code, is_written, name_of
from .submission import Submission, load_submission
from .usage import placeholder, statements

MARKED = "marked"
TO_MARK = "needs marking"
TO_CHECK = "needs checking"
NOT_GRADED = "not graded"
NOT_SUBMITTED = "not submitted"
BY_URGENCY = (NOT_GRADED, TO_CHECK, TO_MARK, NOT_SUBMITTED, MARKED)
_OLD = "an earlier release graded this, and may have missed some of the work: grade it again"


@dataclass
class Result:
    """One row of marks. Work that could not be graded has no score, not a zero."""

    status: str
    score: float | None = None
    penalty: float | None = None
    notes: list[str] = field(default_factory=list)
    to_run: bool = False  # whether running the notebook, or running it again, would settle anything


def result_of(course: CourseDirectory, book: Gradebook, assignment: str, student: str) -> Result:
    """The result of a student who has a folder in ``submitted``, or marks in the gradebook."""
    names = [notebook.name for notebook in book.find_assignment(assignment).notebooks]
    works = {name: load_submission(course, book, assignment, student, name) for name in names}
    try:
        entry = book.find_submission(assignment, student)
    except MissingEntry:
        entry = None
    if entry is None or not any(work.graded.exists() for work in works.values()):
        return _ungraded(list(works.values()))  # any marks belong to an earlier attempt
    parts = [_notebook_result(notebook, works[notebook.name]) for notebook in entry.notebooks]
    notes = [note for part in parts for note in part.notes]
    if any(origin_of(work.folder).late for work in works.values()):
        notes.append("handed in late")
    return Result(
        status=min((part.status for part in parts), key=BY_URGENCY.index),
        score=max(0, entry.score - entry.late_submission_penalty),
        penalty=entry.late_submission_penalty,
        notes=list(dict.fromkeys(notes)),
        to_run=any(part.to_run for part in parts),
    )


def _ungraded(works: list[Submission]) -> Result:
    try:
        for work in works:
            work.restore()
    except (ValueError, OSError) as error:
        return Result(NOT_GRADED, notes=[str(error)])
    return Result(NOT_GRADED, notes=["it has not been run: use kruger grade"], to_run=True)


def _notebook_result(notebook: SubmittedNotebook, work: Submission) -> Result:
    """The status and the notes of one notebook, without its score."""
    result = Result(MARKED)
    waiting = [grade for grade in notebook.grades if grade.needs_manual_grade]
    lost = [g for g in notebook.grades if g.manual_score is None and g.score < g.max_score]
    if not work.graded.exists():
        reasons = {grade.name: f"{work.graded.name} was not found" for grade in lost}
    elif record := json.loads(work.graded.read_bytes())["metadata"].get(KEY):
        reasons = {g.name: record["doubts"][g.name] for g in waiting if g.name in record["doubts"]}
        result.notes += record["notes"]
        if work.files and record["digest"] != work.digest:
            result.status = TO_CHECK
            result.to_run = True
            result.notes.append("the work or the tests have changed since it was graded")
    else:
        found = _review_first_release(work, lost) if lost and work.files else {}
        reasons = {grade.name: found[grade.name] for grade in lost if grade.name in found}
        result.to_run = bool(reasons)
    for grade in waiting:
        if grade.manual_score is not None:
            reasons.setdefault(grade.name, "it was graded again after you gave this mark")
    written = {cell.name for cell in notebook.notebook.solution_cells}
    if set(reasons) - written:
        result.status = TO_CHECK
    elif (waiting or reasons) and result.status == MARKED:
        result.status = TO_MARK
    for reason in dict.fromkeys(reasons.values()):
        cells = sorted(name for name in reasons if reasons[name] == reason)
        result.notes.insert(0, f"{reason} ({', '.join(cells)})")
    return result


def _review_first_release(work: Submission, lost: list[Grade]) -> dict[str, str]:
    """The reasons to review work that the first release graded, which recorded none."""
    everything = {grade.name: _OLD for grade in lost if grade.auto_score is not None}
    try:
        _, today = work.restore()
    except (ValueError, OSError):
        return everything
    graded = read_notebook(work.graded)
    before, now = (
        [cell for cell in each.cells if is_code(cell) and cell.source.strip()]
        for each in (graded, today)
    )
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
