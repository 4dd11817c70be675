"""Notice populations at or near zero that make a run misleading."""

import numpy as np

from .events import NOISE
from .regime import Regime

_LOOKS = 16  # samples of a segment to look at: neither trouble comes and goes in a moment
_SEED = 1e6  # absolute tolerances: a population this large has digits, but no effect on others


def held_back(
    regime: Regime, times: np.ndarray, states: np.ndarray, faint: np.ndarray
) -> np.ndarray:
    """Which species are at zero with a rate below minus `faint`."""
    rates = regime.function(regime.system.factored_rates, regime.sides)
    held = np.zeros(len(faint), dtype=bool)
    for row in _spread(np.arange(len(times))):
        held |= (states[row] <= 0) & (rates(times[row], states[row]) < -faint)
    return held


def regrowth(
    regime: Regime, times: np.ndarray, states: np.ndarray, lost: np.ndarray, atol: np.ndarray
) -> tuple[int, float] | None:
    """A species and a time at which those with no digits left are multiplying, if there is one.

    `lost` has the shape of `states`. Species may grow by feeding each other, so the test is the
    leading eigenvalue of their rates. Any that are fed from outside do not depend on their past.
    """
    for row in _spread(np.flatnonzero(lost.any(axis=1))):
        group = np.flatnonzero(lost[row])
        later = min(row + 1, len(times) - 1)
        t = times[later]
        without = states[later].copy()
        seeds = _SEED * atol[group]
        without[group] = 0
        fed = regime.rates(t, without)[group]
        seeded = without + _SEED * np.diag(atol)[group]
        slopes = np.array([regime.rates(t, y)[group] - fed for y in seeded]).T / seeds
        if np.isfinite(slopes).all():
            growth = np.linalg.eigvals(slopes).real.max()
            if growth > 0 and (np.abs(fed) < growth * NOISE * atol[group]).all():
                return int(group[0]), float(t)
    return None


def _spread(rows: np.ndarray) -> list[int]:
    return [*rows[:: len(rows) // _LOOKS + 1].tolist(), *rows[-1:].tolist()]
