"""Lay out steps for a whole batch of runs: short where a typical run needs them, long elsewhere."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...model import Model
from ..budget import BatchBudget
from ..system import system_of
from .batch_step import take_step
from .timetable import Timetable

_ERROR = 2e-5  # the relative error of one step on the coarsest mesh
_CLOSE = 1e-4  # the tolerance for thresholds on that mesh, which shrinks as the error does
_GROWTH = 2  # steps may lengthen by this much per unit of time, so none leaps into a pulse
# The steps of each mesh, for one of the coarsest. Any closer, and two could round to the same.
_FINENESS = (1, 1.5, 2.5, 5)
_MOST = 200_000  # trial intervals; a run that needs more gains nothing from a shared mesh
_HALVINGS = 40  # enough to bring any interval down to the resolution of time
_FEWEST_STEPS = 40  # other runs may be busy where the typical one is quiet


def meshes(
    typical: Model, sketch: np.ndarray, stops: np.ndarray, budget: BatchBudget, runs: int
) -> Iterator[tuple[np.ndarray, float]]:
    """Ever finer sets of times, each including the stops, and a tolerance for thresholds to match.

    `sketch` is the typical run at evenly spaced times. There are no meshes if that run is unruly,
    and none that the budget could not pay for.
    """
    try:
        times, steps = _step_lengths(typical, sketch, stops, budget)
    except ValueError:
        return
    centres = _GROWTH * (times[1:] + times[:-1]) / 2
    steps = np.minimum.accumulate(steps - centres) + centres
    steps = np.minimum.accumulate((steps + centres)[::-1])[::-1] - centres
    count = np.append(0, np.cumsum(np.diff(times) / steps))
    for fineness in _FINENESS:
        # The first mesh is no use without the second.
        if not budget.covers(max(fineness, sum(_FINENESS[:2])) * count[-1], runs):
            return
        places = [
            np.linspace(a, b, int(np.ceil(fineness * np.ceil(b - a))) + 1)[1:-1]
            for a, b in pairwise(np.interp(stops, times, count))
        ]
        mesh = np.union1d(stops, np.interp(np.concatenate(places), count, times))
        yield mesh, _CLOSE / fineness**5


def shifted(
    mesh: np.ndarray, typical: Timetable, stops: np.ndarray, peaks: np.ndarray
) -> np.ndarray:
    """A column of times for each run: its own stops, and the mesh moved with the nearest peak."""
    times = np.setdiff1d(mesh, typical.stops)
    usual = typical.peaks[0]
    moved = np.tile(times, (len(stops), 1))
    if usual.size:
        nearest = np.searchsorted((usual[1:] + usual[:-1]) / 2, times)
        moved = np.clip(moved + (peaks[:, : len(usual)] - usual)[:, nearest], 0, mesh[-1])
    return np.ascontiguousarray(np.sort(np.hstack([moved, stops[:, :-1]]), kind="stable").T)


def _step_lengths(
    model: Model, sketch: np.ndarray, stops: np.ndarray, budget: BatchBudget
) -> tuple[np.ndarray, np.ndarray]:
    """Short intervals that cover the run, and the length of step that each could afford."""
    system = system_of(model)
    params = np.array(list(model.params.values()))
    end = stops[-1]
    grid = np.linspace(0, end, len(sketch))
    times = np.unique([np.linspace(a, b, 9) for a, b in pairwise(stops)])
    # Each interval is tried as a run of its own, from roughly the right state, and halved if poor.
    for _ in range(_HALVINGS):
        t = times[:-1]
        h = np.diff(times)
        y = np.array([np.interp(t, grid, row) for row in sketch.T])
        step = take_step(system, list(params), t, y, h, t + h / 2, _ERROR)
        error = np.where(step.regime.unsure, 0, step.error())
        poor = ~(error < _ERROR / 1000) & (h > 1e-10 * end)
        if not poor.any():
            return times, np.minimum(h * np.fmax(_ERROR / error, 1) ** 0.2, end / _FEWEST_STEPS)
        if len(times) > _MOST or not budget.pay(len(times)):
            break
        times = np.union1d(times, (t + h / 2)[poor])
    raise ValueError("No mesh suits this run.")
