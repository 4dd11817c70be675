"""The tags that give a master notebook's cells their roles."""

from collections.abc import Iterable, MutableMapping
from typing import Any

Cell = MutableMapping[str, Any]

# Markdown cells with these tags are set apart in a box, under this heading.
CALLOUTS = {
    "plan": "In this chapter",
    "predict": "Predict",
    "try": "Try this",
    "aside": "Aside",
    "halfway": "Halfway: a good place to stop",
}
# Cells with these tags stay folded until the reader asks for them.
FOLDS = {
    "notice": "What to notice",
    "audit": "Checking the paper",
    "hint": "Hint",
    "solution": "Solution",
}
# In a notebook, so does the result of a prediction. The page holds that back with a script.
_SUMMARIES = {**FOLDS, "reveal": "Open after you have predicted"}
# Such as 3.1, or P.1 in a lesson that has no number.
EXERCISE_NUMBER = r"[A-Z\d]+\.\d+"


def tagged(cell: Cell, *tags: str) -> bool:
    """Whether the cell has any of the tags."""
    return any(tag in cell["metadata"].get("tags", []) for tag in tags)


def tag_among(tags: Iterable[str], cell: Cell) -> str | None:
    """The first of the tags that the cell has, if any."""
    return next((tag for tag in tags if tagged(cell, tag)), None)


def fold(tag: str) -> tuple[str, str]:
    """The HTML that opens and closes a folded block. It needs no script and works by keyboard."""
    return f'<details class="kl-fold kl-{tag}"><summary>{_SUMMARIES[tag]}</summary>', "</details>"
