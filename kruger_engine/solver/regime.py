"""Which side of each switch a run is on, and the rates that hold while it stays there.

Between two events the rates are smooth, so an ordinary solver can cross the gap. An event is a
population reaching or leaving zero, or crossing the threshold of a switch.

A run that reaches a threshold may pass through it, or come to rest exactly on it. A switch may also
push it back from both sides. The run then slides along the threshold, with the blend of the two
sides' rates that keeps it there (Filippov's rule).
"""

import math
from collections.abc import Callable
from operator import mul

import numpy as np
import sympy as sp

from .codegen import TINY, scalar, vectorised
from .system import System
from .thresholds import approach, nearest, side_of, sides_around

Rates = Callable[[float, np.ndarray], np.ndarray]
Tolerance = Callable[[float], float]  # at a given time
Point = tuple[float, np.ndarray]  # a time, and the state then
# The switches that flip at one threshold, each with its sides below that, on it and above it.
Flips = dict[int, tuple[float, ...]]
BELOW, ON, ABOVE = range(3)

NEAR = 100  # tolerances: this near to a threshold, the rates decide which side the run takes
FAINT = 1e-100  # a smaller rate comes from the stand-in for an empty population, and is no rate


class Regime:
    """The changing state of one run's switches.

    A threshold must be passed by the populations' relative tolerance `rtol`, so that their error
    cannot flip a switch. Events are located to within a `time_tolerance`.
    """

    rates: Rates  # until the next event
    empty: np.ndarray  # the species that are being held at zero
    _guards_at: Rates  # the guards and then their scales, on the present sides

    def __init__(
        self, system: System, params: list[float], rtol: float, time_tolerance: Tolerance
    ) -> None:
        self.system = system
        self.params = params
        self.rtol = rtol
        self.time_tolerance = time_tolerance
        self.lateness = 0.0  # the longest that the tolerance has delayed a crossing
        self.sides = [0.0] * len(system.guards)
        self.sliding: dict[int, Flips] = {}  # by each switch that the run slides along
        self._values = np.array(params)
        self._bands = [(0.0, 0.0)] * len(system.guards)  # within which each needs no new choice
        self._guards = vectorised(system, system.guards + system.guard_scales)
        self._functions: dict[tuple, Rates] = {}  # a run comes back to the same sides many times

    def start(self, state: np.ndarray) -> None:
        """Take up the regime at t = 0."""
        self.empty = state <= self.system.floors
        self._take({}, 0.0, state)
        for j in range(len(self.sides)):
            value = self._read(0.0, state)[j][0]
            self._take({j: float(side_of(self.system, j, value))}, 0.0, state)
        self.update(0.0, state, self.empty, None, due=[*range(len(self.sides))])

    def slides_on_a_curve(self) -> bool:
        """Whether the solver's error can carry the run off a threshold that it slides along."""
        return any(self.system.curved[j] for j in self.sliding)

    def margins(self, times: np.ndarray, states: np.ndarray, drift: float = 1) -> list[np.ndarray]:
        """How far the run is from needing each new choice. Past that is negative.

        A sliding run may leave its threshold by `drift` tolerances.
        """
        result = []
        populations = np.maximum(states, self.system.floors).T
        read = self._guards(times, populations, self._values, self.sides)
        for j, (low, high) in enumerate(self._bands):
            value, scale = read[j], read[len(self.sides) + j]
            noise = np.fmax(scale, 0) * (self.rtol * (drift if j in self.sliding else 1))
            if low > -math.inf:
                result.append(value - low + noise)
            if high < math.inf:
                result.append(high - value + noise)
        for j in self.sliding:
            if len(self.system.related[j]) > 1:
                result.append(np.where(self._still_flips(j, times, states), 1.0, -1.0))
        return result

    def margin(self, t: float, state: np.ndarray, tolerances: float = 1) -> float:
        """The least of the guards' `margins` at one point, with so many tolerances to be passed."""
        read = self._guards_at(t, state).tolist()
        least = math.inf
        for j, (low, high) in enumerate(self._bands):
            scale = read[len(self.sides) + j]
            noise = tolerances * self.rtol * scale if scale > 0 else 0.0
            least = min(least, read[j] - low + noise, high - read[j] + noise)
        return least

    def has_left(self, t: float, state: np.ndarray) -> bool:
        """Whether a point lies well past a threshold."""
        return self.margin(t, state, NEAR) < 0

    def has_let_go(self, t: float, state: np.ndarray) -> bool:
        """Whether a slide along a lone switch is over, and its rates are those of the true side."""
        if [self.system.related[j] for j in self.sliding] != [[*self.sliding]]:
            return False
        ((j, flips),) = self.sliding.items()
        way = ABOVE if self._read(t, state)[j][0] > self._bands[j][1] else BELOW
        true_rates = self._held(_flipped(self.sides, flips, way))
        return true_rates(t, state).tolist() == self.rates(t, state).tolist()

    def update(
        self, t: float, state: np.ndarray, empty: np.ndarray, before: Point | None, due: list[int]
    ) -> np.ndarray:
        """Take up the regime that follows an event, and give the state to go on from.

        `before` is the last point ahead of the event. The switches that are `due` are chosen afresh
        even if they were not crossed.
        """
        system = self.system
        now = self._read(t, state)
        then = self._read(*before) if before else now
        crossed = set()
        for j, ((value, noise), (low, high)) in enumerate(zip(now, self._bands, strict=True)):
            # Half the tolerance, so that rounding cannot part two switches with one threshold.
            if max(low - value, value - high) > noise / 2:
                crossed |= {j} if j in self.sliding else {j, *system.inner[j]}
        moved = [abs(now[j][0] - then[j][0]) if j in crossed else 0.0 for j in range(len(now))]
        waiting = crossed.union(range(len(now)) if (empty != self.empty).any() else due)
        waiting |= {j for j in self.sliding if len(system.related[j]) > 1}
        self.empty = empty
        # Beside a corner, a second threshold looks like part of the slide. So it has its say first.
        beside = {k for j in self.sliding for k in system.related[j]}
        for k in sorted(beside.difference(*self.sliding.values())):
            state, _ = self._choose(k, t, state, moved[k], has_arrived=False)
        while waiting:
            j = min(waiting)  # inner switches come first
            if not any(j in flips for i, flips in self.sliding.items() if i != j):
                waiting |= {*system.outer[j], *self.sliding.get(j, ())}
                has_arrived = any(moved[k] for k in (j, *system.inner[j]))
                state, settled = self._choose(j, t, state, moved[j], has_arrived)
                waiting -= settled
            waiting.discard(j)
        self.rates = self._blend(self.sides)
        return state

    def function(self, expressions: tuple[sp.Expr, ...], sides: list[float]) -> Rates:
        """The expressions as a quick function of time and state, with the switches frozen."""

        def with_numpy(t: float, state: np.ndarray) -> np.ndarray:
            # A branch such as sqrt(x - 1) has no value just past its switch: use the true side.
            function = vectorised(self.system, expressions)
            point = np.float64(t), np.maximum(state, self.system.floors + TINY), self._values
            result = np.array(function(*point, sides), dtype=float)
            return np.where(np.isnan(result), function(*point), result)

        if (key := (expressions, *sides)) not in self._functions:
            self._functions[key] = scalar(self.system, expressions)(self.params, sides, with_numpy)
        return self._functions[key]

    def _choose(
        self, j: int, t: float, state: np.ndarray, moved: float, has_arrived: bool
    ) -> tuple[np.ndarray, set[int]]:
        """Choose switch j's side. Gives the state, and the switches that were settled with it."""
        value, noise = self._read(t, state)[j]
        gap = abs(value - nearest(self.system, j, value))
        was_sliding = self.sliding.pop(j, None) is not None
        room = self._bands[j][1] - self._bands[j][0] if was_sliding else 0
        self._take({j: float(side_of(self.system, j, value))}, t, state)
        if not gap <= NEAR * (noise + room) + 2 * moved:
            return state, set()

        around = self._around(j, t, state)
        flips = {k: sides for k, sides in around.items() if max(sides) > min(sides)}
        gradient = self.function(self.system.gradients[j], self.sides)(t, state).tolist()
        rates = [self._blend(_flipped(self.sides, flips, way)) for way in (BELOW, ON, ABOVE)]
        up, on, down = (_speed(gradient, each(t, state)) for each in rates)
        if moved and not was_sliding and j < self.system.switches and (up or down):
            self.lateness = max(self.lateness, noise / max(abs(up), abs(down)))
        passes = min(up, down) > 0 or max(up, down) < 0
        if on == 0 and (not passes if has_arrived or was_sliding else gap == 0):
            _, offset, _, move = approach(self.system, j, t, state, self._values, self.sides)
            state = np.maximum(state - offset * move, self.system.floors)
            self._take({k: sides[ON] for k, sides in flips.items()}, t, state)
            return state, set(flips)
        if up > 0 > down:
            self.sliding[j] = flips
            self._take({k: sides[ABOVE] for k, sides in flips.items()}, t, state)
            for k in flips:
                self._bands[k] = -math.inf, math.inf
            # Rounding moves a sliding run, even where the threshold is zero itself.
            room = min(up, -down) * self.time_tolerance(t)
            self._bands[j] = value - room, value + room
            return state, set(flips)
        passed = around.keys() & {j, *self.system.outer[j]} if passes else set()
        self._take({k: around[k][ABOVE if up > 0 else BELOW] for k in passed}, t, state)
        return state, passed

    def _take(self, sides: dict[int, float], t: float, state: np.ndarray) -> None:
        """Put some switches on these sides, until their guards leave them."""
        self.sides = [sides.get(k, side) for k, side in enumerate(self.sides)]
        self._guards_at = self.function(self.system.guards + self.system.guard_scales, self.sides)
        read = self._read(t, state)
        for k, side in sides.items():
            if self.system.rounded[k]:
                low, high = side, side + 1
            else:
                low, high = -math.inf if side < 0 else 0.0, math.inf if side > 0 else 0.0
            value = read[k][0]
            self._bands[k] = min(low, value), max(high, value)

    def _read(self, t: float, state: np.ndarray) -> list[tuple[float, float]]:
        """The value of each guard at one point, and its tolerance."""
        found = self._guards_at(t, state).tolist()
        pairs = zip(found, found[len(self.sides) :], strict=False)
        return [(value, self.rtol * scale if scale > 0 else 0.0) for value, scale in pairs]

    def _around(self, j: int, t: float, state: np.ndarray) -> Flips:
        """The sides around threshold j of the switches that might flip there."""
        if len(self.system.related[j]) == 1 and not self.system.rounded[j]:
            return {j: (-1.0, 0.0, 1.0)}
        around = sides_around(self.system, j, t, state, self._values, self.sides, self.rtol)
        free = [k for k in self.system.related[j] if k not in self.sliding]
        return {k: tuple(float(sides[k]) for sides in around) for k in free}

    def _still_flips(self, j: int, times: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Whether the same switches flip in the same way, at each point of a slide along j."""
        around = sides_around(self.system, j, times, states.T, self._values, self.sides, self.rtol)
        same = np.ones(len(times), dtype=bool)
        for k in set(self.system.related[j]) - set(self.sliding):
            for each, side in zip(around, self.sliding[j].get(k, [around[ON][k]] * 3), strict=True):
                same &= ~(np.abs(each[k] - side) > 0)
        return same

    def _blend(self, sides: list[float], done: int = 0) -> Rates:
        """The rates on these sides, blended along each slide but the first `done`."""
        if done == len(self.sliding):
            return self._held(sides)
        j = sorted(self.sliding, reverse=True)[done]  # outer switches first
        below = self._blend(_flipped(sides, self.sliding[j], BELOW), done + 1)
        above = self._blend(_flipped(sides, self.sliding[j], ABOVE), done + 1)
        slopes = self.function(self.system.gradients[j], self.sides)

        def blended(t: float, state: np.ndarray) -> np.ndarray:
            low, high = below(t, state), above(t, state)
            gradient = slopes(t, state).tolist()
            up, down = _speed(gradient, low), _speed(gradient, high)
            if not up > 0 > down:
                return high if up + down > 0 else low
            return low + (high - low) * (up / (up - down))

        return blended

    def _held(self, sides: list[float]) -> Rates:
        rates = self.function(self.system.factored_rates, sides)
        empty = self.empty.nonzero()[0].tolist()

        def held_at_zero(t: float, state: np.ndarray) -> np.ndarray:
            result = rates(t, state)
            for i in empty:
                if result[i] < FAINT:
                    result[i] = 0.0
            return result

        return held_at_zero if empty else rates


def _flipped(sides: list[float], flips: Flips, way: int) -> list[float]:
    return [flips[k][way] if k in flips else side for k, side in enumerate(sides)]


def _speed(gradient: list[float], rates: np.ndarray) -> float:
    """How fast a guard changes under these rates, by the chain rule."""
    return sum(map(mul, gradient[1:], rates.tolist()), gradient[0])
