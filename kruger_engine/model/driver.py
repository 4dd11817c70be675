"""A table of measured values, such as rainfall, as a term in a model's rates."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
import sympy as sp


class Table(sp.AtomicExpr):
    """Rising times and their values. To SymPy it is one atom, however long it is."""

    __slots__ = ("times", "values")
    is_commutative = True

    def __new__(cls, times: Iterable[float], values: Iterable[float]) -> Self:
        table = super().__new__(cls)
        table.times = tuple(map(float, times))
        table.values = tuple(map(float, values))
        return table

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.times, self.values

    _hashable_content = __getnewargs__

    @property
    def end(self) -> float:
        """The last value holds for as long as the one before it did. A lone one holds for ever."""
        return 2 * self.times[-1] - self.times[-2] if len(self.times) > 1 else np.inf

    @property
    def edges(self) -> list[float]:
        """The times at which the table begins, changes its value, and ends."""
        return [self.times[i] for i in self._changes()] + [self.end]

    @property
    def entries(self) -> list[float]:
        """The value before, between and after the `edges`. Outside the table it is the nearest."""
        return [self.values[0], *[self.values[i] for i in self._changes()], self.values[-1]]

    def _changes(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.values, prepend=np.nan) != 0)

    def _sympystr(self, printer: Any) -> str:
        return f"<{len(self.times)} values>"

    def _sympyrepr(self, printer: Any) -> str:
        return f"Table({self.times}, {self.values})"


class Driver(sp.Function):
    """``Driver(time, table)`` is the value in the last row of the table that time has reached."""

    @classmethod
    def eval(cls, time: sp.Expr, table: Table) -> sp.Expr | None:
        if not (time.is_Number and time.is_finite):
            return None
        row = int(np.searchsorted(table.times, float(time), side="right")) - 1
        return sp.Float(table.values[row]) if row >= 0 else sp.nan

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        shown = rf"\mathrm{{driver}}({printer._print(self.args[0])})"
        return shown if exp is None else f"{shown}^{{{exp}}}"


def driver(series: pd.Series | Mapping[float, float]) -> sp.Expr:
    """Turn a table, such as each year's rainfall, into an expression in ``kl.t``.

    Parameters
    ----------
    series
        The values, indexed by time since the start of the run. Each holds from its index to the
        next, and the last for as long as the one before it. For a table by calendar year,
        subtract the year of t = 0 from its index; a column of a census knows that year itself.

    Notes
    -----
    A run that starts before the table does is refused. One that outlasts it keeps the last value,
    with a warning. ``rain.subs(kl.t, kl.t - lag)`` delays a driver.
    """
    if not isinstance(series, pd.Series | Mapping) or not len(series):
        raise TypeError(
            "A driver needs one column of values, indexed by time, such as "
            "pd.Series([540, 610, 480], index=[0, 1, 2])."
        )
    column = pd.Series(series)
    if not pd.api.types.is_numeric_dtype(column.index) or not np.isfinite(column.index).all():
        raise ValueError("A driver's index must be numbers: the times since the start of the run.")
    if column.index.has_duplicates:
        twice = column.index[column.index.duplicated()][0]
        raise ValueError(f"A driver has two values for t = {twice:g}. Keep one.")
    column = pd.to_numeric(column, errors="coerce").astype(float).sort_index()
    if not np.isfinite(column).all():
        raise ValueError(
            f"A driver has no number at t = {np.isfinite(column).idxmin():g}. Fill the gap, or "
            "leave it out with .dropna(), so that the value before it holds on."
        )
    origin = getattr(series, "attrs", {}).get("t0", 0)
    first = column.index[0]
    is_by_year = abs(first - origin) < abs(first)  # pandas keeps "t0" after it has been subtracted
    return Driver(sp.Symbol("t"), Table(column.index - origin * is_by_year, column))
