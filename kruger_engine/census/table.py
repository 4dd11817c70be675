"""A table that has been found in a file, and its columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from .cells import Cell, Row, Value
from .headings import name_of

_ANY_DIGIT = str.maketrans("023456789", "111111111")
_LEADING_ZERO = re.compile(r"(?m)^([-+]?)0")  # 0.123 has one reading, where 1.123 has two
_MOST_CHOICES = 20  # to list in a message


@dataclass(frozen=True)
class Column:
    """A column's distinct values, so that each is read once however often it occurs.

    `first_rows` says where each value first stands, and `codes` which value each row has, or -1.
    """

    name: str
    values: list[Value]
    first_rows: np.ndarray
    codes: np.ndarray

    def cell(self, place: int) -> Cell:
        """The first cell that holds one of the values."""
        return Cell(self.values[place], int(self.first_rows[place]), self.name)

    def cells(self) -> list[Cell]:
        return [self.cell(place) for place in range(len(self.values))]

    @cached_property
    def examples(self) -> list[Cell]:
        """The first cell of each form. Cells that differ only in their digits are read alike."""
        text = "\n".join([v if isinstance(v, str) else f"\t{v}" for v in self.values])
        forms = _LEADING_ZERO.sub(r"\1\r", text).translate(_ANY_DIGIT).split("\n")
        places = dict(zip(forms[::-1], range(len(self.values))[::-1], strict=False))
        return [self.cell(place) for place in sorted(places.values())]

    def keeping(self, test: Callable[[Value], bool]) -> "Column":
        """The column without the values that fail a test."""
        kept = np.array([*map(test, self.values), False])
        if kept[:-1].all():
            return self  # with its examples, which take long to find
        codes = np.where(kept, np.cumsum(kept) - 1, -1)[self.codes]
        return Column(self.name, [*compress(self.values, kept)], self.first_rows[kept[:-1]], codes)

    def by_row(self, results: Sequence[float] | np.ndarray) -> np.ndarray:
        """Spread a number for each value over the rows, with NaN where there is no value."""
        return np.append(results, np.nan)[self.codes]


@dataclass(frozen=True)
class Table:
    """Rows of data under their names."""

    names: list[str]  # of the columns, with "" where there is none
    headings: list[str]  # the same as the file gives them, units included
    rows: list[Row]
    times: tuple[int, ...] = ()  # the column of times, then any of months and days that complete it
    years: dict[int, int] = field(default_factory=dict)  # by column, if they go across the page
    ignored: frozenset[int] = frozenset()  # the columns that hold no counts, such as row numbers
    _columns: dict[int, Column] = field(default_factory=dict, init=False)

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each row's number in the file."""
        return np.array([row.number for row in self.rows])

    def column(self, place: int) -> Column:
        if place not in self._columns:
            try:
                values = [row.values[place] for row in self.rows]
            except IndexError:  # a row may stop at its last filled cell
                values = [row[place] for row in self.rows]
            codes, distinct = pd.factorize(np.array(values, dtype=object))
            first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
            name = self.names[place] or f"number {place + 1}"
            codes = codes.astype(np.int32)
            self._columns[place] = Column(name, distinct.tolist(), self.numbers[first], codes)
        return self._columns[place]

    def others(self) -> list[int]:
        """The columns that neither give the time nor have been set aside."""
        taken = {*self.times, *self.years, *self.ignored}
        return [place for place in range(len(self.names)) if place not in taken]

    def with_rows(self, place: int, kept: Sequence[bool]) -> "Table":
        """The table of some rows. `kept` has an entry for each distinct value of one column."""
        return replace(self, rows=[*compress(self.rows, np.array(kept)[self.column(place).codes])])


def find(names: Sequence[str], name: str, argument: str, kind: str = "column") -> int:
    """The place of a name that an argument of `read_census` gives."""
    if name_of(name) not in filter(None, names):
        raise ValueError(f"{argument}={name!r} is not a {kind}. The choices are {listed(names)}.")
    return names.index(name_of(name))


def listed(names: Sequence[str]) -> str:
    """Some names, for a message."""
    shown = [repr(name[:60]) for name in dict.fromkeys(names) if name]
    more = f" and {len(shown) - _MOST_CHOICES:,} more" if len(shown) > _MOST_CHOICES else ""
    return ", ".join(shown[:_MOST_CHOICES]) + more
