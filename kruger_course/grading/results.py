"""The results of a whole class, with those who were excused, in a group, or handed in nothing."""

from collections import defaultdict
from dataclasses import dataclass, replace

from kruger_lib.marking import normalise_id

from ..sources import digest
from . import status
from .class_list import Student
from .collecting import UNMATCHED, students_in
from .downloads import is_clutter
from .filing import origin_of
from .folders import Assignment
from .ledger import EXCUSED, WHOLE, Entry, Ledger
from .matching import group_name
from .status import Result, result_of
from .submission import digest_of_files, submissions_of
from .tasks import Task


@dataclass(frozen=True)
class Row:
    """One student's marks for one assignment."""

    assignment: str
    student: Student
    result: Result
    max_score: float
    filed_as: str | None  # the name of the student's folder, if they handed anything in
    decision: Task | None = None  # a mark for the whole, which overrides those of the tasks

    @property
    def key(self) -> str:
        """The student's ID, in the form for comparing."""
        return normalise_id(self.student.id)

    @property
    def is_graded(self) -> bool:
        """Whether a notebook has been run, so that its tasks have marks of their own."""
        return any(task.name != WHOLE and task.out_of for task in self.result.tasks)


def class_results(assignment: Assignment, ledger: Ledger) -> list[Row]:
    """A row for each student, if anything has been handed in for the assignment."""
    recorded = assignment.book.find_assignment(assignment.name)
    out_of = recorded.max_score
    handed_in = {*assignment.submitters(), *(each.student_id for each in recorded.submissions)}
    unfiled = _unfiled(assignment, handed_in)
    if not handed_in and not unfiled:
        return []
    spellings = defaultdict(list)
    for student in [*students_in(assignment.book), *map(Student, sorted(handed_in))]:
        spellings[normalise_id(student.id)].append(student)
    rows = []
    groups = []
    for same_student in spellings.values():
        student = max(same_student, key=lambda each: each.is_named)
        folders = sorted({each.id for each in same_student} & handed_in)
        result = Result(status.NOT_SUBMITTED, 0, 0)
        if folders:
            result = result_of(assignment, folders[0], ledger)
            origin = origin_of(assignment.folder("submitted", folders[0]))
            if group := group_name(origin.return_as, student):
                result.notes.append(f"it was handed in as {group}, which may be a group")
                groups.append(f"{group} (filed under {student.id})")
        if len(folders) > 1:
            result.status = status.TO_CHECK
            result.notes.insert(0, f"there is work under {' and under '.join(folders)}")
        works = [work for each in folders for work in submissions_of(assignment, each).values()]
        files = digest_of_files([file for work in works for file in work.files])
        result.tasks += _other_tasks(result, ledger.entries_of(student.id), out_of, files)
        rows.append(Row(assignment.name, student, result, out_of, min(folders, default=None)))
    rows = [row if row.filed_as else _absent(row, unfiled, groups) for row in rows]
    decided = {row.key: _decided(row) for row in rows}
    return [_credited(row, decided) for row in decided.values()]


def _other_tasks(result: Result, entries: dict[str, Entry], out_of: float, work: str) -> list[Task]:
    """The row for the whole assignment, and any that were typed for a task that is not there."""
    tasks = [Task(WHOLE, out_of, work, entries.get(WHOLE, Entry()))]
    graded = [task.name for task in result.tasks]
    for name, entry in entries.items():
        if name not in (WHOLE, *graded):
            refusal = f"the task must be one of: {', '.join([*graded, WHOLE])}"
            tasks.append(Task(name, 0, entry.work, entry, refusal=refusal))
    return tasks


def _absent(row: Row, unfiled: list[str], groups: list[str]) -> Row:
    """Nobody gets a zero for handing in nothing while some work may be theirs."""
    if unfiled:
        why = f"nothing was found, but it may be a file that fits nobody, such as {unfiled[0]}"
    elif groups:
        why = f"nothing was found, but the student may be in a group: {', '.join(groups)}"
    else:
        return row
    return replace(row, result=Result(status.TO_CHECK, notes=[why], tasks=row.result.tasks))


def _decided(row: Row) -> Row:
    """Apply a mark for the whole assignment, or the word that excuses the student."""
    tasks = row.result.tasks
    whole = next(task for task in tasks if task.name == WHOLE)
    decisions = [t for t in tasks if t.is_accepted and (t is whole or t.entry.number is None)]
    marks = sorted({task.entry.mark for task in decisions})
    if len(marks) > 1:
        return _refused(row, decisions, f"the marks {' and '.join(marks)} conflict: clear one")
    if whole.why_open or not decisions:
        statuses = [row.result.status]
        if any(task.why_open and (task is whole or task.refusal) for task in tasks):
            statuses.append(status.TO_CHECK)
        urgent = min(statuses, key=status.BY_URGENCY.index)
        return replace(row, result=replace(row.result, status=urgent))
    entry = decisions[0].entry
    if entry.mark == EXCUSED:
        result = Result(status.EXCUSED, tasks=tasks)
    else:
        result = Result(status.MARKED, entry.number, 0, ["marked as a whole"], tasks=tasks)
    return replace(row, result=result, decision=decisions[0])


def _credited(row: Row, rows: dict[str, Row]) -> Row:
    """Give a member of a group the result of the one who handed its work in."""
    if not row.decision or not row.decision.entry.partner:
        return row
    partner = rows.get(row.decision.entry.partner)
    if not partner or not partner.filed_as:
        why = f"nobody with the ID {row.decision.entry.partner!r} has handed in work"
        return _refused(row, [row.decision], why)
    if partner.decision and partner.decision.entry.number is None:
        why = f"{partner.student.id} has no mark of their own to share"
        return _refused(row, [row.decision], why)
    notes = [f"credited with the work of {partner.student.id}"]
    return replace(row, result=replace(partner.result, notes=notes, tasks=row.result.tasks))


def _refused(row: Row, refused: list[Task], why: str) -> Row:
    tasks = [replace(task, refusal=why) if task in refused else task for task in row.result.tasks]
    return replace(row, result=Result(status.TO_CHECK, tasks=tasks), decision=None)


def _unfiled(assignment: Assignment, handed_in: set[str]) -> list[str]:
    """Files for the assignment that are in no student's folder, so that anyone's may be there."""
    root, name = assignment.root, assignment.name
    others = [each.name for each in assignment.book.assignments if each.name != name]
    found = [path for path in (root / UNMATCHED / name).rglob("*") if path.is_file()]
    folders = {assignment.folder("submitted", student) for student in handed_in}
    misfiled = []
    for path in (root / assignment.course.submitted_directory).rglob("*.ipynb"):
        where = path.relative_to(root).as_posix()
        may_be_ours = name in where or (handed_in and not any(other in where for other in others))
        if may_be_ours and not folders & set(path.parents) and not is_clutter(where):
            misfiled.append(path)
    filed = {each for folder in folders for each in origin_of(folder).seen} if misfiled else set()
    found += [path for path in misfiled if digest(path.read_bytes()) not in filed]
    names = sorted(path.relative_to(root).as_posix() for path in found)
    return [each for each in names if not is_clutter(each)]
