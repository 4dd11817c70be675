"""What the other switches do at the threshold of one. States have a row per species.

A switch may hold another inside it, as in ``max(2 - x, 0) > 0``, or share its threshold. The two
then flip together, and no rate may be read with one flipped and the other not.
"""

from itertools import compress
from typing import Any

import numpy as np

from .codegen import vectorised
from .system import System

_BESIDE = 10  # tolerances: this far from a threshold is plainly on one side of it
_OF_GAP = 1e-3  # and this share of the way to it, as a threshold at zero has no relative tolerance
_LEAST = 1e-100  # for a population that is exactly on such a threshold
_LEAST_SIGNED = 1e-12  # a signed variable may cross it, and there mod(-1e-100, 1) rounds to 1


def side_of(system: System, j: int, value: Any) -> Any:
    """The side that a value of guard j is on."""
    return np.floor(value) if system.rounded[j] else np.sign(value)


def nearest(system: System, j: int, value: Any) -> Any:
    """The threshold that is nearest to a value of guard j. It is also the side of a state on it."""
    return np.rint(value) if system.rounded[j] else 0.0


def approach(
    system: System, j: int, t: Any, states: np.ndarray, params: np.ndarray, sides: Any
) -> tuple[Any, Any, Any, np.ndarray]:
    """Guard j's nearest threshold, its gap from that, its scale, and a move that would add 1 to it.

    The move changes each population by the same share, so that their units do not matter.
    """
    parts = (system.guards[j], system.guard_scales[j], *system.gradients[j][1:])
    found = vectorised(system, parts)(t, states, params, sides)
    value, scale, *slopes = np.broadcast_arrays(states[0], *found)[1:]
    gradient = np.array(slopes, dtype=float)
    move = np.where(scale > 0, np.abs(states) * np.sign(gradient), gradient)
    level = nearest(system, j, value)
    return level, value - level, scale, np.nan_to_num(move / (move * gradient).sum(axis=0))


def sides_around(
    system: System, j: int, t: Any, states: np.ndarray, params: np.ndarray, sides: Any, rtol: float
) -> list[list[Any]]:
    """Every switch's side just below guard j's nearest threshold, on it, and just above it."""
    level, gap, scale, move = approach(system, j, t, states, params, sides)
    is_signed = system.guards[j].has(*compress(system.states, system.signed))
    least = np.where(is_signed & (scale <= _BESIDE * np.abs(gap)), _LEAST_SIGNED, _LEAST)
    width = _BESIDE * rtol * scale + _OF_GAP * np.abs(gap) + least
    result = []
    for way in (-1, 0, 1):
        there = states + move * (way * width - gap)
        found = list(sides)
        for k in system.related[j]:
            read = vectorised(system, (system.guards[k], system.guard_scales[k]))
            if k == j:
                found[j] = level + (min(way, 0) if system.rounded[j] else way)
                continue
            value, size = read(t, there, params, found)
            own = nearest(system, k, value)
            found[k] = np.where(np.abs(value - own) <= rtol * size, own, side_of(system, k, value))
        result.append(found)
    return result
