"""One screen about a graded assignment: who needs attention, and what the class got wrong."""

import re
import textwrap
from collections import Counter
from pathlib import Path

from nbgrader.api import Gradebook

from .collecting import UNMATCHED
from .exporting import FILE
from .folders import read_notebook
from .results import Row
from .roles import is_code, is_test, name_of
from .status import BY_URGENCY, TO_CHECK

WIDTH = 100
MAX_LINES = 6  # of one list, so that the whole summary fits a screen
_ITEM = textwrap.TextWrapper(WIDTH, "  ", "      ", max_lines=2, break_on_hyphens=False)


def summary(
    book: Gradebook, handout: Path, rows: list[Row], left: dict[str, str], refused: list[str]
) -> str:
    """The text to print. `left` says why each file that was not filed was not."""
    assignment = handout.parent.name
    rows = sorted(rows, key=lambda row: BY_URGENCY.index(row.result.status))
    counts = Counter(row.result.status for row in rows)
    lines = [f"{assignment}: " + ", ".join(f"{status} {n}" for status, n in counts.items())]
    if left:
        lines += ["", f"Not filed. Rename each in {UNMATCHED}/{assignment} to its student's ID:"]
        lines += _at_most([f"{name}: {why}" for name, why in left.items()], "that folder")
    if refused:
        lines += ["", "Refused in the sheet:", *_at_most(refused, "its yellow cells")]
    absent = [row for row in rows if not row.filed_as and not row.decision]
    if noted := [row for row in rows if row.filed_as and row.result.all_notes]:
        notes = [f"{row.student.id}, {row.result.status}: {row.result.all_notes}" for row in noted]
        lines += ["", "Look at:", *_at_most(notes, f"the notes in {FILE}")]
    if absent:
        unless = ", unless unmatched or in a group" if absent[0].result.status == TO_CHECK else ""
        names = ", ".join(row.student.id for row in absent)
        lines += ["", textwrap.shorten(f"No work{unless}: {names}", WIDTH)]
    lines += _tasks(book, handout)
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines)


def _at_most(items: list[str], rest: str) -> list[str]:
    lines = [line for item in items[:MAX_LINES] for line in _ITEM.wrap(item)]
    more = len(items) - MAX_LINES
    return [*lines, f"  and {more} more: see {rest}"] if more > 0 else lines


def _tasks(book: Gradebook, handout: Path) -> list[str]:
    """For each test, how many students lost marks, beside the heading of its task."""
    graded = [
        {grade.name: grade.score < grade.max_score for grade in notebook.grades}
        for notebook in book.notebook_submissions(handout.stem, handout.parent.name)
        if any(grade.auto_score is not None for grade in notebook.grades)
    ]
    lines = []
    heading = ""
    for cell in read_notebook(handout).cells:
        if not is_code(cell):
            heading = [heading, *re.findall(r"(?m)^#+ (.*)", cell.source)][-1]
        elif is_test(cell) and cell.metadata.nbgrader.points:
            lost = sum(marks[name_of(cell)] for marks in graded)
            lines.append(f"  {lost:3} of {len(graded)}  {heading} ({name_of(cell)})")
    return ["", "Lost marks:", *lines] if graded else []
