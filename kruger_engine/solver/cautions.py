"""Say why a finished run may not be what its reader meant, or not be right."""

import re
import warnings
from collections.abc import Iterable

import numpy as np

from ..model import Model

_CALENDAR = (1500, 2200)  # times between these are more likely dates than lengths of time
_ADDED_UP = 1000  # times the error of one step
_ROUND = 100  # a lone time such as 2000 is a way to ask for the long run


class SimulationWarning(UserWarning):
    """A run was finished, but may mislead."""


def warn(cautions: Iterable[str]) -> None:
    """Warn whoever called the function that calls this."""
    for caution in cautions:
        warnings.warn(caution, SimulationWarning, stacklevel=3)


def one_of_each(cautions: Iterable[str]) -> list[str]:
    """The first of the cautions that differ only in the time that they name."""
    kinds: dict[str, str] = {}
    for caution in cautions:
        kinds.setdefault(re.sub(r"t = \S+", "", caution), caution)
    return list(kinds.values())


def of_times(model: Model, times: np.ndarray) -> list[str]:
    """A caution if the times look like calendar years."""
    first, last = times.min(), times.max()
    are_dates = _CALENDAR[0] <= first and last <= _CALENDAR[1] and (times % _ROUND).any()
    if not are_dates or model.units["time"] != "years":
        return []
    return [
        f"These times look like calendar years, but a run starts at t = 0, so this one lasts "
        f"{last:,g} years. Subtract the starting year from them, as in times - {first:g}. If you "
        "do mean so long a run, add 0 to the times."
    ]


def held_at_zero(name: str) -> str:
    """A variable that never was positive is being kept from going negative."""
    return (
        f"{name} starts at zero and is held there, although its rate is negative. If {name} may go "
        f"negative, make the model with signed=[{name!r}]."
    )


def past_the_table(end: float, value: float) -> str:
    """A driver was read after its last row."""
    return (
        f"A driver's table ends at t = {end:g}, so its last value ({value:g}) was used from then "
        "on. Add rows to the table, or stop earlier."
    )


def lost_trough(name: str, t: float) -> str:
    """A population is growing again from a size that has no digits left."""
    return (
        f"{name} falls too low to keep any digits, and near t = {t:.4g} it grows again, so the "
        "time of its return cannot be trusted. No real population returns from so low: "
        "consider a threshold below which it is extinct, or a little immigration."
    )


def less_accurate(rtol: float, atol: float) -> str:
    """A stiff run was finished only at looser tolerances."""
    return (
        "This model is stiff: some of its processes are far quicker than others. It was solved "
        f"with less accuracy than usual, allowing each step a relative error of {rtol:.0e} and an "
        f"absolute error of {atol:.0e}. Errors add up, so do not trust values below "
        f"{_ADDED_UP * atol:.0e}, or whatever grows from them."
    )


def sensitive(t: float) -> str:
    """Two tolerances give different runs."""
    return (
        f"From about t = {t:.4g} this run depends on rounding errors, as a chaotic one does. Its "
        "pattern may be right after that, but its values at given times are not."
    )
