"""Which side of each switch a run is on, and the rates that hold while it stays there.

Between two events the rates are smooth, so an ordinary solver can cross the gap. An event is a
population reaching or leaving zero, or crossing the threshold of a switch.

A switch may push a population back to its threshold from both sides. The run then slides along
the threshold, with the blend of the two sides' rates that keeps it there (Filippov's rule).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from operator import mul

import numpy as np
import sympy as sp

from .codegen import TINY, scalar, vectorised
from .system import System

Rates = Callable[[float, np.ndarray], np.ndarray]

NEAR = 100  # tolerances: this near to a threshold, the rates decide which side the run takes
FAINT = 1e-100  # a smaller rate comes from the stand-in for an empty population, and is no rate


class Regime:
    """The changing state of one run's switches.

    A threshold must be passed by the populations' relative tolerance `rtol`, so that their error
    cannot flip a switch. Events are located to within a `time_tolerance`.

    Attributes
    ----------
    rates
        The rates, as a function of time and state, until the next event.
    empty
        For each species, whether it is being held at zero.
    lateness
        The longest that the tolerance has delayed a crossing.
    """

    rates: Rates
    empty: np.ndarray

    def __init__(self, system: System, params: Sequence[float], rtol: float) -> None:
        count = len(system.guards)
        self.system = system
        self.params = list(params)
        self.rtol = rtol
        self.lateness = 0.0
        self.sides = [0.0] * count
        self.sliding: set[int] = set()
        self._values = np.array(params)
        self._levels = [0.0] * count  # the value of each guard on its nearest threshold
        self._bands = [(0.0, 0.0)] * count  # the values between which it needs no new choice
        self._guards = vectorised(system, system.guards + system.guard_scales)

    def start(self, state: np.ndarray, time_tolerance: float) -> None:
        """Take up the regime at t = 0."""
        count = len(self.sides)
        self.empty = state <= self.system.floors
        for j in range(count):
            self.sides[j] = self._side(j, self._read(0.0, state)[j])
        self._choose(0.0, state, range(count), np.zeros(count), time_tolerance)

    def slides_on_a_curve(self) -> bool:
        """Whether the solver's error can carry the run off a threshold that it slides along."""
        return any(self.system.curved[j] for j in self.sliding)

    def margins(self, times: np.ndarray | float, states: np.ndarray) -> list[list[np.ndarray]]:
        """For each guard, how far the run is from needing a new choice. Past that is negative."""
        read = self._read(times, states)
        result = []
        scales = read[len(self.sides) :]
        for value, scale, (low, high) in zip(read, scales, self._bands, strict=False):
            noise = self.rtol * np.fmax(scale, 0)
            sides = [value - low + noise] if low > -math.inf else []
            result.append(sides + ([high - value + noise] if high < math.inf else []))
        return result

    def crosses_nothing(self, t: float, state: np.ndarray) -> bool:
        """Whether the run has passed no threshold, and is still near any that it slides along."""
        scales = self._read(t, state)[len(self.sides) :]
        return not any(
            min(each, default=0) < (-NEAR * self.rtol * scales[j] if j in self.sliding else 0)
            for j, each in enumerate(self.margins(t, state))
        )

    def update(
        self,
        t: float,
        state: np.ndarray,
        empty: np.ndarray,
        time_tolerance: float,
        before: tuple[float, np.ndarray] | None = None,
    ) -> None:
        """Take up the regime that follows an event. `before` is the last point ahead of it."""
        emptied = (empty != self.empty).any()
        self.empty = empty
        margins = self.margins(t, state)
        count = len(self.sides)
        crossed = [j for j, each in enumerate(margins) if min(each, default=0) < 0]
        moved = np.zeros(count)
        if crossed and before:
            moved[crossed] = np.abs(np.subtract(self._read(t, state), self._read(*before)))[crossed]
        self._choose(t, state, range(count) if emptied else crossed, moved, time_tolerance)

    def function(self, expressions: tuple[sp.Expr, ...], sides: list[float]) -> Rates:
        """The expressions as a quick function of time and state, with the switches frozen."""

        def with_numpy(t: float, state: np.ndarray) -> np.ndarray:
            # A branch such as sqrt(x - 1) has no value just past its switch: use the true side.
            function = vectorised(self.system, expressions)
            point = np.float64(t), np.maximum(state, self.system.floors + TINY), self._values
            result = np.array(function(*point, sides), dtype=float)
            return np.where(np.isnan(result), function(*point), result)

        return scalar(self.system, expressions)(self.params, sides, with_numpy)

    def _choose(
        self,
        t: float,
        state: np.ndarray,
        switches: Iterable[int],
        moved: np.ndarray,
        time_tolerance: float,
    ) -> None:
        for j in switches:
            read = self._read(t, state)
            value, scale = float(read[j]), float(np.fmax(read[len(self.sides) + j], 0))
            low, high = self._bands[j]
            room = high - low if j in self.sliding else 0
            self._levels[j] = float(np.rint(value)) if self.system.rounded[j] else 0.0
            self.sliding.discard(j)
            self.sides[j] = self._side(j, value)
            if abs(value - self._levels[j]) <= NEAR * (self.rtol * scale + room) + 2 * moved[j]:
                below, above = self._either_side(j, self.sides, sorted(self.sliding))
                gradient = self.function(self.system.gradients[j], self.sides)
                up, down = _slopes(gradient(t, state), below(t, state), above(t, state))
                if moved[j] and not room and j < self.system.switches and (up or down):
                    delay = self.rtol * scale / max(abs(up), abs(down))
                    self.lateness = max(self.lateness, delay)
                if up > 0 > down:
                    self.sliding.add(j)
                    # Rounding moves a sliding run, even where the threshold is zero itself.
                    room = min(up, -down) * time_tolerance
                    self._bands[j] = value - room, value + room
                    continue
                if np.sign(up) * np.sign(down) > 0:
                    self.sides[j] = self._neighbours(j)[up > 0]
            low, high = self._extent(j)
            self._bands[j] = min(low, value), max(high, value)
        self.rates = self._blend(self.sides, sorted(self.sliding))

    def _read(self, t: float | np.ndarray, states: np.ndarray) -> list[np.ndarray]:
        """The value of each guard, and then the scale of each."""
        states = np.maximum(states, self.system.floors)
        return self._guards(np.asarray(t), states.T, self._values, self.sides)

    def _side(self, j: int, value: float | np.ndarray) -> float:
        return float(np.floor(value) if self.system.rounded[j] else np.sign(value))

    def _neighbours(self, j: int) -> tuple[float, float]:
        """The sides just below and just above the nearest threshold."""
        return (self._levels[j] - 1, self._levels[j]) if self.system.rounded[j] else (-1.0, 1.0)

    def _extent(self, j: int) -> tuple[float, float]:
        """The values of a guard that belong to its present side."""
        side = self.sides[j]
        if self.system.rounded[j]:
            return side, side + 1
        return -math.inf if side < 0 else 0.0, math.inf if side > 0 else 0.0

    def _either_side(self, j: int, sides: list[float], sliding: list[int]) -> list[Rates]:
        return [self._blend([*sides[:j], s, *sides[j + 1 :]], sliding) for s in self._neighbours(j)]

    def _blend(self, sides: list[float], sliding: list[int]) -> Rates:
        if not sliding:
            return self._held(sides)
        below, above = self._either_side(sliding[0], sides, sliding[1:])
        gradient = self.function(self.system.gradients[sliding[0]], self.sides)

        def blended(t: float, state: np.ndarray) -> np.ndarray:
            low, high = below(t, state), above(t, state)
            up, down = _slopes(gradient(t, state), low, high)
            if not up > 0 > down:
                return high if up + down > 0 else low
            return low + (high - low) * (up / (up - down))

        return blended

    def _held(self, sides: list[float]) -> Rates:
        rates = self.function(self.system.factored_rates, sides)
        if not self.empty.any():
            return rates
        empty = np.flatnonzero(self.empty).tolist()

        def held_at_zero(t: float, state: np.ndarray) -> np.ndarray:
            result = rates(t, state)
            for i in empty:
                if result[i] < FAINT:
                    result[i] = 0.0
            return result

        return held_at_zero


def _slopes(gradient: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[float, float]:
    """How fast a guard changes under the rates below and above its threshold, by the chain rule."""
    drift, *partials = gradient.tolist()
    up = sum(map(mul, partials, low.tolist()), drift)
    down = sum(map(mul, partials, high.tolist()), drift)
    return up, down
