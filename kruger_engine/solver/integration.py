"""One run, made of segments: stretches of time with no jump and no event in them.

The times of jumps and culls are known beforehand. An event, such as a population reaching a
threshold, is seen only after a segment has passed it. The run then keeps the part before it, and
closes in with ever shorter segments until the event is located.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from ..model import Model
from . import troughs
from .breakpoints import breakpoints, changes_rates, resolution
from .budget import Budget
from .codegen import TINY
from .culls import Removal
from .drivers import check_tables
from .events import NOISE, EventSearch, Finding, inspect
from .failures import CEILING, failure, message, no_step
from .pieces import size_of
from .regime import NEAR, Point, Regime
from .segment import CELLS, Limits, Segment, cubic_between, solve_segment
from .system import system_of
from .tolerances import TIGHT, absolute_tolerance

# The length of a segment.
FIRST_LENGTH = 4.0  # a few years, which suits a model with seasons
SHRINK = 4  # after a segment that failed or was too busy
GROW = 2  # after an easy one
EASY = CELLS  # steps; with fewer, every step of the segment was inspected
BUSY = 4 * EASY  # steps; with more, an event could come and go between two samples
# The steps between two samples. With more, a shorter segment finds the trouble sooner.
MOST_STEPS = 2000
FEWEST_STEPS = 100
STEPS_PER_SEGMENT = 200_000  # about a second, which the samples share
STIFF_STEPS = 20_000  # in a run that avoids fresh starts

# Lengths of time, as multiples of the resolution.
SHORTEST = 1000  # if so short a segment fails, the model is at fault and not the length
LOCATED = 10  # an event is known as well as floating point allows
SLIVER = 2  # the gap that is left around a jump, so that no rate is read across it

LEAST_MARGIN = 10 * TIGHT  # the errors of many steps add up, and must not flip a switch
LATE = 1e-6  # of a year: a crossing whose time is less sure than this was a graze


@dataclass
class Trajectory:
    """What one integration found, at the relative tolerance `rtol`."""

    rtol: float
    budget: Budget
    times: np.ndarray
    states: np.ndarray  # a row for each of the times
    lowest: np.ndarray  # the extremes of each population
    highest: np.ndarray
    culled: dict[str, float]
    cautions: dict[str, str]  # sentences for the reader, by their subject
    extinctions: dict[str, float] = field(default_factory=dict)
    grazed: bool = False  # it grazed a threshold, so a small error would have had a large effect
    atol: np.ndarray | float = 0.0  # the largest absolute tolerance that each population had


def integrate(
    model: Model, times: np.ndarray, removals: list[Removal], rtol: float, atol: float = 0
) -> Trajectory:
    """Run a model through the rising `times`: from jump to jump, with a stop for each cull.

    With no `atol`, each population keeps as many digits as it can. With one, the run also makes as
    few fresh starts as it can, because a stiff model may not survive them.
    """
    system = system_of(model)
    params = list(model.params.values())
    start = np.array(list(model.start.values()))
    end = float(times[-1])
    jumps, peaks = breakpoints(system, params, end)
    outlasted = check_tables(system, np.array(params), np.r_[0, jumps, end])
    stops = len(jumps) + len(peaks) + len(removals)
    budget = Budget(end, stops, sum(map(size_of, system.rates)), is_stiff=atol > 0)
    # A jump that changes nothing needs a landing, but no fresh start.
    is_real = changes_rates(system, params, start, jumps)
    peaks = np.union1d(peaks, jumps[~is_real])
    jumps = jumps[is_real]

    states = np.tile(start, (len(times), 1))
    culled = dict.fromkeys(model.species, 0.0)
    notes = {caution: caution for caution in outlasted}
    run = Trajectory(rtol, budget, times, states, start, start, culled, notes)
    solver = Integrator(model, run, peaks, atol)
    solver.regime.start(solver.state)
    pending = deque(removals)
    gap = resolution(end)
    for opening, closing in pairwise([0.0, *jumps.tolist(), end]):
        solver.t = opening + gap if opening else 0.0
        stop = closing - gap
        if opening and system.guards:
            solver.update_regime(due=[*system.timed, *solver.regime.sliding])
        while pending and pending[0].time <= stop + SLIVER * gap:
            solver.advance(min(pending[0].time, stop))
            solver.remove(pending.popleft())
        solver.advance(stop)
        solver.hold(stop, stop + (SLIVER + 1) * gap)

    run.grazed |= solver.regime.lateness > LATE * solver.time_scale(0)
    run.states[np.abs(run.states) <= TINY] = 0
    return run


class Integrator:
    """A run in progress, at time `t` and `state`. It lands on all `peaks`, and fills in `run`."""

    def __init__(self, model: Model, run: Trajectory, peaks: np.ndarray, atol: float) -> None:
        self.run = run
        self.model = model
        self.system = system_of(model)
        self.peaks = peaks
        self.t = 0.0
        self.state = run.states[0].copy()
        self.end = float(run.times[-1])
        margin = max(run.rtol, LEAST_MARGIN)
        self.regime = Regime(self.system, [*model.params.values()], margin, self.time_tolerance)
        self.smallest_start = min((abs(y) for y in model.start.values() if y), default=1.0)
        self.can_vanish = np.array(self.system.can_vanish)
        self.is_careful = not atol
        self.atol = np.full(len(self.state), atol)  # of the latest segment
        self.length = FIRST_LENGTH if self.system.has_events and self.is_careful else np.inf

    def time_scale(self, t: float) -> float:
        """The scale of time at t. Early in a long run, it is finer than the run's length."""
        return max(t, min(self.end, 1.0))

    def resolution(self, t: float) -> float:
        """Near t, moments closer together than this count as one."""
        return resolution(self.time_scale(t))

    def time_tolerance(self, t: float) -> float:
        """How closely an event near t is located."""
        return LOCATED * self.resolution(t)

    def advance(self, stop: float) -> None:
        """Go on to `stop`, through any events on the way."""
        search = EventSearch(stop)
        while (limit := search.limit(self.t, self.resolution)) is not None:
            segment = self._next_segment(limit)
            end = segment.times[-1]
            tolerance = self.time_tolerance(end)
            found = inspect(segment, self.regime, self.atol, tolerance, self.is_careful)
            if found is None:
                search.found_nothing(self.t, end)
                if segment.steps < EASY:
                    self.length = max(self.length, GROW * (end - self.t))
                self._accept(segment, len(segment.times) - 1)
            elif found.is_event and self._is_located(segment, found, search.uncertainty):
                self._accept(segment, found.after)
                self._handle_event((segment.times[found.before], segment.states[found.before]))
                search = EventSearch(stop)
            elif crossing := self._interpolate(segment, found):
                self._accept(segment, found.before)
                self.hold(self.t, crossing[1][0])
                self.t, self.state = crossing[1]
                self._handle_event(crossing[0])
                search = EventSearch(stop)
            else:
                search.close_in(segment.times, found)
                self.run.grazed |= found.is_near_miss
                if self.system.has_marks:
                    # The step that passed a mark may have leapt over a pulse, so solve it again.
                    search.limits.append(segment.times[found.before])
                else:
                    self._accept(segment, found.before)
        self.hold(self.t, stop)

    def hold(self, start: float, stop: float) -> None:
        """Report the present state for output times in a gap too short to solve."""
        self.run.states[_between(self.run.times, start, stop)] = self.state

    def remove(self, cull: Removal) -> None:
        """Take animals away."""
        i = self.model.species.index(cull.species)
        present = float(self.state[i])
        left = cull.survivors(present)
        if not self.system.signed[i]:
            if left < 0:
                raise cull.refusal(present, self.model)
            if left == 0 < present:
                self.run.extinctions.setdefault(cull.species, cull.time)
        self.run.culled[cull.species] += present - left
        self.state[i] = left
        self.update_regime()
        # A time that misses the cull only by rounding, as np.linspace may, is the time of the cull.
        gap = resolution(self.end)
        self.hold(cull.time - gap, cull.time + gap)

    def _next_segment(self, limit: float) -> Segment:
        """The longest segment towards `limit` that can be solved and properly inspected."""
        has_events = self.system.has_events
        if has_events and self._dying().any():
            self._handle_event()
        shortest = SHORTEST * self.resolution(self.t)
        while True:
            end = self.t + self.length
            if limit - end <= self.resolution(limit):
                end = limit
            segment = self._solve(end)
            self.run.budget.spend(self.t, segment.evaluations, segment.is_stiff)
            is_shortest = end - self.t <= shortest
            is_watched = has_events and (self.is_careful or self.system.guards)
            is_busy = is_watched and segment.steps > BUSY
            if len(segment.states) and (is_shortest or not is_busy):
                return segment
            if is_shortest:
                point = self.model.species, self.regime.rates, self.t, self.state
                raise no_step(*point, 2 * shortest, self.run.budget.is_stiff)
            self.length = (end - self.t) / SHRINK

    def _solve(self, end: float) -> Segment:
        run = self.run
        stops = np.concatenate([self.peaks[_between(self.peaks, self.t, end)], [end]])
        outputs = run.times[_between(run.times, self.t, end)]
        steps = STIFF_STEPS
        if self.is_careful:
            usual = np.maximum(np.maximum(run.highest, -run.lowest), self.smallest_start)
            span = self.time_scale(self.t)
            self.atol = absolute_tolerance(self.regime, self.t, self.state, stops, span, usual)
            samples = len(stops) + len(outputs) + CELLS * self.system.has_events
            steps = max(min(STEPS_PER_SEGMENT // samples, MOST_STEPS), FEWEST_STEPS)
        rtol = TIGHT if self.regime.slides_on_a_curve() else run.rtol
        limits = Limits(rtol, self.atol, self.resolution(self.t), steps, run.budget.affordable())
        state = np.where(self.state == TINY, 0, self.state)  # or a stiff decay costs more steps
        has_left = self.regime.has_left if self.system.has_events or not self.is_careful else None
        return solve_segment(self.regime.rates, self.t, state, stops, outputs, limits, has_left)

    def _is_located(self, segment: Segment, found: Finding, uncertainty: float) -> bool:
        """Whether the samples on either side of an event are close enough to end the search."""
        t = segment.times[found.after]
        if t - segment.times[found.before] <= max(self.time_tolerance(t), uncertainty):
            return True
        # Leaving zero, or a slide, changes no rate at once, so its exact time does not matter.
        state = segment.states[found.after]
        revived = self.regime.empty & (state > NOISE * self.atol)
        if not (self.regime.sliding or revived.any()):
            return False
        drift = np.inf if self.regime.has_let_go(t, state) else NEAR
        margins = self.regime.margins(np.array([t]), state[None], drift)
        return bool(
            not any((margin < 0).any() for margin in margins)
            and (self.regime.rates(t, state)[revived] > 0).all()
            and ((state >= self.system.floors) & (np.abs(state) <= CEILING)).all()
        )

    def _interpolate(self, segment: Segment, found: Finding) -> tuple[Point, Point] | None:
        """The points just before and after an event, if a cubic follows the run across its gap."""
        if not found.is_event or self.system.has_marks or self.regime.sliding:
            return None
        before, after = ((float(segment.times[i]), segment.states[i]) for i in found[:2])
        allowed = self.run.rtol * np.abs(before[1]) + self.atol
        path = cubic_between(self.regime.rates, before, after, allowed)
        if path is None:
            return None
        vanishing = np.flatnonzero(self.can_vanish & ~self.regime.empty).tolist()

        def margin(t: float) -> float:
            state = path(t)
            return min([self.regime.margin(t, state), *(state[i] for i in vanishing)])

        if not margin(before[0]) >= 0 > margin(after[0]):
            return None
        gap = self.resolution(after[0])
        t = brentq(margin, before[0], after[0], xtol=gap / 2, disp=False)
        early, late = max(t - gap, before[0]), min(t + gap, after[0])
        if not margin(early) >= 0 > margin(late):
            return None
        return (early, path(early)), (late, np.maximum(path(late), self.system.floors))

    def _accept(self, segment: Segment, last: int) -> None:
        """Make the samples of a segment part of the run, as far as the one numbered `last`."""
        run = self.run
        times = segment.times[: last + 1]
        states = np.maximum(segment.states[: last + 1], self.system.floors)
        rows = _between(run.times, self.t, times[-1])
        run.states[rows] = states[times.searchsorted(run.times[rows])]
        self.t = float(times[-1])
        self.state = states[-1].copy()
        lowest = states.min(axis=0)
        if (lowest <= NOISE * self.atol).any():
            self._look_at_troughs(times, states)
            # Only a negative rate empties a population. Being lost in the solver's error does not.
            self.state = np.maximum(self.state, self.system.floors + TINY * ~self.regime.empty)
        run.lowest = np.minimum(run.lowest, lowest)
        run.highest = np.maximum(run.highest, states.max(axis=0))
        run.atol = np.maximum(run.atol, self.atol)

    def _look_at_troughs(self, times: np.ndarray, states: np.ndarray) -> None:
        run = self.run
        noise = NOISE * self.atol
        never_present = self.regime.empty & self.can_vanish & (run.highest <= 0)
        if never_present.any():
            held = troughs.held_back(self.regime, times, states, noise / self.time_scale(self.t))
            for i in np.flatnonzero(held & never_present):
                run.cautions[f"held {i}"] = message("held at zero", name=self.model.species[i])
        if "trough" in run.cautions:
            return
        fallen = (np.maximum(run.highest, states.max(axis=0)) > NOISE * noise) & ~self.regime.empty
        lost = (states <= noise) & fallen & (self.system.floors == 0)
        if found := troughs.regrowth(self.regime, times, states, lost, self.atol):
            name = self.model.species[found[0]]
            run.cautions["trough"] = message("lost trough", name=name, t=found[1])

    def _dying(self) -> np.ndarray:
        """The populations that will be gone within a time too short to solve."""
        loss = self.regime.rates(self.t, self.state) * -self.time_tolerance(self.t)
        return (self.state <= loss) & self.can_vanish & ~self.regime.empty

    def _handle_event(self, before: Point | None = None) -> None:
        sizes = np.abs(self.state)
        if sizes.max() > CEILING:
            raise failure("too large", name=self.model.species[sizes.argmax()], t=self.t)
        for i in np.flatnonzero(self._dying()):
            self.run.extinctions.setdefault(self.model.species[i], self.t)
            self.state[i] = 0
        self.run.budget.note_event()
        self.update_regime(before)

    def update_regime(self, before: Point | None = None, due: Iterable[int] = ()) -> None:
        """Choose the rates after an event, a cull or a jump."""
        still_empty = self.regime.empty & (self.state <= NOISE * self.atol)
        empty = still_empty | (self.state <= self.system.floors)
        self.state = self.regime.update(self.t, self.state, empty, before, [*due])


def _between(times: np.ndarray, start: float, stop: float) -> slice:
    """The rising `times` from `start` up to, but not including, `stop`."""
    return slice(times.searchsorted(start), times.searchsorted(stop))
