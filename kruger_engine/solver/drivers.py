"""Find where a run reads a driver outside its table."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from .codegen import vectorised
from .failures import failure, message
from .pieces import If, Row
from .system import System


def check_tables(system: System, params: Any, edges: np.ndarray) -> list[str]:
    """Refuse a run that starts before a table, and caution one that outlasts it.

    `edges` rise along their last axis from 0 to the end, and include every jump of the rates.
    """
    if not system.tables:
        return []
    found = []
    middles = (edges[..., 1:] + edges[..., :-1]) / 2
    lasts = np.diff(edges) > 0
    for row, is_read in _lookups(system):
        table = system.tables[int(row.args[1])]
        time, read = vectorised(system, (row.args[0], is_read))(middles, (), params)
        read = lasts & (read != 0)
        if (early := read & (time < table.times[0])).any():
            raise failure("before the table", t=edges[..., :-1][early].min(), first=table.times[0])
        if (read & (time >= table.end)).any():
            found.append(message("past the table", end=table.end, value=table.values[-1]))
    return found


@lru_cache(maxsize=256)
def _lookups(system: System) -> list[tuple[Row, sp.Expr]]:
    """Each place where a table is read, and an expression in time that is 0 while it is unused."""

    def in_time(test: sp.Expr) -> bool:
        return not test.has(*system.states, *system.sides)

    def search(part: sp.Expr, used: sp.Expr) -> Iterator[tuple[Row, sp.Expr]]:
        if isinstance(part, Row):
            yield part, used
        if isinstance(part, If) and in_time(part.args[0]):
            test, yes, no = part.args
            yield from search(test, used)
            yield from search(yes, If(test, used, 0))
            yield from search(no, If(test, 0, used))
        elif part.has(Row):
            gates = [a for a in sp.Mul.make_args(part) if isinstance(a, If) and not a.has(Row)]
            for arg in part.args:
                yield from search(arg, used * sp.Mul(*filter(in_time, gates)))

    parts = (*system.rates, *system.guards)
    return list(dict.fromkeys(each for part in parts for each in search(part, sp.S.One)))
