"""Solve a batch ever more finely, until two answers agree for each run."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from ...model import Model, varied
from .. import cautions
from ..codegen import vectorised
from ..drivers import check_tables
from ..failures import SimulationError
from ..simulation import solve
from ..system import system_of
from ..tolerances import ROUNDING
from .batch import Batch
from .mesh import meshes
from .purse import Purse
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


def quickly(
    model: Model, rows: pd.DataFrame, times: np.ndarray, agreement: float | None, notes: list[str]
) -> np.ndarray:
    """The runs by time and species, with NaN for any that is left to `simulate`.

    Cautions are added to `notes`.
    """
    system, shared = system_of(model), {**model.params, **model.start}
    params, start = (
        np.array([rows.get(name, np.full(len(rows), shared[name])) for name in names])
        for names in (model.params, model.start)
    )
    params = params.reshape(-1, len(rows))
    typical = varied(model, rows.median().to_dict())
    sketch, work = _sketch(typical, times[-1])
    purse, (stops, peaks, places) = Purse(len(rows), work), timetable(system, params, times[-1])
    values = [p if np.ptp(p) else p[0] for p in params]
    batch = Batch(system, values, start, times, stops, places, purse)
    result = np.full((len(rows), len(times), len(start)), np.nan)
    if system.tables:
        try:
            examples = np.unique(places, return_index=True)[1]
            notes += check_tables(system, params[:, examples, None], stops)
        except SimulationError:
            return result
    refine = partial(_refine, batch, agreement, result)
    runs = np.flatnonzero(~np.isnan(stops[places, 0]))
    if sketch is not None and runs.size:
        usual = Timetable(stops, peaks, places)
        solver: Callable = Batch.in_step
        alike = runs
        if len(stops) > 1:
            usual = timetable(system, np.array([*typical.params.values()])[:, None], times[-1])
            solver = partial(Batch.in_shifted_step, typical=usual, peaks=peaks)
            alike = runs[(peaks < times[-1]).sum(axis=1)[places[runs]] == usual.peaks.size]
        if not np.isnan(usual.stops).any():
            grids = meshes(typical, sketch, np.unique(usual.stops), purse, len(alike))
            refine(alike, (partial(solver, mesh=m, tolerance=near) for m, near in grids))
            runs = runs[np.isnan(result[runs, -1, 0])]
    solvers = (
        partial(Batch.adaptively, tolerance=tolerance, pieces=pieces)
        for pieces, tolerance in enumerate(_TOLERANCES, 1)
    )
    refine(runs, solvers)
    if result.min(initial=np.inf, where=~np.isnan(result)) < _UNDERFLOW:
        np.maximum(result, system.floors, out=result)
        notes += [cautions.held_at_zero(model.species[i]) for i in _held(batch, params, result)]
        result[_underflowed(batch, result)] = np.nan
    return result


def _sketch(typical: Model, end: float) -> tuple[np.ndarray | None, float]:
    """A typical run, if it can be finished, and its cost."""
    try:
        run = solve(typical, np.linspace(0, end, _SKETCH))
    except ValueError:
        return None, _FAILURE
    return run.states, run.work


def _refine(
    batch: Batch,
    agreement: float | None,
    result: np.ndarray,
    runs: np.ndarray,
    solvers: Iterable[Callable],
) -> None:
    """Store each answer that agrees with the one before it."""
    waiting, previous = runs, None
    for solver in solvers:
        if len(waiting) <= FEW:
            break
        answer = solver(batch.only(waiting))
        if previous is not None:
            agreed = _agree(answer, previous, agreement)
            result[waiting[agreed]] = answer.transpose(2, 0, 1)[agreed]
            # A run that has failed twice will not be cured by shorter steps.
            again = ~agreed & ~(np.isnan(answer[-1, 0]) & np.isnan(previous[-1, 0]))
            waiting, answer = waiting[again], answer.compress(again, axis=2)
        previous = answer


def _agree(answer: np.ndarray, previous: np.ndarray, agreement: float | None) -> np.ndarray:
    gaps = np.zeros(answer.shape[1:])
    for new, old in zip(answer, previous, strict=True):  # a time at once stays in the cache
        np.maximum(gaps, abs(new - old), out=gaps)
    peaks = np.maximum(answer.max(axis=0), -answer.min(axis=0))
    allowed = np.minimum(_OF_LARGEST * peaks.max(axis=0), (agreement or _OF_OWN) * peaks)
    return (gaps <= np.maximum(np.minimum(allowed, _AGREEMENT), _FINEST * peaks)).all(axis=0)


def _held(batch: Batch, params: np.ndarray, result: np.ndarray) -> list[int]:
    """The species that a run holds at zero against their rate, before they were ever positive."""
    system, found = batch.system, []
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
