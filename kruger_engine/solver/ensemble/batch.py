"""Advance many runs to the end: all in step with each other, or each at its own pace."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..failures import CEILING
from ..landmarks import resolution
from ..system import System
from .mesh import shifted
from .purse import Purse
from .regime import BatchRegime, pick, pick_each
from .step import Step
from .timetable import Timetable

_CATCH_UPS = 8  # events in one shared step; a run with more is better off at its own pace

# Step control for runs at their own pace.
_FIRST_STEP = 0.01
_SAFETY = 0.85  # aim below the tolerance, since a rejected step is wasted
_ORDER = 5  # the error of a step goes as this power of its length
_MIN_FACTOR, _MAX_FACTOR = 0.1, 5  # one step's error is weak evidence: change the length by no more
_MISSED_FACTOR = 0.3  # after a step that could not find where its event was
_REPACK = 0.9  # finished runs are carried along until the live share falls below this
# The steps allowed. A run that needs more is probably stiff, and is left to `simulate`.
_SPARE_STEPS, _STEPS_PER_YEAR, _STEPS_PER_STOP = 1000, 100, 50


@dataclass(frozen=True)
class Batch:
    """Runs of one system. Results are indexed by time, species and run, and end in NaN on failure.

    Attributes
    ----------
    params
        For each parameter, an array with a value per run, or one number for them all.
    start
        A row per species and a column per run.
    times
        The times to report, rising from 0.
    stops, rows
        The runs' `timetable`.
    purse
        Pays for each step. Once it is empty, the runs are left unfinished.
    """

    system: System
    params: list[Any]
    start: np.ndarray
    times: np.ndarray
    stops: np.ndarray
    rows: np.ndarray
    purse: Purse

    def only(self, runs: np.ndarray) -> Batch:
        """The batch of some of the runs."""
        params = pick_each(self.params, runs)
        return replace(
            self, params=params, start=self.start.take(runs, axis=1), rows=self.rows[runs]
        )

    def in_step(self, mesh: np.ndarray, tolerance: float) -> np.ndarray:
        """Step through the times in `mesh`, which must include every run's stops.

        This is the quick way, since no step is tried twice. If the runs have their own timing,
        the mesh has a column for each. If not, whatever depends on time alone is worked out once.
        `tolerance` sets how near to a threshold counts as on it.
        """
        result, y, first, everyone = self._blank(), self.start, None, np.arange(len(self.rows))
        for t, goal in pairwise(mesh):
            if not self.purse.pay(y.shape[1]):
                return result
            middle = (t + goal) / 2
            regime = BatchRegime(self.system, self.params, t, y, middle, tolerance)
            step = Step(regime, t, y, goal - t, None if t.ndim or t in self.stops else first)
            span = (t.min(), goal.max()) if t.ndim else (t, goal)
            due = range(*self.times.searchsorted(span, side="right"))
            if t.ndim:
                self._report(result, step, everyone, goal)
            else:
                for i in due:
                    result[i] = step.at((self.times[i] - t) / (goal - t))
            y, first, runs = step.new, step.slopes[-1], everyone
            # The few runs that met an event take extra steps to catch up.
            for _ in range(_CATCH_UPS):
                lost = step.regime.unsure | step.crashed()
                y[:, runs[lost]] = np.nan
                behind = ((step.share < 1) & ~lost).nonzero()[0]
                if not behind.size:
                    break
                now = pick(step.t, behind) + step.share[behind] * pick(step.h, behind)
                runs = runs[behind]
                self.purse.pay(len(runs))
                params, state = pick_each(self.params, runs), y.take(runs, axis=1)
                regime = BatchRegime(self.system, params, now, state, pick(middle, runs), tolerance)
                step = Step(regime, now, state, pick(goal, runs) - now)
                if due:
                    self._report(result, step, runs, np.full(len(runs), pick(goal, runs)))
                y[:, runs], first[:, runs] = step.new, step.slopes[-1]
            else:
                y[:, runs] = np.nan
        result[-1] = np.where(_largest(result) < CEILING, y, np.nan)
        return result

    def in_shifted_step(
        self, mesh: np.ndarray, tolerance: float, typical: Timetable, peaks: np.ndarray
    ) -> np.ndarray:
        """Keep in step on a typical run's mesh, moved along with each run's own pulses."""
        return self.in_step(
            shifted(mesh, typical, self.stops[self.rows], peaks[self.rows]), tolerance
        )

    def adaptively(self, tolerance: float, pieces: int) -> np.ndarray:
        """Let each run choose steps that keep its relative error per step within `tolerance`.

        At least `pieces` steps lie between two stops.
        """
        result, y, params, end = self._blank(), self.start, self.params, self.times[-1]
        runs, stops = np.arange(y.shape[1]), self.stops.ravel()
        stop = self.rows * self.stops.shape[1] + 1
        t, proposed = np.zeros(len(runs)), np.full(len(runs), _FIRST_STEP)
        live, wary = ~np.isnan(stops[stop]), np.zeros(len(runs), dtype=bool)
        allowed = _SPARE_STEPS + _STEPS_PER_YEAR * end + _STEPS_PER_STOP * self.stops.shape[1]
        for _ in range(int(allowed)):
            if not live.any() or not self.purse.pay(len(runs)):
                break
            if live.mean() < _REPACK:
                runs, stop, t, proposed, wary = (a[live] for a in (runs, stop, t, proposed, wary))
                params, y, live = pick_each(params, live), y.compress(live, 1), live[live]
            last, goal = stops[stop - 1], stops[stop]
            longest = np.minimum(proposed, (goal - last) / pieces * 1.001)
            needed = np.ceil((goal - t) / longest)  # equal steps leave no sliver before the stop
            h = (goal - t) / needed

            regime = BatchRegime(self.system, params, t, y, (last + goal) / 2, tolerance)
            step = Step(regime, t, y, h)
            error = step.error() / tolerance
            unsure = regime.unsure & (error <= 1)  # a step that was too long proves nothing
            good = live & (error <= 1) & (step.share > 0) & ~unsure
            later = np.where(good, t + step.share * h, t)
            arrived = good & (goal - later < resolution(end))
            t, y = np.where(arrived, goal, later), np.where(good, step.new, y)
            self._report(result, step, runs, t)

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

    def _report(self, result: np.ndarray, step: Step, runs: np.ndarray, until: np.ndarray) -> None:
        """Fill in the times that each run has passed in a step of its own."""
        passed = self.times.searchsorted([step.t.min(), until.max()], side="right")
        if passed[0] == passed[1]:
            return
        first, last = (self.times.searchsorted(t, side="right") for t in (step.t, until))
        which = np.repeat(np.arange(len(runs)), last - first)
        if which.size:
            rows = np.arange(len(which)) + (last - np.cumsum(last - first))[which]
            part = (self.times[rows] - step.t[which]) / step.h[which]
            result[rows, :, runs[which]] = step.path(which)(part).T


def _largest(result: np.ndarray) -> np.ndarray:
    return np.maximum(result.max(axis=(0, 1)), -result.min(axis=(0, 1)))
