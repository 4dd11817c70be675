"""The rates of many runs during one step, by the rules that `regime` applies to a single run.

No step crosses a breakpoint or a threshold, so every switch is held fixed while it lasts. Arrays
have a row per species, parameter or switch, and a column per run.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ...model import t as time
from ..codegen import TINY, in_place, vectorised
from ..pieces import Above, is_flat
from ..regime import FAINT
from ..system import System

Formulas = Callable[[Any, np.ndarray], list[Any]]

_ON_IT = 0.1  # of the tolerance: a run this close to a threshold is on it
_STILL = 1e-12  # of a guard's speed beside its threshold: a smaller one on it is rounding
_GONE = 0.01  # of the tolerance: a step that ends so little below zero has reached it


def pick(value: Any, runs: Any) -> Any:
    """Some runs' entries of an array, or the one number that all runs share."""
    return value[runs] if isinstance(value, np.ndarray) and value.ndim else value


def pick_each(values: Sequence[Any], runs: np.ndarray) -> list[Any]:
    """`pick` from each of several values."""
    return [v[runs] if isinstance(v, np.ndarray) and v.ndim else v for v in values]


class BatchRegime:
    """The side of each switch that each run is on at the start of a step, and its rates there.

    `middle` is a time well clear of any jump, at which switches in time are read. It and
    each parameter may be one number for all runs.
    """

    def __init__(self, system: System, params: Sequence[Any], y: np.ndarray, middle: Any) -> None:
        self.system = system
        self.params = params
        self.middle = middle
        self.vanishing = [i for i, can in enumerate(system.can_vanish) if can]
        self.floors = system.floors[:, None] if any(system.signed) else 0.0
        self.empty = y <= self.floors
        rows = enumerate(self.empty) if np.count_nonzero(self.empty) else ()
        self.emptied = {i: runs for i, row in rows if (runs := row.nonzero()[0]).size}
        self.sides = np.zeros((len(system.guards), y.shape[1]))
        self.unsure = np.zeros(y.shape[1], dtype=bool)  # the runs that only `simulate` can follow
        self.bands: list[Any] = []  # for each of the `margins`, the distance that counts as zero
        self._slides: list[tuple[np.ndarray, Formulas]] = []
        self._renewed: list[tuple[int, np.ndarray, Any]] = []
        self._guards: list[Formulas] = []
        self._starts: list[tuple[Any, Any, list[Any]]] = []

    def start(self, t: Any, y: np.ndarray, tolerance: float) -> None:
        """Choose the sides. `tolerance` sets how near to a threshold counts as on it."""
        system = self.system
        touching = []
        # A signed variable may meet a threshold at zero, where its own size is no yardstick.
        sizes = np.where(self.floors < 0, abs(y).max(axis=0), y) if any(system.signed) else y
        for j, guard in enumerate(system.guards):
            self._guards.append(self._hold((guard, *system.gradients[j])))
            value, drift, *partials = self._guards[j](t, y)
            self._starts.append((value, drift, partials))
            np.sign(value, out=self.sides[j])
            self.bands.append(_ON_IT * tolerance * _dot(list(map(abs, partials)), sizes))
            touching.append((abs(value) <= self.bands[j]).nonzero()[0])
        self.bands += [_GONE * tolerance * y[i] for i in self.vanishing]
        self._watched = self.sides.copy()  # as `sides`, but 0 while sliding
        for j, runs in enumerate(touching):
            if runs.size:
                for earlier in touching[:j]:
                    if earlier.size:
                        self.unsure[np.intersect1d(runs, earlier, assume_unique=True)] = True
                for i in self.emptied:
                    if system.can_vanish[i] and system.guards[j].has(system.states[i]):
                        self.unsure[runs] |= self.empty[i, runs]
                self._choose(j, runs, t, y)
        self._rates, held = self._constants(system.factored_rates, None, in_place)
        self._held = [np.asarray(k, float) for k in held]  # NumPy would convert them at every use

    def rates(self, t: Any, y: np.ndarray, out: np.ndarray) -> None:
        """Write the rates into `out`."""
        self._rates(t, y, self._held, out)
        # Carrying on smoothly below zero lets a step find an extinction, but a root or a log can't.
        if not math.isfinite(np.vdot(out, out)):  # the quickest way to read them all
            undefined = ~np.isfinite(out) & (y <= self.floors).any(axis=0)
            if undefined.any():
                at_floor = np.empty_like(out)
                self._rates(t, np.maximum(y, self.floors + TINY), self._held, at_floor)
                np.copyto(out, at_floor, where=undefined)
        for runs, switch in self._slides:
            below = out.take(runs, axis=1)
            up, turn, jump = _slopes(switch(pick(t, runs), y.take(runs, axis=1)), below)
            # The share of the jump that keeps the guard level, or all of it if none would do.
            share = np.fmin(np.fmax(up, 0.0) / np.fmax(-turn, TINY), 1.0)
            for i, change in enumerate(jump):
                if _matters(change):
                    out[i][runs] = below[i] + share * change
        self._keep_empty(out)

    def renew(self, out: np.ndarray) -> None:
        """Update the last step's rates in `out`, for runs it left on a threshold or at zero."""
        for i, runs, rate in self._renewed:
            out[i][runs] = rate
        self._keep_empty(out)

    def _keep_empty(self, out: np.ndarray) -> None:
        for i, runs in self.emptied.items():
            row = out[i]
            row[runs[row[runs] < FAINT]] = 0

    def margins(self, t: Any, y: np.ndarray) -> list[np.ndarray]:
        """How far each run is from each threshold, then from each extinction."""
        guards = zip(self._watched, self._guards, strict=True)
        return [side * guard(t, y)[0] for side, guard in guards] + [y[i] for i in self.vanishing]

    def outlook(self, y: np.ndarray, rates: np.ndarray) -> list[tuple[Any, Any]]:
        """Each of the `margins` at the start of the step, and how fast it changes there."""
        return [
            (side * value, side * _dot(partials, rates, drift))
            for side, (value, drift, partials) in zip(self._watched, self._starts, strict=True)
        ] + [(y[i], rates[i]) for i in self.vanishing]

    def jumps(self, j: int, runs: np.ndarray, t: Any, y: np.ndarray) -> list[Any]:
        """How much each rate of some runs would change if guard j turned positive."""
        return self._hold(_switch(self.system, j), runs)(t, y)[len(y) + 1 :]

    def margin(self, j: int, runs: np.ndarray) -> Callable[[Any, np.ndarray], np.ndarray]:
        """One of the `margins`, as a function of the time and state of some of the runs."""
        if j >= len(self._guards):
            return lambda t, y: y[self.vanishing[j - len(self._guards)]]
        side = self._watched[j][runs]
        guard = self._hold((self.system.guards[j],), runs)
        return lambda t, y: side * guard(t, y)[0]

    def _choose(self, j: int, runs: np.ndarray, t: Any, y: np.ndarray) -> None:
        """Let the rates decide whether the runs on threshold j cross it or slide along it."""
        sides = self.sides[j]
        actual = sides[runs]
        sides[runs] = -1
        point = pick(t, runs), np.maximum(y.take(runs, axis=1), self.floors + TINY)
        values = self._hold(_rates_and_switch(self.system, j), runs)(*point)
        below = values[: len(y)]
        up, turn, jump = _slopes(values[len(y) :], below)
        down = up + turn
        heading = np.sign(up)
        slides = np.full(runs.shape, (up > 0) & (down < 0))
        side = np.where(heading * np.sign(down) > 0, heading, actual)
        share = side > 0
        unsure = ~(heading * np.sign(down) > 0)  # it may come to rest on the threshold
        sides[runs] = self._watched[j][runs] = side
        if (sliding := runs[slides]).size:
            sides[sliding] = -1
            self._watched[j][sliding] = 0
            share = np.where(slides, np.divide(up, -turn), share)
            unsure &= ~slides
            if _has_three_sides(self.system, j):
                on_it = self._hold(_switch(self.system, j, 0), runs)(*point)
                unsure |= slides & (abs(up + _slopes(on_it, below)[1]) <= _STILL * up)
            self._slides.append((sliding, self._hold(_switch(self.system, j), sliding)))
        for k in self.system.outer[j]:
            # A switch that flips with one inside it is left to `simulate`.
            low, high = self._hold(_either_side(self.system, j, k), runs)(*point)
            unsure |= slides | (np.sign(low) != np.sign(high))
            self._guards[k] = self._hold((self.system.guards[k], *self.system.gradients[k]))
        self.unsure[runs[unsure]] = True
        self._renewed += [
            (i, runs, below[i] + share * d) for i, d in enumerate(jump) if _matters(d)
        ]

    def _hold(self, expressions: tuple[sp.Expr, ...], runs: np.ndarray | None = None) -> Formulas:
        """The expressions as a function of time and state alone, for the rest of this step."""
        function, held = self._constants(expressions, runs, vectorised)
        return lambda t, y: function(t, y, held)

    def _constants(
        self, expressions: tuple[sp.Expr, ...], runs: np.ndarray | None, generate: Callable
    ) -> tuple[Callable, list[Any]]:
        """A function for the expressions, and its constants in this step for some runs, or all."""
        used, constants, function = _split(self.system, expressions, generate)
        middle = self.middle
        params = [self.params[i] for i in used]
        sides = self.sides
        if runs is not None:
            middle = pick(middle, runs)
            params = pick_each(params, runs)
            sides = sides.take(runs, 1)
        return function, constants(middle, (), params, sides)


def _matters(value: Any) -> bool:
    return isinstance(value, np.ndarray) or value != 0


def _dot(partials: Sequence[Any], rows: Any, total: Any = 0) -> Any:
    for i, p in enumerate(partials):
        if isinstance(p, np.ndarray) or p != 0:
            term = rows[i] if isinstance(p, int) and p == 1 else p * rows[i]
            total = total + term if _matters(total) else term
    return total


def _slopes(switch: list[Any], below: Any) -> tuple[Any, Any, list[Any]]:
    """How fast a guard changes just below zero, and the jumps in that and in the rates at zero."""
    drift, partials, jump = switch[0], switch[1 : len(below) + 1], switch[len(below) + 1 :]
    return _dot(partials, below, drift), _dot(partials, jump), jump


@lru_cache(maxsize=256)
def _has_three_sides(system: System, j: int) -> bool:
    """Whether the rates on threshold j might be those of neither side, as with sign()."""
    rates, side = sp.Tuple(*system.rates), system.sides[j]
    return bool(rates.has(Above(side)) and rates.has(Above(-side)))


@lru_cache(maxsize=256)
def _either_side(system: System, j: int, k: int) -> tuple[sp.Expr, ...]:
    """Guard k, below and above the threshold of a switch j inside it."""
    return tuple(system.guards[k].xreplace({system.sides[j]: side}) for side in (-1, 1))


@lru_cache(maxsize=256)
def _switch(system: System, j: int, to: int = 1) -> tuple[sp.Expr, ...]:
    """The gradient of guard j, then each rate's jump from its negative side `to` another."""
    side = system.sides[j]
    jumps = (rate.xreplace({side: to}) - rate.xreplace({side: -1}) for rate in system.rates)
    return (*system.gradients[j], *jumps)


@lru_cache(maxsize=256)
def _rates_and_switch(system: System, j: int) -> tuple[sp.Expr, ...]:
    """The rates, with 0 for any that neither moves guard j nor jumps at it, then its `_switch`."""
    rates = (
        rate if system.guards[j].has(y) or rate.has(system.sides[j]) else sp.S.Zero
        for y, rate in zip(system.states, system.factored_rates, strict=True)
    )
    return (*rates, *_switch(system, j))


@lru_cache(maxsize=512)
def _split(
    system: System, expressions: tuple[sp.Expr, ...], generate: Callable
) -> tuple[list[int], Callable, Callable]:
    """The parameters used, a function for what is constant in a step, and one for the rest."""
    held: dict[sp.Expr, sp.Symbol] = {}

    def moves(expr: sp.Expr) -> bool:
        return not is_flat(expr, (time, *system.states))

    def constant(expr: sp.Expr) -> sp.Symbol:
        return held.setdefault(expr, sp.Symbol(f"k{len(held)}"))

    def hold(expr: sp.Expr) -> sp.Expr:
        if not moves(expr):
            return expr if expr.is_Number else constant(expr)
        if expr.is_Add or expr.is_Mul:
            moving, still = sp.sift(expr.args, moves, binary=True)
            fixed = expr.func(*still)
            is_free = fixed == expr.identity or (expr.is_Mul and fixed == -1)
            return expr.func(fixed if is_free else constant(fixed), *map(hold, moving))
        return expr.func(*map(hold, expr.args)) if expr.args else expr

    rest = tuple(map(hold, expressions))
    used = [i for i, p in enumerate(system.params) if any(part.has(p) for part in held)]
    stateless = replace(system, states=(), params=tuple(system.params[i] for i in used))
    return (
        used,
        vectorised(stateless, tuple(held)),
        generate(replace(system, params=tuple(held.values())), rest),
    )
