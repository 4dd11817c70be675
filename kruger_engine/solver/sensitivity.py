"""Find whether rounding errors decide a run, as they do in the end in any chaotic model."""

from collections.abc import Callable

import numpy as np

from .events import NOISE
from .failures import SimulationError
from .integration import Trajectory
from .system import System
from .tolerances import LOOSE, TIGHT

_LONG = 6000  # evaluations; a run with fewer has not made enough turns to lose thirteen digits
_RIVAL = 10 * TIGHT  # a run at this tolerance parts from the truth just before the tight one does
_APART = 0.01  # of a species' largest size: two runs further apart than this have parted


def divergence_time(
    system: System, run: Trajectory, rough: Trajectory | None, run_at: Callable[[float], Trajectory]
) -> float | None:
    """The first output time at which a tight run cannot be trusted, if there is one.

    A `rough` run, at a loose tolerance, is cheap and clears most models. `run_at` makes another.
    """
    dimensions = len(system.states) + bool(system.probes)
    if dimensions < 3 or run.budget.evaluations < _LONG or run.rtol > TIGHT:
        return None  # there is no chaos in a plane
    try:
        if _gap(run, rough or run_at(LOOSE)) is None:
            return None
        return _gap(run, run_at(_RIVAL))
    except SimulationError:
        return None


def _gap(run: Trajectory, other: Trajectory) -> float | None:
    sizes = np.maximum(run.highest, -run.lowest)
    # A species that never rises above its absolute tolerance has no digits to disagree in.
    allowed = _APART * sizes + NOISE**2 * np.maximum(run.atol, other.atol)
    apart = (np.abs(run.states - other.states) > allowed).any(axis=1)
    return float(run.times[apart.argmax()]) if apart.any() else None
