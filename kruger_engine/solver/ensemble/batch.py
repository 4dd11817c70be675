"""Advance many runs to the end: all in step with each other, or each at its own pace."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np

from ..breakpoints import resolution
from ..budget import BatchBudget
from ..failures import CEILING
from ..system import System
from .batch_regime import pick, pick_each
from .batch_step import BatchStep, take_step

_CATCH_UPS = 8  # events in one shared step; a run with more is better off at its own pace

# Step control for runs at their own pace.
_FIRST_STEP = 0.01
_SAFETY = 0.85  # aim below the tolerance, since a rejected step is wasted
_ORDER = 5  # the error of a step goes as this power of its length
_MIN_FACTOR, _MAX_FACTOR = 0.1, 5  # one step's error is weak evidence: change the length by no more
_MISSED_FACTOR = 0.3  # after a step that could not find where its event was
_REPACK = 0.9  # finished runs are carried along until the live share falls below this
# The steps allowed. A run that needs more is probably stiff, and is left to `simulate`.
_SPARE_STEPS = 1000
_STEPS_PER_YEAR = 100
_STEPS_PER_STOP = 50


@dataclass(frozen=True)
class Batch:
    """Runs of one system. Results are by time, species and run, and end in NaN on failure."""

    system: System
    params: list[Any]  # for each, an array with a value per run, or one number for them all
    start: np.ndarray  # a row per species and a column per run
    times: np.ndarray  # to report, rising from 0
    stops: np.ndarray  # with `rows`, from the runs' `timetable`
    rows: np.ndarray
    budget: BatchBudget  # once it is spent, the runs are left unfinished

    def only(self, runs: np.ndarray) -> Self:
        """The batch of some of the runs."""
        params = pick_each(self.params, runs)
        start = self.start.take(runs, axis=1)
        return replace(self, params=params, start=start, rows=self.rows[runs])

    def in_step(self, mesh: np.ndarray, tolerance: float) -> np.ndarray:
        """Step through the times in `mesh`, which must include every run's stops.

        This is the quick way, since no step is tried twice. If the runs have their own timing,
        the mesh has a column for each. If not, whatever depends on time alone is worked out once.
        `tolerance` sets how near to a threshold counts as on it.
        """
        result = self._blank()
        y = self.start
        first = None
        everyone = np.arange(len(self.rows))
        for t, goal in pairwise(mesh):
            if not self.budget.pay(y.shape[1]):
                return result
            middle = (t + goal) / 2
            if t.ndim or t in self.stops:
                first = None
            step = take_step(self.system, self.params, t, y, goal - t, middle, tolerance, first)
            span = (t.min(), goal.max()) if t.ndim else (t, goal)
            due = range(*self.times.searchsorted(span, side="right"))
            if t.ndim:
                where, states = self._outputs(step, everyone, goal)
                result[where] = states
            else:
                for i in due:
                    result[i] = step.at((self.times[i] - t) / (goal - t))
            y = step.new
            first = step.slopes[-1]
            runs = everyone
            # The few runs that met an event take extra steps to catch up.
            for _ in range(_CATCH_UPS):
                lost = step.regime.unsure | step.crashed()
                y[:, runs[lost]] = np.nan
                behind = ((step.share < 1) & ~lost).nonzero()[0]
                if not behind.size:
                    break
                now = pick(step.t, behind) + step.share[behind] * pick(step.h, behind)
                runs = runs[behind]
                self.budget.pay(len(runs))
                params = pick_each(self.params, runs)
                state = y.take(runs, axis=1)
                h = pick(goal, runs) - now
                step = take_step(self.system, params, now, state, h, pick(middle, runs), tolerance)
                if due:
                    where, states = self._outputs(step, runs, np.full(len(runs), pick(goal, runs)))
                    result[where] = states
                y[:, runs] = step.new
                first[:, runs] = step.slopes[-1]
            else:
                y[:, runs] = np.nan
        largest = np.maximum(result.max(axis=(0, 1)), -result.min(axis=(0, 1)))
        result[-1] = np.where(largest < CEILING, y, np.nan)
        return result

    def adaptively(self, tolerance: float, pieces: int) -> np.ndarray:
        """Let each run choose steps that keep its relative error per step within `tolerance`.

        At least `pieces` steps lie between two stops.
        """
        result = self._blank()
        y = self.start
        params = self.params
        end = self.times[-1]
        runs = np.arange(y.shape[1])
        stops = self.stops.ravel()
        stop = self.rows * self.stops.shape[1] + 1
        t = np.zeros(len(runs))
        proposed = np.full(len(runs), _FIRST_STEP)
        live = ~np.isnan(stops[stop])
        wary = np.zeros(len(runs), dtype=bool)
        allowed = _SPARE_STEPS + _STEPS_PER_YEAR * end + _STEPS_PER_STOP * self.stops.shape[1]
        for _ in range(int(allowed)):
            if not live.any() or not self.budget.pay(len(runs)):
                break
            if live.mean() < _REPACK:
                runs, stop, t, proposed, wary = (a[live] for a in (runs, stop, t, proposed, wary))
                params = pick_each(params, live)
                y = y.compress(live, 1)
                live = live[live]
            last, goal = stops[stop - 1], stops[stop]
            longest = np.minimum(proposed, (goal - last) / pieces * 1.001)
            needed = np.ceil((goal - t) / longest)  # equal steps leave no sliver before the stop
            h = (goal - t) / needed

            step = take_step(self.system, params, t, y, h, (last + goal) / 2, tolerance)
            error = step.error() / tolerance
            unsure = step.regime.unsure & (error <= 1)  # too long a step proves nothing
            good = live & (error <= 1) & (step.share > 0) & ~unsure
            later = np.where(good, t + step.share * h, t)
            arrived = good & (goal - later < resolution(end))
            t, y = np.where(arrived, goal, later), np.where(good, step.new, y)
            where, states = self._outputs(step, runs, t)
            result[where] = states

            ideal = _SAFETY * np.exp(-1 / _ORDER * np.log(error))
            factor = np.fmin(np.fmax(ideal, _MIN_FACTOR), np.where(wary, 1, _MAX_FACTOR))
            factor[step.share == 0] = _MISSED_FACTOR
            proposed = np.where(arrived & (h < longest / 2), proposed, h * factor)
            wary = ~good
            live &= (t < end) & (proposed > resolution(end)) & (abs(y).max(axis=0) < CEILING)
            live &= ~unsure
            stop += arrived & live
        return result

    def _blank(self) -> np.ndarray:
        result = np.full((len(self.times), *self.start.shape), np.nan)
        result[0] = self.start
        return result

    def _outputs(self, step: BatchStep, runs: np.ndarray, until: np.ndarray) -> tuple[Any, Any]:
        """The places in a result that runs have passed in a step of their own, and their states."""
        passed = self.times.searchsorted([step.t.min(), until.max()], side="right")
        if passed[0] == passed[1]:
            return slice(0), np.nan
        first, last = (self.times.searchsorted(t, side="right") for t in (step.t, until))
        which = np.repeat(np.arange(len(runs)), last - first)
        if not which.size:
            return slice(0), np.nan
        rows = np.arange(len(which)) + (last - np.cumsum(last - first))[which]
        part = (self.times[rows] - step.t[which]) / step.h[which]
        return np.s_[rows, :, runs[which]], step.path(which)(part).T
