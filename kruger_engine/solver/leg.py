"""Solve one leg of a run: a stretch of time over which the rates are smooth.

The method is SciPy's ``odeint`` (LSODA), which copes with stiff models and takes its steps in
compiled code. It cannot stop at an event, so it reports often, and the reports are inspected.
"""

from typing import NamedTuple

import numpy as np
from scipy.integrate import odeint

from .regime import Rates

CELLS = 256  # a leg is inspected for events at the ends of this many equal parts
_SPARSE = 16  # parts, where only a blow-up can happen
_BESIDE = 1e-6  # of a leg: one more look just inside each end shows which way the run is heading
_WATCH = {
    True: np.union1d(np.linspace(0, 1, CELLS + 1), [_BESIDE, 1 - _BESIDE]),
    False: np.linspace(0, 1, _SPARSE + 1),
}
FIRST_STEP = 1e-5  # LSODA's own guess can leap over a pulse that begins where the leg does
# The steps between two reports. With more, a shorter leg finds the trouble sooner.
_MOST_STEPS, _FEWEST_STEPS = 2000, 100
_STEPS_PER_LEG = 200_000  # about a second, which the reports share


class Leg(NamedTuple):
    """The reports along a leg: a row of `states` for each of `times`, or none if it failed.

    `watched` numbers the reports that are evenly spread. The leg took `steps`, for which it read
    the rates `readings` times.
    """

    times: np.ndarray
    states: np.ndarray
    watched: np.ndarray
    steps: int
    readings: int


def solve_leg(
    rates: Rates,
    start: float,
    state: np.ndarray,
    stops: np.ndarray,
    reports: np.ndarray,
    *,
    has_events: bool,
    relative: float,
    absolute: np.ndarray,
    finest: float,
) -> Leg:
    """Land on each of `stops`, of which the last ends the leg.

    `relative` and `absolute` are the tolerances, and times within `finest` count as one.
    """
    watch = start + (stops[-1] - start) * _WATCH[has_events]
    watch[-1] = stops[-1]
    times = np.concatenate([watch, reports, stops[:-1]])
    times.sort()
    # LSODA refuses a first report, or a stop, within rounding error of where it starts.
    clear = start + finest / 4
    stops = stops[stops > clear]
    most = max(min(_STEPS_PER_LEG // len(times), _MOST_STEPS), _FEWEST_STEPS)
    states, report = odeint(
        rates,
        state,
        np.where(times > clear, times, start),
        tfirst=True,
        tcrit=stops,
        rtol=relative,
        atol=absolute,
        h0=min(max(FIRST_STEP, finest), (stops[0] - start) / 2),
        mxstep=most,
        full_output=True,
    )
    watched = times.searchsorted(watch)
    if report["message"] == "Integration successful." and np.isfinite(states).all():
        states = np.asfortranarray(states)  # a species at a time is much quicker to inspect
        return Leg(times, states, watched, int(report["nst"][-1]), int(report["nfe"][-1]))
    # After a failure the counts are not filled in, so this is a guess.
    return Leg(times, states[:0], watched, most, 2 * most)
