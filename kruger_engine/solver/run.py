"""One run, made of legs: stretches of time with no jump and no event in them.

Jumps and culls have dates that are known beforehand. An event, such as a population reaching a
threshold, is seen only after a leg has passed it. The run then keeps the part before it, and
zooms in with ever shorter legs until the event is pinned down.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..model import Model
from ..model.units import units_of
from . import cautions, failures, troughs
from .allowance import Allowance
from .codegen import TINY
from .culls import Removal
from .drivers import check_tables
from .events import NOISE, Finding, Zoom, inspect
from .failures import CEILING
from .landmarks import felt, landmarks, resolution
from .leg import CELLS, Leg, solve_leg
from .regime import Regime
from .system import system_of
from .tolerances import TIGHT, negligible

# The length of a leg.
FIRST_REACH = 1.0  # a year, so that an early event does not waste a long leg
SHRINK, GROW = 4, 2  # after a leg that failed or was too busy, and after an easy one
EASY = CELLS  # steps; with fewer, every step of the leg was inspected
BUSY = 4 * EASY  # steps; with more, an event could come and go between two inspections

# Lengths of time, as multiples of the resolution.
SHORTEST_LEG = 1000  # if so short a leg fails, the model is at fault and not the length
PINNED = 10  # an event is known as well as floating point allows
SLIVER = 2  # the gap that is left around a jump, so that no rate is read across it

LEAST_SLACK = 10 * TIGHT  # the errors of many steps add up, and must not flip a switch
LATE = 1e-6  # of a year: a crossing whose time is less sure than this was a graze


class Run:
    """A finished integration.

    Attributes
    ----------
    states
        A row for each of the wanted times, which must be in rising order.
    extinctions, culled
        By species, when it first reached zero, and how much the culls took.
    lowest, highest
        The extremes of each population.
    is_delicate
        Whether the run grazed a threshold, so that a small error would have had a large effect.
    cautions
        Sentences for the reader, by their subject.
    """

    def __init__(
        self, model: Model, wanted: np.ndarray, removals: list[Removal], tolerance: float
    ) -> None:
        self.model, self.wanted, self.tolerance = model, wanted, tolerance
        self.system, params = system_of(model), list(model.params.values())
        self.t, self.state = 0.0, np.array(list(model.start.values()))
        self.end = float(wanted[-1])
        self.states = np.tile(self.state, (len(wanted), 1))
        self.extinctions: dict[str, float] = {}
        self.culled = dict.fromkeys(model.species, 0.0)
        self.lowest, self.highest = self.state.copy(), self.state.copy()
        self.smallest_start = min((abs(y) for y in model.start.values() if y), default=1.0)
        slack, blink = max(tolerance, LEAST_SLACK), PINNED * self._finest(0)
        self.regime = Regime(self.system, params, self.state, slack, blink)
        self.absolute = np.zeros(len(self.state))  # the tolerance of the latest leg
        self.can_vanish = np.array(self.system.can_vanish)
        self.has_events = bool(self.system.guards or self.can_vanish.any())
        self.reach = FIRST_REACH if self.has_events else np.inf
        self.jumps, self.peaks = landmarks(self.system, params, self.end)
        outlasted = check_tables(self.system, np.array(params), np.r_[0, self.jumps, self.end])
        self.cautions = {caution: caution for caution in outlasted}
        self.allowance = Allowance(self.end, len(self.jumps) + len(self.peaks) + len(removals))
        if not self.has_events:
            # A jump that changes nothing needs a landing, but no fresh start.
            real = felt(self.system, params, self.state, self.jumps)
            self.jumps, self.peaks = self.jumps[real], np.union1d(self.peaks, self.jumps[~real])
        self.is_delicate = False
        self._travel(deque(removals))
        self.is_delicate |= self.regime.lateness > LATE * self._span(0)
        self.states[np.abs(self.states) <= TINY] = 0

    def _span(self, t: float) -> float:
        """The scale of time at t. Early in a long run, it is finer than the run's length."""
        return max(t, min(self.end, FIRST_REACH))

    def _finest(self, t: float) -> float:
        return resolution(self._span(t))

    def _travel(self, pending: deque[Removal]) -> None:
        """Go from jump to jump, and stop for each cull."""
        finest = resolution(self.end)
        for start, stop in self._stretches(finest):
            self.t = start
            while pending and pending[0].time <= stop + SLIVER * finest:
                self._cross(min(pending[0].time, stop))
                self._remove(pending.popleft())
            self._cross(stop)
            self._hold(stop, stop + (SLIVER + 1) * finest)

    def _stretches(self, finest: float) -> Iterator[tuple[float, float]]:
        """The time between jumps, less half a sliver at each end."""
        edges = [0.0, *self.jumps.tolist(), self.end]
        for start, stop in zip(edges, edges[1:], strict=False):
            yield start + (finest if start else 0), stop - finest

    def _cross(self, stop: float) -> None:
        """Advance to `stop`, through any events on the way."""
        zoom = Zoom(stop)
        while (limit := zoom.limit(self.t, self._finest)) is not None:
            leg = self._next_leg(limit, zoom.likely)
            found = inspect(leg, self.regime, self.absolute, PINNED * self._finest(leg.times[-1]))
            if found is None:
                zoom.found_nothing(self.t, leg.times[-1])
                if leg.steps < EASY:
                    self.reach = max(self.reach, GROW * (leg.times[-1] - self.t))
                self._accept(leg, len(leg.times) - 1)
            elif found.is_event and self._is_pinned(leg, found, zoom.blur):
                self._accept(leg, found.after)
                self._handle_event((leg.times[found.before], leg.states[found.before]))
                zoom = Zoom(stop)
            else:
                zoom.close_in(leg.times, found)
                self.is_delicate |= found.is_near_miss
                if self.system.has_marks:
                    # The step that passed a mark may have leapt over a pulse, so solve it again.
                    zoom.limits.append(leg.times[found.before])
                else:
                    self._accept(leg, found.before)
        self._hold(self.t, stop)

    def _next_leg(self, limit: float, likely: np.ndarray) -> Leg:
        """The longest leg towards `limit` that can be solved and properly inspected."""
        if self.has_events and self._dying().any():
            self._handle_event()
        while True:
            end = self.t + self.reach
            end = limit if limit - end <= self._finest(limit) else end
            leg, shortest = self._solve(end, likely), SHORTEST_LEG * self._finest(self.t)
            self.allowance.spend(self.t, leg.readings)
            is_shortest = end - self.t <= shortest
            if len(leg.states) and (is_shortest or not self.has_events or leg.steps <= BUSY):
                return leg
            if is_shortest:
                rates, blink = self.regime.rates, 2 * shortest
                raise failures.no_step(self.model.species, rates, self.t, self.state, blink)
            self.reach = (end - self.t) / SHRINK

    def _solve(self, end: float, likely: np.ndarray) -> Leg:
        stops = np.concatenate([self.peaks[_between(self.peaks, self.t, end)], [end]])
        reports = self.wanted[_between(self.wanted, self.t, end)]
        if likely.size:
            reports = np.append(reports, likely[(likely > self.t) & (likely < end)])
        usual = np.maximum(np.maximum(self.highest, -self.lowest), self.smallest_start)
        span = self._span(self.t)
        self.absolute = negligible(self.regime, self.t, self.state, stops, span, usual)
        return solve_leg(
            self.regime.rates,
            self.t,
            np.where(self.state == TINY, 0, self.state),  # a stiff decay would go on costing steps
            stops,
            reports,
            has_events=self.has_events,
            relative=TIGHT if self.regime.slides_on_a_curve() else self.tolerance,
            absolute=self.absolute,
            finest=self._finest(self.t),
        )

    def _is_pinned(self, leg: Leg, found: Finding, blur: float) -> bool:
        """Whether the reports on either side of an event are close enough to stop zooming."""
        t, state = leg.times[found.after], leg.states[found.after]
        if t - leg.times[found.before] <= max(PINNED * self._finest(t), blur):
            return True
        # Leaving zero, or a slide, changes no rate at once, so its exact time does not matter.
        regime, stirred = self.regime, self.regime.empty & (state > NOISE * self.absolute)
        if not (regime.sliding or stirred.any()):
            return False
        return bool(
            regime.crosses_nothing(t, state)
            and (regime.rates(t, state)[stirred] > 0).all()
            and ((state >= self.system.floors) & (np.abs(state) <= CEILING)).all()
        )

    def _accept(self, leg: Leg, last: int) -> None:
        """Make the reports of a leg part of the run, as far as the one numbered `last`."""
        times, states = (
            leg.times[: last + 1],
            np.maximum(leg.states[: last + 1], self.system.floors),
        )
        rows = _between(self.wanted, self.t, times[-1])
        self.states[rows] = states[times.searchsorted(self.wanted[rows])]
        self.t, self.state = float(times[-1]), states[-1].copy()
        lowest = states.min(axis=0)
        if (lowest <= NOISE * self.absolute).any():
            self._look_at_troughs(times, states)
            # Only a negative rate empties a population. Being lost in the solver's error does not.
            self.state = np.maximum(self.state, self.system.floors + TINY * ~self.regime.empty)
        self.lowest = np.minimum(self.lowest, lowest)
        self.highest = np.maximum(self.highest, states.max(axis=0))

    def _look_at_troughs(self, times: np.ndarray, states: np.ndarray) -> None:
        regime, species, noise = self.regime, self.model.species, NOISE * self.absolute
        if (unborn := regime.empty & self.can_vanish & (self.highest <= 0)).any():
            held = troughs.held_back(regime, times, states, unborn, noise / self._span(self.t))
            for i in np.flatnonzero(held):
                self.cautions[f"held {i}"] = cautions.held_at_zero(species[i])
        fallen = (np.maximum(self.highest, states.max(axis=0)) > NOISE * noise) & ~regime.empty
        lost = (states <= noise) & fallen & (self.system.floors == 0)
        if "trough" not in self.cautions and (
            found := troughs.regrowth(regime, times, states, lost, self.absolute)
        ):
            self.cautions["trough"] = cautions.lost_trough(species[found[0]], found[1])

    def _hold(self, start: float, stop: float) -> None:
        """Report the present state for wanted times in a gap too short to solve."""
        self.states[_between(self.wanted, start, stop)] = self.state

    def _dying(self) -> np.ndarray:
        """The populations that will be gone within a time too short to solve."""
        loss = self.regime.rates(self.t, self.state) * (-PINNED * self._finest(self.t))
        return (self.state <= loss) & self.can_vanish & ~self.regime.empty

    def _handle_event(self, before: tuple[float, np.ndarray] | None = None) -> None:
        species, sizes = self.model.species, np.abs(self.state)
        if sizes.max() > CEILING:
            raise failures.too_large(species[sizes.argmax()], self.t)
        for i in np.flatnonzero(self._dying()):
            self.extinctions.setdefault(species[i], self.t)
            self.state[i] = 0
        self.allowance.events += 1
        self._update(before)

    def _update(self, before: tuple[float, np.ndarray] | None = None) -> None:
        still = self.regime.empty & (self.state <= NOISE * self.absolute)
        empty = still | (self.state <= self.system.floors)
        self.regime.update(self.t, self.state, empty, PINNED * self._finest(self.t), before)

    def _remove(self, cull: Removal) -> None:
        i = self.model.species.index(cull.species)
        present = float(self.state[i])
        left = cull.survivors(present)
        if not self.system.signed[i]:
            if left < 0:
                raise failures.too_few(cull, present, units_of(self.model))
            if left == 0 < present:
                self.extinctions.setdefault(cull.species, cull.time)
        self.culled[cull.species] += present - left
        self.state[i] = left
        self._update()
        # A time that misses the cull only by rounding, as np.linspace may, is the time of the cull.
        finest = resolution(self.end)
        self._hold(cull.time - finest, cull.time + finest)


def _between(times: np.ndarray, start: float, stop: float) -> slice:
    """The rising `times` from `start` up to, but not including, `stop`."""
    return slice(times.searchsorted(start), times.searchsorted(stop))
