"""One screen about a graded assignment: who needs attention, and what the class got wrong."""

import re
import textwrap
from collections import Counter

from .collecting import UNMATCHED
from .exporting import FILE
from .folders import Assignment, read_notebook
from .ledger import key_of
from .results import Row
from .roles import is_code, is_test, name_of
from .sheet_reader import Sheet
from .status import BY_URGENCY, TO_CHECK

WIDTH = 100
MAX_LINES = 6  # of one list, so that the whole summary fits a screen
_ITEM = textwrap.TextWrapper(WIDTH, "  ", "      ", max_lines=2, break_on_hyphens=False)


def summary(assignment: Assignment, rows: list[Row], left: dict, sheet: Sheet | None) -> str:
    """The text to print. `left` says why each file that was not filed was not."""
    name = assignment.name
    rows = sorted(rows, key=lambda row: BY_URGENCY.index(row.result.status))
    counts = Counter(row.result.status for row in rows)
    lines = [f"{name}: " + ", ".join(f"{status} {n}" for status, n in counts.items())]
    if left:
        lines += ["", f"Not filed. Rename each in {UNMATCHED}/{name} to its student's ID:"]
        lines += _at_most([f"{file}: {why}" for file, why in left.items()], "that folder")
    if sheet and (refused := _refused(sheet, rows)):
        lines += ["", "Refused in the sheet:", *_at_most(refused, "its yellow cells")]
    absent = [row for row in rows if not row.filed_as and not row.decision]
    if noted := [row for row in rows if row.filed_as and row.result.all_notes]:
        notes = [f"{row.student.id}, {row.result.status}: {row.result.all_notes}" for row in noted]
        lines += ["", "Look at:", *_at_most(notes, f"the notes in {FILE}")]
    if absent:
        unless = ", unless unmatched or in a group" if absent[0].result.status == TO_CHECK else ""
        names = ", ".join(row.student.id for row in absent)
        lines += ["", textwrap.shorten(f"No work{unless}: {names}", WIDTH)]
    lines += _tasks(assignment)
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines)


def _at_most(items: list[str], rest: str) -> list[str]:
    lines = [line for item in items[:MAX_LINES] for line in _ITEM.wrap(item)]
    more = len(items) - MAX_LINES
    return [*lines, f"  and {more} more: see {rest}"] if more > 0 else lines


def _refused(sheet: Sheet, rows: list[Row]) -> list[str]:
    """What is wrong with each row of the sheet whose mark does not count, by its number."""
    tasks = {key_of(row.key, task.name): task for row in rows for task in row.result.tasks}
    refused = []
    for key, copies in sheet.rows.items():
        why = tasks[key].why_refused if key in tasks else "nobody in the class has this ID"
        student, _, task = key.partition("\t")
        if why and (numbers := [str(copy.number) for copy in copies if copy.mark]):
            refused.append(f"row {' and '.join(numbers)} ({student}, {task}): {why}")
    return refused


def _tasks(assignment: Assignment) -> list[str]:
    """For each test, how many students lost marks, beside the heading of its task."""
    handout = assignment.notebook()
    notebooks = assignment.book.notebook_submissions(handout.stem, assignment.name)
    graded = [each for each in notebooks if any(g.auto_score is not None for g in each.grades)]
    lost = Counter(g.name for each in graded for g in each.grades if g.score < g.max_score)
    lines = []
    heading = ""
    for cell in read_notebook(handout).cells:
        if not is_code(cell):
            heading = [heading, *re.findall(r"(?m)^#+ (.*)", cell.source)][-1]
        elif is_test(cell) and cell.metadata.nbgrader.points:
            lines.append(f"  {lost[name_of(cell)]:3} of {len(graded)}  {heading} ({name_of(cell)})")
    return ["", "Lost marks:", *lines] if graded else []
