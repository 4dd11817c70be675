"""Where one student's work stands: its score, whether that is final, and if not, why."""

import ast
import json
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbgrader.api import Grade, Gradebook, MissingEntry, SubmittedNotebook
from nbgrader.coursedir import CourseDirectory

from .doubts import doubts
from .filing import origin_of
from .folders import read_notebook
from .roles import KEY, is_code, is_own, is_written, name_of
from .steps import Work
from .usage import placeholder, statements

MARKED, TO_MARK, TO_CHECK = "marked", "needs marking", "needs checking"
NOT_GRADED, NOT_SUBMITTED = "not graded", "not submitted"
_OLD = "an earlier release graded this, and may have missed some of the work: grade it again"


@dataclass
class Standing:
    """One row of marks. Work that could not be graded has no score, not a zero."""

    status: str
    score: float | None = None
    penalty: float | None = None
    notes: list[str] = field(default_factory=list)
    to_run: bool = False  # whether running the notebook, or running it again, would settle anything


def standing(course: CourseDirectory, book: Gradebook, assignment: str, student: str) -> Standing:
    """The standing of a student who has a folder in ``submitted``, or marks in the gradebook."""
    names = [notebook.name for notebook in book.find_assignment(assignment).notebooks]
    works = {name: Work(course, book, assignment, student, name) for name in names}
    try:
        submission = book.find_submission(assignment, student)
    except MissingEntry:
        submission = None
    if submission is None or not any(work.graded.exists() for work in works.values()):
        return _ungraded(list(works.values()))  # any marks belong to an earlier attempt
    penalty = submission.late_submission_penalty
    result = Standing(MARKED, max(0, submission.score - penalty), penalty)
    for notebook in submission.notebooks:
        _examine(notebook, works[notebook.name], result)
    if any(origin_of(work.folder).late for work in works.values()):
        result.notes.append("handed in late")
    result.notes = list(dict.fromkeys(result.notes))
    return result


def _ungraded(works: list[Work]) -> Standing:
    try:
        for work in works:
            work.restored()
    except (ValueError, OSError) as error:
        return Standing(NOT_GRADED, notes=[str(error)])
    return Standing(NOT_GRADED, notes=["it has not been run: use kruger grade"], to_run=True)


def _examine(notebook: SubmittedNotebook, work: Work, result: Standing) -> None:
    """Add to the result whatever is open in one notebook."""
    waiting = [grade for grade in notebook.grades if grade.needs_manual_grade]
    lost = [g for g in notebook.grades if g.manual_score is None and g.score < g.max_score]
    record = work.graded.exists() and json.loads(work.graded.read_bytes())["metadata"].get(KEY)
    if not work.graded.exists():
        reasons = {grade.name: f"{work.graded.name} was not found" for grade in lost}
    elif record:
        reasons = {g.name: record["doubts"][g.name] for g in waiting if g.name in record["doubts"]}
        result.notes += record["notes"]
        if work.versions and record["digest"] != work.digest:
            result.status, result.to_run = TO_CHECK, True
            result.notes.append("the work or the tests have changed since it was graded")
    else:
        found = _doubts_of_old(work, lost) if lost and work.versions else {}
        reasons = {grade.name: found[grade.name] for grade in lost if grade.name in found}
        result.to_run |= bool(reasons)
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


def _doubts_of_old(work: Work, lost: list[Grade]) -> dict[str, str]:
    """The doubts about work that the first release graded, which kept no record of any."""
    everything = {grade.name: _OLD for grade in lost if grade.auto_score is not None}
    try:
        today = work.restored()[1]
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
    essays = {name_of(cell) for cell in today.cells if is_written(cell) and is_own(cell)}
    return {name: _OLD for name in everything if name in essays} | doubts(today)


def _meaning(cell: NotebookNode) -> list[str]:
    """The code without its comments, and without the three dots that an answer has replaced."""
    body = statements(cell.source) or []
    return [ast.dump(each) for each in body if not placeholder(each)]
