"""Turn a run into what is counted: the species, and the measured and summed quantities.

The solvers know nothing of these. They run `with_totals(model)`, and `read_columns` does the rest.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from ..model import Model
from ..model.definition import unchecked
from .codegen import vectorised
from .system import system_of


def with_totals(model: Model) -> Model:
    """A plain model, in which the running total of each summed quantity is one more variable."""
    return unchecked(
        model,
        rates={**model.rates, **model.summed},
        start={**model.start, **dict.fromkeys(model.summed, 0.0)},
        signed=(*model.signed, *model.summed),
        measured={},
        summed={},
        start_formulas={},
    )


def times_needed(model: Model, times: np.ndarray, rows: Any = None) -> np.ndarray:
    """The times and, if anything is summed, after them the beginning of each one's period.

    A period begins at the table's row before. Between `rows`, and after the last, it slides along,
    so that a curve passes through the totals at the rows. By default, the rows are the times.
    """
    if not model.summed:
        return times
    ends = np.union1d(0, np.maximum(np.asarray(times if rows is None else rows, dtype=float), 0))
    beyond = np.maximum(times - ends[-1], 0) if len(ends) > 1 else 0
    return np.append(times, np.interp(times, ends, np.append(0, ends[:-1])) + beyond)


def read_columns(
    model: Model, times: np.ndarray, states: np.ndarray, params: Mapping[str, Any]
) -> np.ndarray:
    """The model's columns at `times`, from a run of `with_totals` at `times_needed`.

    `states` may be a stack of runs, and a parameter then a column with a value for each.
    """
    if not model.measured and not model.summed:
        return states
    count = len(model.species)
    now = states[..., : len(times), :]
    before = states[..., -len(times) :, :]
    readings = evaluate(model, model.measured, times, np.moveaxis(now, -1, 0)[:count], params)
    measured = [np.broadcast_to(each, now.shape[:-1])[..., None] for each in readings]
    return np.concatenate([now[..., :count], *measured, (now - before)[..., count:]], axis=-1)


@np.errstate(all="ignore")
def evaluate(
    model: Model, formulas: Mapping[str, sp.Expr], t: Any, states: Any, params: Mapping[str, Any]
) -> list[Any]:
    """Formulas in a model's names, for arrays of values. They are compiled as rates would be."""
    rates = {**dict.fromkeys(model.species, sp.S.Zero), **{f" {n}": f for n, f in formulas.items()}}
    system = system_of(unchecked(model, rates=rates))
    function = vectorised(system, system.rates[len(model.species) :])
    values = [np.asarray(params[name], dtype=float) for name in model.params]
    return function(t, [*states, *[0.0] * len(formulas)], values)
