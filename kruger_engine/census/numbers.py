"""Read numbers, whichever way their decimals and thousands are marked."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from .cells import Cell, Notes, Value, without_footnote
from .headings import WORDS
from .table import Column

GAPS = set(WORDS["gap"])


def _pattern(point: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{other} '’])\d{{3}}(?:\1\d{{3}})*"
    return re.compile(
        rf"[-+]?(?:(?:{grouped})(?:[{point}]\d+)?"
        rf"|(?:\d+(?:[{point}]\d+)?|[{point}]\d+)(?:[eE][-+]?\d+)?)"
    )


_PLAIN = re.compile(r"\d+(\.(?:\d\d?|\d{4,}))?")
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(value: Value) -> dict[str, float]:
    """The number that a value stands for, under each decimal mark that makes sense of it."""
    if isinstance(value, float):
        return dict.fromkeys(_PATTERNS, value)
    if not isinstance(value, str) or len(value) > 60:
        return {}
    if plain := _PLAIN.fullmatch(value):  # most cells, and much quicker
        return {".": float(value)} if plain[1] else dict.fromkeys(_PATTERNS, float(value))
    text = re.sub(r"^(\d+)\.$", r"\1", without_footnote(value))
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_gap(value: Value, missing: Sequence[str] = ()) -> bool:
    if not missing and isinstance(value, str) and value[-1:].isdecimal():
        return False  # most cells, and much quicker
    if isinstance(value, str) and (
        without_footnote(value).lower() in GAPS or value.lower() in missing
    ):
        return True
    return any(readings(each).get(".") in readings(value).values() for each in missing)


def decimal_marks(cells: Iterable[Cell]) -> dict[str, Cell]:
    """Each decimal mark that some cell can only be read with, and the first such cell."""
    found: dict[str, Cell] = {}
    for cell in cells:
        if len(marks := readings(cell.value)) == 1:
            found.setdefault(next(iter(marks)), cell)
    return found


def read_numbers(
    column: Column,
    decimal: str | None,
    hint: str | None,
    separator: str,
    notes: Notes,
    beside: Sequence[Cell] = (),
) -> np.ndarray:
    """A number for each value. `decimal` is the user's mark, and `hint` that of other columns.

    `beside` has the cells of any other columns that hold the same series.
    """
    cells = column.examples
    own = decimal_marks(cells)
    if len(own) == 2 and not decimal:
        first, second = sorted(own.values(), key=lambda cell: cell.row)
        raise second.error(
            f"has a different decimal mark from {first}. Use one mark throughout the column."
        )
    choices = [readings(cell.value) for cell in cells]
    mark = decimal or next(iter(own), hint)
    ambiguous = (c for c, o in zip(cells, choices, strict=True) if len(set(o.values())) > 1)
    unsure = next(ambiguous, None)
    if unsure and not decimal:
        both = readings(unsure.value)
        # In a column such as 987, 1.234 the point is as likely to mark thousands.
        series = chain(choices, (readings(cell.value) for cell in beside))
        hundreds = any(100 <= o.get(".", 0) < 1000 and o.get(",") == o["."] for o in series)
        commas = any("," in str(cell.value) for cell in cells)
        if not mark and (commas or hundreds or separator == ";"):
            raise unsure.error(
                f'could be {both["."]:g} or {both[","]:g}. Give decimal="." for the first, '
                'or decimal="," for the second.'
            )
        taken = both[mark or "."]
        if abs(taken) >= 1000 or (not own and hundreds) or (not mark and separator != ","):
            notes.add(f"Read {unsure} as {taken:g}. If that is wrong, give decimal=.", warn=True)
    mark = mark or "."
    for cell, choice in zip(cells, choices, strict=True):
        if mark not in choice:
            raise cell.error(f'is not a number with decimal="{mark}". Correct one or the other.')
        if isinstance(cell.value, str) and without_footnote(cell.value) != cell.value:
            notes.add(f"Read {cell} and any like it without the footnote mark.", warn=True)
    as_python = all(_python_reads(c.value, mark) for c in cells)
    numbers = np.array([float(v) if as_python else readings(v)[mark] for v in column.values])  # type: ignore[arg-type]
    if (infinite := np.isinf(numbers)).any():
        raise column.cell(int(infinite.argmax())).error("is too large. Correct it in the file.")
    return numbers


def _python_reads(value: Value, mark: str) -> bool:
    """Whether ``float``, which is far quicker, gives the right reading of every such value."""
    pattern = r"-?\d+(\.\d+)?([eE][-+]?\d+)?" if mark == "." else r"-?\d+"
    return not isinstance(value, str) or bool(re.fullmatch(pattern, value))
