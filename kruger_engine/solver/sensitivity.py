"""Find whether rounding errors decide a run, as they do in the end in any chaotic model."""

from collections.abc import Callable

import numpy as np

from .failures import SimulationError
from .run import Run
from .tolerances import LOOSE, TIGHT

_LONG = 6000  # readings; a run with fewer has not made enough turns to lose thirteen digits
_RIVAL = 10 * TIGHT  # a run at this tolerance parts from the truth just before the tight one does
_APART = 0.01  # of a species' largest size: two runs further apart than this have parted


def parting(run: Run, rough: Run | None, again: Callable[[float], Run]) -> float | None:
    """The first wanted time at which a tight run cannot be trusted, if there is one.

    A `rough` run, at a loose tolerance, is cheap and clears most models. `again` makes another.
    """
    dimensions = len(run.state) + bool(run.system.probes)
    if dimensions < 3 or run.allowance.readings < _LONG or run.tolerance > TIGHT:
        return None  # there is no chaos in a plane
    try:
        if _gap(run, rough or again(LOOSE)) is None:
            return None
        return _gap(run, again(_RIVAL))
    except SimulationError:
        return None


def _gap(run: Run, other: Run) -> float | None:
    sizes = np.maximum(run.highest, -run.lowest)
    apart = (np.abs(run.states - other.states) > _APART * sizes).any(axis=1)
    return float(run.wanted[apart.argmax()]) if apart.any() else None
