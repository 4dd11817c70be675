"""Turn a description of culls into a checked list of single removals, in order of time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model import Model, number, require_known
from ..model.units import units_of
from .failures import SimulationError, failure

Culls = Mapping[str, Any] | Sequence[Mapping[str, Any]]

_EXAMPLE = '{"species": "lion", "at": 4, "share": 0.5}'


class Removal(NamedTuple):
    """One species losing a share of its animals, or a number in thousands, at one moment."""

    time: float
    species: str
    size: float
    is_share: bool

    def survivors(self, present: float) -> float:
        """The population afterwards: negative if there were too few to take."""
        if self.is_share:
            return present * (1 - self.size)
        # A number copied from an earlier run means "all of them", though its last digits differ.
        left = present - self.size
        return 0.0 if abs(left) <= min(1e-5 * present, 1e-4) else left

    def refusal(self, present: float, model: Model) -> SimulationError:
        """The error if there are too few to take."""
        unit = units_of(model).after_a_count
        example = " (100 animals is 0.1)" if unit == "thousand" else ""
        return failure("too few to cull", cull=self, present=present, unit=unit, example=example)


def schedule(culls: Culls | None, species: Sequence[str]) -> list[Removal]:
    """Every removal, earliest first. Those at the same time keep the order they were given in."""
    if culls is None:
        return []
    plans = [culls] if isinstance(culls, Mapping) else culls
    if not isinstance(plans, list | tuple) or not all(isinstance(p, Mapping) for p in plans):
        raise TypeError(f"culls must be a dictionary such as {_EXAMPLE}, or a list of them.")
    removals = [removal for plan in plans for removal in _removals(plan, species)]
    return sorted(removals, key=lambda removal: removal.time)


def _removals(plan: Mapping[str, Any], species: Sequence[str]) -> Iterator[Removal]:
    if not {"species", "at"} <= set(plan) or ("number" in plan) == ("share" in plan):
        raise ValueError(
            'A cull needs "species", "at", and either "number" or "share", as in '
            f"{_EXAMPLE}. This one has: {', '.join(map(str, plan)) or 'nothing'}."
        )
    for key in plan:
        require_known(key, ("species", "at", "number", "share"), "part of a cull")
    name = str(plan["species"])
    kind = "share" if "share" in plan else "number"
    require_known(name, species, "species")
    times, sizes = _amounts(plan["at"], "time"), _amounts(plan[kind], kind)
    if len(sizes) not in (1, len(times)):
        raise ValueError(
            f'A cull has {len(sizes)} values for "{kind}" but {len(times)} for "at". '
            f"Give one {kind}, or one for each time."
        )
    if kind == "share" and max(sizes, default=0) > 1:
        raise ValueError(
            f"The share of a cull is {max(sizes):g}, which is more than the whole population. "
            "Give a share between 0 and 1: 30% is 0.3."
        )
    for time, size in zip(times, np.broadcast_to(sizes, len(times)).tolist(), strict=True):
        yield Removal(time, name, size, kind == "share")


def _amounts(given: Any, what: str) -> list[float]:
    """One number or several, none of them negative."""
    listed = np.atleast_1d(np.asarray(given, dtype=object))
    values = [number(value, f"The {what} of a cull") for value in listed]
    if min(values, default=0) < 0:
        raise ValueError(f"The {what} of a cull is negative ({min(values):g}). Use zero or more.")
    return values
