"""One student's mark for one task, from the tests, the marking sheet and Formgrader together."""

from dataclasses import dataclass, replace

from nbformat import NotebookNode
from nbgrader.api import Grade
from nbgrader.utils import is_solution

from ..sources import digest
from .ledger import EXCUSED, WHOLE, Entry, standard_mark
from .roles import KEY, by_student, error_in, is_code, is_test, name_of


@dataclass(frozen=True)
class Task:
    """What a row of the marking sheet is about."""

    name: str
    out_of: float
    work: str  # a digest, which changes when a mark given by a person needs another look
    entry: Entry
    answer: str = ""
    automatic: float | None = None  # the mark of a test, or the zero of an untouched essay
    is_essay: bool = False
    doubt: str = ""  # why the automatic mark may be wrong
    is_waiting: bool = False  # the gradebook has no settled mark
    refusal: str = ""  # why the typed mark cannot stand, whatever its form
    formgrader_comment: str = ""

    @property
    def is_current(self) -> bool:
        """Whether a person has typed one mark, for the work as it is now."""
        return bool(self.entry.mark) and self.entry.work == self.work and not self.entry.rival

    @property
    def is_accepted(self) -> bool:
        """Whether that mark counts."""
        return self.is_current and not self.why_refused

    @property
    def why_refused(self) -> str:
        """What is wrong with the mark that was typed, if anything."""
        entry = self.entry
        if not self.is_current:
            return ""
        if self.refusal or entry.from_formgrader or entry.partner or entry.mark == EXCUSED:
            return self.refusal
        if entry.number is None:
            return f"the mark {entry.mark!r} cannot be read"
        if not 0 <= entry.number <= self.out_of:
            return f"the mark {entry.mark} is not between 0 and {self.out_of:g}"
        return ""

    @property
    def why_open(self) -> str:
        """Why a person must look. Empty if the mark is settled, or is just an unmarked essay."""
        entry = self.entry
        if entry.rival:
            return f"two marks conflict: {entry.mark} in the sheet and {entry.rival}"
        if self.is_current:
            return self.why_refused
        doubt = self.doubt if self.is_waiting else ""
        if not entry.mark:
            return doubt
        reopened = regraded(entry.mark, self.automatic)
        if self.name == WHOLE:
            reopened += ": type it again, or another, or none to withdraw it"
        return f"{reopened}; {doubt}" if doubt else reopened

    @property
    def is_open(self) -> bool:
        """Whether the task keeps the student's mark from being final."""
        return self.is_waiting or bool(self.why_open)


def regraded(mark: str, automatic: float | None) -> str:
    """Why a person's mark is open again."""
    now = "" if automatic is None else f", and its automatic mark is now {automatic:g}"
    return f"you gave {mark} before the work changed or was graded again{now}"


def graded_task(grade: Grade, entry: Entry, graded: NotebookNode | None, doubt: str) -> Task:
    """The task of one cell of a graded notebook."""
    cells = graded.cells if graded else []
    cell = next((each for each in cells if name_of(each) == grade.name), None)
    work = _digest_of_work(grade, cell, graded) if graded and cell else "missing"
    entry = _with_formgrader(entry, grade, work)
    comments = {each.name: each.manual_comment for each in grade.notebook.comments}
    # Until `enter_mark` has run, the gradebook lacks a mark that was typed into the sheet.
    is_word = bool(entry.mark) and entry.number is None
    not_entered = not is_word and entry.number != grade.manual_score
    return Task(
        name=grade.name,
        out_of=grade.max_score,
        work=work,
        entry=entry,
        answer=_answer(cell, cells) if cell else "",
        automatic=grade.auto_score,
        is_essay=grade.name in comments,
        doubt=doubt,
        is_waiting=grade.needs_manual_grade or not_entered,
        formgrader_comment=comments.get(grade.name) or "",
    )


def enter_mark(task: Task, grade: Grade) -> Entry:
    """Put the task's mark in the gradebook, or take out one that has lapsed. Returns its entry."""
    entry = task.entry
    if task.is_accepted and entry.number is not None:
        grade.manual_score = entry.number
        grade.needs_manual_grade = False
    elif not task.is_current and not entry.rival and grade.manual_score is not None:
        grade.manual_score = None  # or an old 0 would hide the marks of corrected work
        grade.needs_manual_grade = bool(entry.mark or task.doubt) or task.automatic is None
    return replace(entry, in_gradebook=grade.manual_score)


def _with_formgrader(entry: Entry, grade: Grade, work: str) -> Entry:
    """The entry, with any change that has been made in Formgrader."""
    manual = grade.manual_score
    settled = manual is not None and not grade.needs_manual_grade
    resolved_again = settled and entry.work != work and not entry.rival
    if manual == entry.in_gradebook and not resolved_again:
        return entry
    mark = standard_mark(manual)
    if entry.mark and not entry.from_formgrader and (entry.work == work or entry.rival):
        entry = entry.with_rival("" if mark in ("", entry.mark) else f"{mark} in Formgrader")
    else:
        # nbgrader unsettles a mark when it grades again, and we cannot tell what that was for.
        entry = replace(entry.with_mark(mark, work if settled else ""), from_formgrader=True)
    return replace(entry, in_gradebook=manual)


def _digest_of_work(grade: Grade, cell: NotebookNode, graded: NotebookNode) -> str:
    """Of what a person judges: an essay, or the code and its result, and any file beside them."""
    record = graded.metadata.get(KEY, {})
    if is_test(cell):
        code = [each.source for each in graded.cells if is_code(each) and not is_test(each)]
        parts = [code, grade.auto_score]
    else:
        parts = [cell.source, cell.get("attachments", {})]
    untouched_essay = not is_test(cell) and grade.auto_score is not None
    if record.get("other_files") or untouched_essay:
        parts.append(record.get("files") or record.get("digest"))
    return digest(repr(parts).encode())


def _answer(cell: NotebookNode, cells: list[NotebookNode]) -> str:
    """An essay as it was typed. For a test, the student's cells above it, and what it said."""
    if not is_test(cell):
        return cell.metadata.get(KEY, {}).get("typed", cell.source)
    place = next(index for index, each in enumerate(cells) if each is cell)
    start = max((index for index in range(place) if is_solution(cells[index])), default=0)
    parts = [each.source for each in cells[start:place] if by_student(each) or is_solution(each)]
    if error := error_in(cell):
        parts.append(f"The test said: {error.ename}: {error.evalue}")
    return "\n\n".join(parts)
