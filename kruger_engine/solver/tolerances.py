"""How much error a run may make in one step."""

import numpy as np

from .regime import Regime
from .system import System

TIGHT = 1e-13  # the smallest relative tolerance that floating point can honour
# Every pulse costs many steps, so a model that depends on time starts with a looser tolerance.
LOOSE = 1e-8
LOOSE_SPAN = 25  # errors add up, so the tolerance shrinks in proportion over a longer run
# The loose tolerance is ample unless a run climbs so high that one animal is a tiny share of it,
HIGH = 40
# or dives by so large a factor that the timing of its rebound matters.
SWING = 10

# A stiff run that stalls is tried again as plain SciPy would solve it, with these relative and
# absolute tolerances in turn. The absolute one is a share of the largest starting population.
FOR_STIFF = ((1e-10, 1e-14), (1e-7, 1e-10))

EVERY_DIGIT = 1e-150  # an absolute tolerance that leaves only the relative one
ROUNDING = 1e-15  # the relative error of a rate, from the rounding of a few operations
_NUDGE = 1e-9  # a relative change that shows a slope, yet stays within the narrowest pulse
_TRICKLE = 1e-25  # of the other populations: a slower feed is the far tail of a pulse
_PLENTY = 0.01  # of its usual size: above this, only a population's relative tolerance counts
_LEEWAY = 10  # roundings of a population's usual size, which no tolerance exceeds
_PEAKS_AHEAD = 4  # enough to see the size of the pulses that a segment holds


def first_tolerance(system: System, start: np.ndarray, end: float) -> float:
    """The relative tolerance with which to try a run that ends at `end`."""
    if not system.probes or any(system.signed) or is_extreme(start, start):
        return TIGHT
    return max(LOOSE * LOOSE_SPAN / max(LOOSE_SPAN, end), TIGHT)


def is_extreme(lowest: np.ndarray, highest: np.ndarray) -> bool:
    """Whether a run with these extremes must be done again at the tight tolerance."""
    swings = (highest > SWING * lowest) & (lowest > 0)
    return bool(highest.max() > HIGH or swings.any())


def absolute_tolerance(
    regime: Regime, t: float, state: np.ndarray, stops: np.ndarray, span: float, usual: np.ndarray
) -> np.ndarray:
    """The absolute error that each population can afford on a segment from t through `stops`.

    One whose rate is proportional to it may come back from 1e-50, so its digits are kept however
    small it gets. Any other is allowed what the rounding of its rate adds up to over a time
    `span`, or until it forgets its past. No solver can do better, and the units do not matter.
    A tall pulse is soon over, so the tolerance stays small beside the population's `usual` size.
    """
    system = regime.system
    result = np.full(len(state), EVERY_DIGIT)
    low = []
    for i in system.may_reach_zero:
        if abs(state[i]) > _PLENTY * usual[i]:
            result[i] = max(EVERY_DIGIT, ROUNDING * usual[i])
        else:
            low.append(i)
    if not low:
        return result
    rates = regime.function(system.factored_rates, regime.sides)
    sizes = regime.function(system.gross_rates, regime.sides)
    now = rates(t, state).tolist()
    nudged = state * (1 + _NUDGE * np.eye(len(state)))
    moves = [rates(t, row).tolist() for row in nudged] + [rates(t * (1 + _NUDGE), state).tolist()]
    ahead = [sizes(time, state).tolist() for time in (t, *stops[:_PEAKS_AHEAD].tolist())]
    present = state.tolist()
    smallest = min((abs(value) for value in present if value), default=1.0)
    for i in low:
        changes = [(move[i] - now[i]) / _NUDGE for move in moves]
        slope = changes[i] / present[i] if present[i] else 0.0
        # A pulse ahead will drown the present digits, unless they grow by themselves first.
        size = ahead[0][i] if slope > 0 else max(each[i] for each in ahead)
        error = (size + sum(map(abs, changes))) / (1 / span + abs(slope))
        if not present[i] and not error > _TRICKLE * smallest:
            error = smallest
        result[i] = max(EVERY_DIGIT, ROUNDING * min(_LEEWAY * usual[i], error))
    return result
