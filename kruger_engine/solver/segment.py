"""Solve one segment of a run: a stretch of time over which the rates are smooth.

The method is SciPy's ``odeint`` (LSODA), which copes with stiff models and takes its steps in
compiled code. It cannot stop at an event, so the segment is sampled closely and then inspected.
"""

from typing import NamedTuple

import numpy as np
from scipy.integrate import odeint

from .regime import Rates

CELLS = 256  # a segment is inspected for events at the ends of this many equal parts
_SPARSE = 16  # parts, where only a blow-up can happen
_BESIDE = 1e-6  # of a segment: a sample just inside each end shows which way the run is heading
_CLOSE_GRID = np.union1d(np.linspace(0, 1, CELLS + 1), [_BESIDE, 1 - _BESIDE])
_SPARSE_GRID = np.linspace(0, 1, _SPARSE + 1)
FIRST_STEP = 1e-5  # LSODA's own guess can leap over a pulse that begins where the segment does
_MOST_STEPS = 2000  # between two samples; with more, a shorter segment finds the trouble sooner
_FEWEST_STEPS = 100
_STEPS_PER_SEGMENT = 200_000  # about a second, which the samples share


class Segment(NamedTuple):
    """The samples along a segment: a row of `states` for each of `times`, or none if it failed.

    `grid` numbers the samples that are evenly spread. The segment took `steps`, and so many
    `evaluations` of the rates.
    """

    times: np.ndarray
    states: np.ndarray
    grid: np.ndarray
    steps: int
    evaluations: int


def solve_segment(
    rates: Rates,
    start: float,
    state: np.ndarray,
    stops: np.ndarray,
    outputs: np.ndarray,
    *,
    has_events: bool,
    rtol: float,
    atol: np.ndarray,
    resolution: float,
) -> Segment:
    """Land on each of `stops`, of which the last ends the segment, and sample it at `outputs` too.

    Times within `resolution` of each other count as one.
    """
    grid = start + (stops[-1] - start) * (_CLOSE_GRID if has_events else _SPARSE_GRID)
    grid[-1] = stops[-1]
    # Every stop must also be an output time. odeint moves on to the next of `tcrit` only once for
    # each output, so two stops between the same outputs would make it fail.
    times = np.concatenate([grid, outputs, stops[:-1]])
    times.sort()
    # LSODA refuses a first output, or a stop, within rounding error of where it starts.
    clear = start + resolution / 4
    stops = stops[stops > clear]
    most = max(min(_STEPS_PER_SEGMENT // len(times), _MOST_STEPS), _FEWEST_STEPS)
    states, info = odeint(
        rates,
        state,
        np.where(times > clear, times, start),
        tfirst=True,
        tcrit=stops,
        rtol=rtol,
        atol=atol,
        h0=min(max(FIRST_STEP, resolution), (stops[0] - start) / 2),
        mxstep=most,
        full_output=True,
    )
    rows = times.searchsorted(grid)
    if info["message"] == "Integration successful." and np.isfinite(states).all():
        states = np.asfortranarray(states)  # a species at a time is much quicker to inspect
        return Segment(times, states, rows, int(info["nst"][-1]), int(info["nfe"][-1]))
    # After a failure the counts are not filled in, so this is a guess.
    return Segment(times, states[:0], rows, most, 2 * most)
