"""Say why a finished run may not be what its reader meant, or not be right."""

import re
import warnings
from collections.abc import Iterable

import numpy as np

from ..model import Model
from .failures import message

_CALENDAR = (1500, 2200)  # times between these are more likely dates than lengths of time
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
    if are_dates and model.units["time"] == "years":
        return [message("calendar years", first=first, last=last)]
    return []
