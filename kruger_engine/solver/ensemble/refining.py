"""Solve a batch ever more finely, until two answers agree for each run."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from ...model import Model, varied
from ..budget import BatchBudget
from ..codegen import vectorised
from ..drivers import check_tables
from ..failures import SimulationError, message
from ..simulation import solve
from ..system import system_of
from ..tolerances import ROUNDING
from .batch import Batch
from .mesh import meshes, shifted
from .timetable import Timetable, timetable

FEW = 6  # this many runs are quicker one at a time
_TOLERANCES = (1e-6, 1e-7, 1e-9, 1e-11)  # tried in turn, until two answers agree
_AGREEMENT = 0.004  # the finer of two answers this close is taken to be within 0.005
# Small populations must agree as well as the Kruger's herds and lions do, in proportion:
_OF_LARGEST, _OF_OWN = 4e-4, 0.01  # shares of the peak of the run's largest, and of their own
_FINEST = 1e-9  # of its peak: as close as two answers for a huge population can come
_SKETCH = 1000  # points of the typical run, from which a mesh's trials take their starting states
_FAILURE = 20_000  # about the work of a run that closes in on a blow-up
_UNDERFLOW = 1e-200  # a run that gets this low is near the end of floating point

# Solves a batch, and gives the populations by time, species and run.
Method = Callable[[Batch], np.ndarray]
_ADAPTIVE = [partial(Batch.adaptively, tolerance=x, pieces=n) for n, x in enumerate(_TOLERANCES, 1)]


def solve_batch(model: Model, rows: pd.DataFrame, times: np.ndarray) -> tuple[np.ndarray, list]:
    """The runs by time and species, with NaN for any that is left to `simulate`, and cautions.

    The runs first keep in step, on ever finer meshes. The rest then choose their own steps.
    """
    system = system_of(model)
    params = _columns(rows, model.params)
    start = _columns(rows, model.start)
    table = timetable(system, params, times[-1])
    result = np.full((len(rows), len(times), len(start)), np.nan)
    examples = np.unique(table.rows, return_index=True)[1]
    try:
        notes = check_tables(system, params[:, examples, None], table.stops)
    except SimulationError:
        return result, []

    typical = varied(model, rows.median().to_dict())
    sketch, work = _sketch(typical, times[-1])
    values = [p if np.ptp(p) else p[0] for p in params]
    budget = BatchBudget(len(rows), work)
    batch = Batch(system, values, start, times, table.stops, table.rows, budget)
    runs = np.flatnonzero(~np.isnan(table.stops[table.rows, 0]))
    if sketch is not None and runs.size:
        alike, methods = _on_meshes(batch, runs, table, typical, sketch)
        for settled, states in _refine(batch, alike, methods):
            result[settled] = states
        runs = runs[np.isnan(result[runs, -1, 0])]
    for settled, states in _refine(batch, runs, _ADAPTIVE):
        result[settled] = states

    if result.min(initial=np.inf, where=~np.isnan(result)) < _UNDERFLOW:
        np.maximum(result, system.floors, out=result)
        for i in _held(batch, params, result):
            notes.append(message("held at zero", name=model.species[i]))
        result[_underflowed(batch, result)] = np.nan
    return result, notes


def _columns(rows: pd.DataFrame, defaults: Mapping[str, float]) -> np.ndarray:
    """A row for each name in `defaults`, with its value in each run."""
    values = [rows.get(name, np.full(len(rows), value)) for name, value in defaults.items()]
    return np.array(values).reshape(-1, len(rows))


def _sketch(typical: Model, end: float) -> tuple[np.ndarray | None, float]:
    """A typical run, if it can be finished, and its cost."""
    try:
        run = solve(typical, np.linspace(0, end, _SKETCH))
    except ValueError:
        return None, _FAILURE
    return run.states, run.work


def _on_meshes(
    batch: Batch, runs: np.ndarray, table: Timetable, typical: Model, sketch: np.ndarray
) -> tuple[np.ndarray, Iterable[Method]]:
    """The runs that have as many pulses as the typical one, and a method for each of its meshes."""
    end = batch.times[-1]
    usual = table
    if len(table.stops) > 1:
        usual = timetable(batch.system, np.array([*typical.params.values()])[:, None], end)
        runs = runs[(table.peaks < end).sum(axis=1)[table.rows[runs]] == usual.peaks.size]
    if np.isnan(usual.stops).any():
        return runs, []

    def in_step(mesh: np.ndarray, tolerance: float, some: Batch) -> np.ndarray:
        if usual is not table:
            mesh = shifted(mesh, usual, table.stops[some.rows], table.peaks[some.rows])
        return some.in_step(mesh, tolerance)

    grids = meshes(typical, sketch, np.unique(usual.stops), batch.budget, len(runs))
    return runs, (partial(in_step, mesh, tolerance) for mesh, tolerance in grids)


def _refine(
    batch: Batch, runs: np.ndarray, methods: Iterable[Method]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each method in turn, the runs whose answer agrees with the last, and that answer."""
    previous = None
    for method in methods:
        if len(runs) <= FEW:
            break
        answer = method(batch.only(runs))
        if previous is not None:
            agreed = _agree(answer, previous)
            yield runs[agreed], answer.transpose(2, 0, 1)[agreed]
            # A run that has failed twice will not be cured by shorter steps.
            again = ~agreed & ~(np.isnan(answer[-1, 0]) & np.isnan(previous[-1, 0]))
            runs = runs[again]
            answer = answer.compress(again, axis=2)
        previous = answer


def _agree(answer: np.ndarray, previous: np.ndarray) -> np.ndarray:
    gaps = np.zeros(answer.shape[1:])
    for new, old in zip(answer, previous, strict=True):  # a time at once stays in the cache
        np.maximum(gaps, abs(new - old), out=gaps)
    peaks = np.maximum(answer.max(axis=0), -answer.min(axis=0))
    allowed = np.minimum(_OF_LARGEST * peaks.max(axis=0), _OF_OWN * peaks)
    return (gaps <= np.maximum(np.minimum(allowed, _AGREEMENT), _FINEST * peaks)).all(axis=0)


def _held(batch: Batch, params: np.ndarray, result: np.ndarray) -> list[int]:
    """The species that a run holds at zero against their rate, before they were ever positive."""
    system = batch.system
    found = []
    for i in np.flatnonzero(system.can_vanish).tolist():
        runs = np.flatnonzero(batch.start[i] == 0)
        states = result[runs].transpose(2, 0, 1)
        parts = vectorised(system, (system.rates[i], system.gross_rates[i]))
        rate, size = parts(batch.times, states, params[:, runs, None])
        if ((rate < -ROUNDING * size) & (np.maximum.accumulate(states[i], axis=1) == 0)).any():
            found.append(i)
    return found


def _underflowed(batch: Batch, result: np.ndarray) -> np.ndarray:
    """The runs in which a population has dwindled until it had no digits left."""
    system = batch.system
    lasting = ~np.array(system.can_vanish) & (batch.start.T > 0)
    is_low = (result < _UNDERFLOW) & ((result > 0) | lasting[:, None]) & (system.floors == 0)
    return np.asarray(is_low.any(axis=(1, 2)))
