"""One step for many runs at once, cut short for any run that meets a threshold or dies out.

The method is Dormand and Prince's, as in SciPy's RK45, with every number replaced by an array.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import RK45

from ..system import System
from .batch_regime import BatchRegime, pick, pick_each

# For each stage, the weights of the slopes before it, and how far through the step it is read.
_STAGES = list(zip([*RK45.A[1:], RK45.B], [*RK45.C[1:], 1], strict=True))
_POWERS = np.arange(1, 5)  # of the polynomial that interpolates within a step
_SMALL = 1e-3  # of a run's largest variable: the yardstick for one that is empty, or signed
_CRASH = 0.01  # a step below zero with a larger relative error was too long, and no extinction
_GRAZE = 100  # bands: a margin that turns back so near to zero may or may not have crossed it
_TELLING = 0.1  # of a population: a switch that does less in a whole step can be grazed unharmed
_DEFECT = 1e-3  # of a population: a step whose path is so far from the rates has missed a pulse
_SECANT_STEPS = 9  # to locate an event, after a first guess that is nearly always close


def take_step(
    system: System,
    params: list[Any],
    t: Any,
    y: np.ndarray,
    h: Any,
    middle: Any,
    tolerance: float,
    first: np.ndarray | None = None,
) -> "BatchStep":
    """A step of length `h` from time `t`. Both may be one number for all runs.

    `middle` and `tolerance` are those of `BatchRegime`. `first` is the last set of rates of the
    step before, if that is known.
    """
    regime = BatchRegime(system, params, y, middle)
    regime.start(t, y, tolerance)
    slopes = np.empty((7, *y.shape))
    if first is None:
        regime.rates(t, y, out=slopes[0])
    else:
        slopes[0] = first
        regime.renew(out=slopes[0])
    whole = np.empty(y.shape)
    rows = slopes.reshape(7, -1)
    flat = whole.ravel()
    for i, (weights, part) in enumerate(_STAGES, 1):
        if isinstance(h, np.ndarray):
            weights[:i].dot(rows[:i], flat)
            whole *= h
        else:
            (weights[:i] * h).dot(rows[:i], flat)
        whole += y
        regime.rates(t + part * h, whole, out=slopes[i])
    below = whole < regime.floors
    new = np.maximum(whole, regime.floors) if np.count_nonzero(below) else whole.copy()
    step = BatchStep(regime, t, y, h, slopes, whole, below, new, np.ones(y.shape[1]))
    step.stop_at_events()
    return step


@dataclass
class BatchStep:
    """A step that has been taken."""

    regime: BatchRegime
    t: Any
    y: np.ndarray
    h: Any
    slopes: np.ndarray  # the seven sets of rates that were read on the way
    whole: np.ndarray  # the state after the whole step
    below: np.ndarray  # where that is below zero
    new: np.ndarray  # the state after the share of the step that each run took
    share: np.ndarray  # 1 unless the run met an event, and 0 if it failed to find where

    def error(self) -> np.ndarray:
        """An estimate of each run's largest relative error."""
        regime = self.regime
        size = np.maximum(abs(self.y), abs(self.whole))
        if regime.emptied or any(regime.system.signed):
            largest = np.where(self.y.any(axis=0), size.max(axis=0), 1)
            size += _SMALL * largest * (regime.empty | (regime.floors < 0))
        return (abs(_mix(RK45.E, self.slopes)) / size).max(axis=0) * self.h

    def crashed(self) -> np.ndarray:
        """The runs thrown below zero by far too long a step. Two such might agree, wrongly."""
        if not np.count_nonzero(self.below):
            return np.zeros(len(self.share), dtype=bool)
        return np.asarray(self.below.any(axis=0) & (self.error() > _CRASH))

    def at(self, part: float) -> np.ndarray:
        """The state of every run, part of the way through a step that they share."""
        return self.y + _mix(RK45.P @ part**_POWERS * self.h, self.slopes)

    def path(self, runs: np.ndarray) -> Any:
        """The state of some runs, as a function of how far each is through its step."""
        terms = _mix(RK45.P.T, self.slopes.take(runs, axis=2)) * pick(self.h, runs)
        y = self.y.take(runs, axis=1)
        (a, b, c, d) = terms
        return lambda part: y + part * (a + part * (b + part * (c + part * d)))

    def stop_at_events(self) -> None:
        """Cut the step short for each run that meets a threshold or dies out."""
        regime, t, h = self.regime, self.t, self.h
        margins = zip(
            regime.outlook(self.y, self.slopes[0]),
            regime.margins(t + h, self.whole),
            regime.bands,
            strict=True,
        )
        for j, ((before, trend), after, band) in enumerate(margins):
            trend = h * trend
            runs = (np.minimum(before + trend, after) < -band).nonzero()[0]
            if runs.size:
                parabola = before[runs], trend[runs], after[runs], pick(band, runs)
                self._locate(j, runs, *parabola)
                if j < regime.system.switches:
                    self._doubt_grazes(j, runs, *parabola)
        if regime.system.has_marks and (self.share < 1).any():
            self._doubt_pulses()

    def _doubt_grazes(
        self, j: int, runs: np.ndarray, before: Any, trend: Any, after: Any, band: Any
    ) -> None:
        """Give up on runs that turned back at threshold j unseen, if the switch matters much."""
        if not np.count_nonzero(turned := after > -band):
            return
        shallow = before - trend**2 / (4 * (after - before - trend)) > -_GRAZE * band
        runs = runs[turned & (shallow | (self.share[runs] == 1))]
        if runs.size:
            y = self.y[:, runs]
            t = pick(self.t, runs)
            h = pick(self.h, runs)
            for size, jump in zip(abs(y), self.regime.jumps(j, runs, t, y), strict=True):
                self.regime.unsure[runs] |= abs(jump) * h > _TELLING * size

    def _doubt_pulses(self) -> None:
        """Give up on runs that were cut at a mark, and find a pulse there that the step missed."""
        regime = self.regime
        t = self.t + self.share * self.h
        rates = np.empty_like(self.y)
        regime.rates(t, self.new, rates)
        weights = RK45.P @ (_POWERS[:, None] * self.share ** (_POWERS[:, None] - 1))
        defect = abs(rates - (weights[:, None] * self.slopes).sum(axis=0)) * self.h
        missed = (defect > _DEFECT * (abs(self.y) + abs(self.new))).any(axis=0)
        for margin, band in zip(regime.margins(t, self.new), regime.bands, strict=True):
            missed |= margin < -band
        regime.unsure |= missed & (self.share < 1)

    def _locate(
        self, j: int, runs: np.ndarray, before: Any, trend: Any, after: Any, band: Any
    ) -> None:
        """Cut the step where margin j reaches zero, if it does, even if it then recovers."""
        # The margin is nearly the parabola before + trend s + bend s^2. Aim just past its zero.
        near = band / 4
        bend = after - before - trend
        aim = np.minimum(before, 0.0) - near
        height = before - aim
        slope = -np.sqrt(trend * trend - 4.0 * bend * height)
        part = -2.0 * height / (trend + slope)
        found = (part > 0) & (part < 1)
        if np.count_nonzero(found) < len(runs):
            runs, part, aim, slope, near = pick_each((runs, part, aim, slope, near), found)
            if not runs.size:
                return
        path = self.path(runs)
        margin = self.regime.margin(j, runs)
        t, h = pick(self.t, runs), pick(self.h, runs)
        state = path(part)
        miss = margin(t + part * h, state) - aim
        for _ in range(_SECANT_STEPS):
            if not np.count_nonzero(far := abs(miss) > near):
                break
            tried, missed = part, miss
            part = np.minimum(np.maximum(part - far * miss / slope, part / 2), 1.0)
            state = path(part)
            miss = margin(t + part * h, state) - aim
            secant = (miss - missed) / (part - tried)
            slope = np.where(secant < 0, secant, slope)
        state = np.maximum(state, self.regime.floors)
        # Stopping short is harmless, as the next step looks again. Overshooting is not.
        if np.count_nonzero(beyond := miss < -2 * near):
            part[beyond], state[:, beyond] = 0, self.y[:, runs[beyond]]
        sooner = part < self.share[runs]
        if np.count_nonzero(sooner) < len(runs):
            runs = runs[sooner]
            part = part[sooner]
            state = state[:, sooner]
        self.share[runs], self.new[:, runs] = part, state


def _mix(weights: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    mixed = weights @ slopes.reshape(len(slopes), -1)
    return mixed.reshape(weights.shape[:-1] + slopes.shape[1:])
