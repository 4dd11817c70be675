"""Read a model's rates and their slopes at many states, of which each is a row."""

from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..model import Model
from ..solver.codegen import TINY, vectorised
from ..solver.pieces import UNDERFLOW, gross
from ..solver.regime import FAINT
from ..solver.system import System, system_of

STEEP = 1e30  # stands in for an infinite slope while eigenvalues are worked out
_APPROACH = (1e-100, 1e-200, TINY)  # populations at which a slope shows its limit at zero
_SETTLED = 1e-9  # a slope that changes less on that approach has reached its limit
_CLOSING = 0.5  # one whose second change is under this share of its first has a limit


def sides_of(model: Model, states: np.ndarray) -> list[Any]:
    """The side of every switch that each state is on."""
    system = system_of(model)
    params = np.array(list(model.params.values()))
    return vectorised(system, system.sides)(0.0, states.T, params)


def evaluate(
    model: Model, expressions: tuple[sp.Expr, ...], states: np.ndarray, sides: Any = None
) -> np.ndarray:
    """A column for each expression. Where zero gives it no value, `TINY` stands in for zero."""
    sides = sides_of(model, states) if sides is None else sides
    result = _columns(model, expressions, states, sides)
    if not np.isfinite(result).all():
        near = _columns(model, expressions, np.where(states == 0, TINY, states), sides)
        result = np.where(np.isfinite(result), result, np.where(np.abs(near) < FAINT, 0, near))
    return result


def balance(model: Model, states: np.ndarray, sides: Any = None) -> tuple[np.ndarray, np.ndarray]:
    """The rates (per head, for populations that are present) and the size of the terms in them."""
    system = system_of(model)
    heads = np.where((states > 0) & (system.floors == 0), states, 1)
    rates, sizes = np.hsplit(evaluate(model, system.rates + system.gross_rates, states, sides), 2)
    # Far out, exp(-x) rounds to zero. That is no equilibrium.
    rates[(sizes > 0) & (sizes < UNDERFLOW**0.75)] = np.nan
    return rates / heads, sizes / heads


def jacobian(model: Model, state: np.ndarray, sides: Any = None) -> np.ndarray:
    """The slopes at one state. Where zero gives one no value, it is the limit from above."""
    slopes = _derivatives(system_of(model))
    count = len(model.species)
    sides = sides_of(model, state) if sides is None else sides
    result = _columns(model, slopes, state, sides)
    if not np.isfinite(result).all():
        far, near, nearer = (
            _columns(model, slopes, np.where(state == 0, x, state), sides) for x in _APPROACH
        )
        # A small power of x closes in on its limit, which Aitken's rule gives. A log never does.
        first, second = near - far, nearer - near
        closes = np.abs(second) < _CLOSING * np.abs(first)
        limit = np.where(closes, nearer - second**2 / (second - first), STEEP * np.sign(nearer))
        limit = np.where(np.abs(second) <= _SETTLED, nearer * (np.abs(nearer) > FAINT), limit)
        result = np.where(np.isfinite(result), result, limit)
    return result.reshape(count, count)


def pace(model: Model, state: np.ndarray) -> float:
    """The size of the terms in the slopes at one state, if that is under 1: a slow model's pace."""
    sizes = evaluate(model, _derivatives(system_of(model), are_gross=True), state)
    return float(np.fmin(sizes.max(), 1)) or 1.0


def _columns(
    model: Model, expressions: tuple[sp.Expr, ...], states: np.ndarray, sides: Any
) -> np.ndarray:
    function = vectorised(system_of(model), expressions)
    params = list(model.params.values())
    result = np.empty((len(states), len(expressions)))
    for k, column in enumerate(function(0.0, states.T, np.array(params), sides)):
        result[:, k] = column
    return result


@lru_cache(maxsize=256)
def _derivatives(system: System, are_gross: bool = False) -> tuple[sp.Expr, ...]:
    slopes = [rate.diff(state) for rate in system.rates for state in system.states]
    return tuple(map(gross, slopes) if are_gross else slopes)
