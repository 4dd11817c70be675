"""Solve one segment of a run: a stretch of time over which the rates are smooth.

The method is SciPy's ``odeint`` (LSODA), which copes with stiff models and takes its steps in
compiled code. It cannot stop at an event, so the segment is sampled closely and then inspected.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.integrate import odeint

from .regime import Point, Rates

CELLS = 256  # a segment is inspected for events at the ends of this many equal parts
_SPARSE = 16  # parts, where only a blow-up can happen
_BESIDE = 1e-6  # of a segment: a sample just inside each end shows which way the run is heading
_CLOSE_GRID = np.union1d(np.linspace(0, 1, CELLS + 1), [_BESIDE, 1 - _BESIDE])
_SPARSE_GRID = np.linspace(0, 1, _SPARSE + 1)
_LOOK_EVERY = 32  # evaluations, at whether an event has made the rest of a segment useless
FIRST_STEP = 1e-5  # LSODA's own guess can leap over a pulse that begins where the segment does


class Segment(NamedTuple):
    """The samples along a segment, and what they cost."""

    times: np.ndarray
    states: np.ndarray  # a row for each of the times, or none if the segment failed
    grid: np.ndarray  # numbers the samples that are evenly spread
    steps: int
    evaluations: int  # of the rates
    is_stiff: bool  # LSODA turned to its method for stiff models


class Limits(NamedTuple):
    """A segment's tolerances, and the work that it may do."""

    rtol: float
    atol: np.ndarray
    resolution: float  # times this close together count as one
    steps: int  # between two samples
    evaluations: float  # in the whole segment


def solve_segment(
    rates: Rates,
    start: float,
    state: np.ndarray,
    stops: np.ndarray,
    outputs: np.ndarray,
    limits: Limits,
    has_left: Callable[[float, np.ndarray], bool] | None,
) -> Segment:
    """Land on each of `stops`, of which the last ends the segment, and sample it at `outputs` too.

    If the run can have events, `has_left` says whether a point is past one. The segment then ends
    soon after it.
    """
    grid = start + (stops[-1] - start) * (_CLOSE_GRID if has_left else _SPARSE_GRID)
    grid[-1] = stops[-1]
    # Every stop must also be an output time. odeint moves on to the next of `tcrit` only once for
    # each output, so two stops between the same outputs would make it fail.
    times = np.concatenate([grid, outputs, stops[:-1]])
    times.sort()
    # LSODA refuses a first output, or a stop, within rounding error of where it starts.
    clear = start + limits.resolution / 4
    stops = stops[stops > clear]
    most_calls = int(limits.evaluations)
    needed = end = np.inf  # the last sample that is needed, and where the true rates end
    last_rates = state
    calls = 0

    def until_useless(t: float, y: np.ndarray) -> np.ndarray:
        """odeint cannot be stopped, but it crosses the rest of a segment at once at fixed rates."""
        nonlocal needed, end, last_rates, calls
        calls += 1
        if t > needed or calls > most_calls:
            if t > end:
                return last_rates
            needed = end = t
            last_rates = rates(t, y).copy()
        elif not calls % _LOOK_EVERY and has_left and has_left(t, y):
            needed = min(needed, grid[grid[:-1].searchsorted(t)].item())
        return rates(t, y)

    states, info = odeint(
        until_useless if has_left else rates,
        state,
        np.where(times > clear, times, start),
        tfirst=True,
        tcrit=stops,
        rtol=limits.rtol,
        atol=limits.atol,
        h0=min(max(FIRST_STEP, limits.resolution), (stops[0] - start) / 2),
        mxstep=limits.steps,
        full_output=True,
    )
    rows = times.searchsorted(grid[grid <= end])
    count = rows[-1] + 1 if end < grid[-1] else len(times)
    states = np.asfortranarray(states[:count])  # a species at a time is much quicker to inspect
    if info["message"] == "Integration successful." and np.isfinite(states).all():
        is_stiff = count > 1 and times[count - 1] > clear and info["nje"][count - 2] > 0
        steps = int(info["nst"][-1])
        return Segment(times[:count], states, rows, steps, int(info["nfe"][-1]), bool(is_stiff))
    # After a failure odeint's counts are not filled in.
    return Segment(times, states[:0], rows, limits.steps, calls or 2 * limits.steps, False)


def cubic_between(
    rates: Rates, before: Point, after: Point, allowed: np.ndarray
) -> Callable[[float], np.ndarray] | None:
    """Hermite's cubic through two samples, as a function of time, if it is as good as `allowed`."""
    start, first = before
    length = after[0] - start
    change = after[1] - first
    leaving = length * rates(*before)
    cube = leaving + length * rates(*after) - 2 * change
    coefficients = np.array([first, leaving, change - leaving - cube, cube]).T

    def path(t: float) -> np.ndarray:
        share = (t - start) / length
        return coefficients.dot((1.0, share, share**2, share**3))

    for share in (0.25, 0.75):  # about where the error of its slope is largest
        t = start + share * length
        slope = coefficients.dot((0.0, 1.0, 2 * share, 3 * share**2))
        if not (np.abs(length * rates(t, path(t)) - slope) <= allowed).all():
            return None
    return path
