"""The rates of a two-species model across a window, and the curves on which each is zero.

``web/phase/nullclines.js`` is the page's twin.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from contourpy import contour_generator

from ..model import Model
from ..solver.codegen import TINY

CELLS = 100  # along each side of the window: a cell is then a few pixels wide
HALVINGS = 12  # of a cell's edge, to place a crossing and to tell a zero from a pole
POLE = 100  # a rate that grows this many times over as a crossing is closed in on has a pole there
THIRDS = 40  # cut from two cells, to find the bottom of a dip to within 2e-7 of a cell
TOUCH = 1e-6  # a dip to this share of the rate beside it has reached zero
INSET = 1e-9  # of the window: how far inside an axis the rates are read, as some are zero on it

Window = Sequence[tuple[float, float]]  # the lowest and highest value of each species


def evaluate(expressions: tuple[sp.Expr, ...], values: Mapping[sp.Symbol, Any]) -> np.ndarray:
    """Each expression at values that broadcast together. Where it has no value, it is NaN."""
    arrays = np.broadcast_arrays(*(np.asarray(value, float) for value in values.values()))
    with np.errstate(all="ignore"):
        results = _compiled(expressions, tuple(values))(*arrays)
    return np.array(np.broadcast_arrays(arrays[0], *results)[1:], float)


@lru_cache(maxsize=64)
def _compiled(expressions: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> Callable:
    plain = {symbol: sp.Symbol(f"_{i}") for i, symbol in enumerate(symbols)}
    renamed = [expression.xreplace(plain) for expression in expressions]
    return sp.lambdify(list(plain.values()), renamed, ["scipy", "numpy"], docstring_limit=0)


def rates_at(model: Model, points: np.ndarray) -> np.ndarray:
    """The rates at each point. In both, the first index is the species."""
    values: dict[str, Any] = dict(model.params)
    for name, sizes in zip(model.species, points, strict=True):
        values[name] = sizes if name in model.signed else np.maximum(sizes, TINY)
    return evaluate(tuple(model.rates.values()), {sp.Symbol(k): v for k, v in values.items()})


def nullclines(model: Model, window: Window) -> list[np.ndarray]:
    """For each species, the x and y of the curves on which its rate is zero, parted by NaN.

    These are the curves across which the rate changes sign, a switch's threshold included, any
    axis along which it is zero, and dashes where it only touches zero, as x² does.
    """
    low, high = np.transpose(window)[..., None]

    def place(steps: np.ndarray) -> np.ndarray:
        return low + (high - low) * (INSET + (1 - INSET) * steps / CELLS)

    def rate(i: int, steps: np.ndarray) -> np.ndarray:
        return rates_at(model, place(steps))[i]

    grid = rates_at(model, np.array(np.meshgrid(*place(np.arange(CELLS + 1)))))
    curves = []
    for i, heights in enumerate(grid):
        pieces = contour_generator(z=np.ma.masked_invalid(np.sign(heights))).lines(-0.5)
        lines = [place(_crossings(partial(rate, i), np.array(p).T)) for p in pieces]
        lines += map(place, _touches(partial(rate, i), heights))
        if heights.any():  # a rate that is zero everywhere has no curve
            lines += _still_axes(model, window, i)
        gap = np.full((2, 1), np.nan)
        curves.append(np.hstack([gap, *(part for line in lines for part in (line, gap))]))
    return curves


def _crossings(rate: Callable[..., np.ndarray], steps: np.ndarray) -> np.ndarray:
    """Move each point along its edge of the grid to where the sign changes. A pole gives NaN."""
    nearest = np.round(steps, 6)
    one, other = np.floor(nearest), np.ceil(nearest)
    first, last = rate(one), rate(other)
    for _ in range(HALVINGS):
        middle = (one + other) / 2
        same = (rate(middle) < 0) == (first < 0)
        one, other = np.where(same, middle, one), np.where(same, other, middle)
    # Beside a zero the rate has shrunk, and beside a switch it is much as it was.
    before, after = np.sort(np.abs([[first, last], [rate(one), rate(other)]]), axis=1)
    is_pole = (after[0] > POLE * before[0]) & (after[1] >= before[1])
    return np.where(is_pole, np.nan, (one + other) / 2)


def _touches(rate: Callable[..., np.ndarray], heights: np.ndarray) -> Iterator[np.ndarray]:
    """A dash wherever the rate dips to zero along a line of the grid, and keeps its sign."""
    for along, table in enumerate((heights, heights.T)):
        left, middle, right = table[:, :-2], table[:, 1:-1], table[:, 2:]
        sides = np.abs([left, right])
        is_dip = (np.sign(left) == np.sign(right)) & (np.sign(middle) != -np.sign(left))
        is_dip &= (np.abs(middle) <= sides.min(axis=0)) & (2 * np.abs(middle) < sides.max(axis=0))
        if not is_dip.any():
            continue
        way = np.eye(2)[along, :, None]
        low = np.array(np.nonzero(is_dip), float)[:: 1 if along else -1]
        high = low + 2 * way
        for _ in range(THIRDS):
            one = (2 * low + high) / 3
            other = (low + 2 * high) / 3
            is_first = np.abs(rate(one)) < np.abs(rate(other))
            low, high = np.where(is_first, low, one), np.where(is_first, other, high)
        for point in low.T[np.abs(rate(low)) <= TOUCH * sides.max(axis=0)[is_dip]]:
            dash = (point[:, None] + (1 - way) * [-0.25, 0.25]).clip(0, CELLS)
            if np.sign(rate(dash)).prod() >= 0:  # or else the line only grazes an ordinary curve
                yield dash


def _still_axes(model: Model, window: Window, i: int) -> list[np.ndarray]:
    """The lower edges of the window that are axes, and along which a species' rate is zero."""
    edges = []
    for across, (low, high) in enumerate(window):
        edge = np.zeros((2, CELLS))
        edge[1 - across] = np.linspace(*window[1 - across], CELLS + 1)[1:]
        inside = edge + np.eye(2)[across, :, None] * (high - low) / CELLS
        on, beside = (np.abs(rates_at(model, points)[i]) for points in (edge, inside))
        if low == 0 and (on <= INSET * beside).all():
            edge[1 - across, 0] = window[1 - across][0]
            edges.append(edge[:, [0, -1]])
    return edges
