"""Say why a run cannot go on, in words that tell a beginner what to change."""

from collections.abc import Sequence

import numpy as np

from ..model.units import Units
from .culls import Removal
from .regime import Rates

CEILING = 1e12  # a population beyond this is taken to have blown up
_CREEP = 1e-6  # of the largest population: one that blows up moves by more in the last moment
_ADVICE = "check the signs in its equation, add a limit to growth, or stop earlier."


class SimulationError(ValueError):
    """A run could not be finished: a blow-up, a rate with no value, or too large a cull."""


class StiffnessError(SimulationError):
    """A stiff run could not be finished at its tolerances, though it might be at looser ones."""


def no_step(
    species: Sequence[str], rates: Rates, t: float, state: np.ndarray, delay: float, is_stiff: bool
) -> SimulationError:
    """Why no step could be taken from t, judged by the rates now and a `delay` later."""
    now = np.array(rates(t, state))
    soon = np.array(rates(t + delay, state + delay * np.nan_to_num(now)))
    for values in (now, soon):
        if np.isnan(values).any() or (values is now and np.isinf(now).any()):
            return SimulationError(
                f"The rate of {species[np.isfinite(values).argmin()]} is not a number "
                f"(NaN or infinite) at t = {t:.4g}. Look for a division by zero, the log "
                "or root of a negative number, or a Piecewise with no final (value, True)."
            )
    # A stiff run may also fail here because no first step is short enough, so late in the run.
    if is_stiff and (np.abs(now) * delay <= _CREEP * np.abs(state).max()).all():
        return too_stiff(t)
    return SimulationError(
        f"The run blows up near t = {t:.4g}: {species[np.abs(now).argmax()]} or its rate grows "
        f"without limit. {_ADVICE.capitalize()}"
    )


def too_large(name: str, t: float) -> SimulationError:
    """A population has passed the ceiling."""
    return SimulationError(
        f"The run blows up near t = {t:.4g}: {name} passes 1e12, the most that the solver allows. "
        f"If it is meant to be so large, count it in larger units. If not, {_ADVICE}"
    )


def endless_switching(t: float) -> SimulationError:
    """The run has spent its budget, mostly on events."""
    return SimulationError(
        f"The model switches back and forth without end near t = {t:.4g}, or too often to follow. "
        "Soften the switch, for example with tanh, leave out any rounding of a population, or "
        "stop earlier."
    )


def too_quick(t: float) -> SimulationError:
    """The run has spent its budget, mostly on steps."""
    return SimulationError(
        f"The model changes too quickly to follow near t = {t:.4g}: the run would take minutes. "
        "Check that its rates and the times asked for are in the same unit, or stop earlier."
    )


def too_stiff(t: float) -> StiffnessError:
    """The run has spent its budget, on steps of the method for stiff models."""
    return StiffnessError(
        f"The model is too stiff to follow near t = {t:.4g}, even with less accuracy: some of its "
        "processes are far quicker than others. Slow down the quickest, replace what they govern "
        "by its resting value, or stop earlier."
    )


def too_few(cull: Removal, present: float, units: Units) -> SimulationError:
    """A cull asks for more animals than there are."""
    unit = units.after_a_count
    example = " (100 animals is 0.1)" if units.population == "thousands" else ""
    return SimulationError(
        f"The cull at t = {cull.time:g} takes {cull.size:.7g} {unit}, but the "
        f"{cull.species} population is only {present:.7g} {unit} then. Take a smaller "
        f'"number"{example}, or take a "share".'
    )


def before_the_table(t: float, first: float) -> SimulationError:
    """A driver is read where it has no value yet."""
    return SimulationError(
        f"A driver is read at t = {t:.4g}, but its table begins at {first:g}. Its index must be "
        "the time since the start of the run: subtract the starting year, or add an earlier row."
    )
