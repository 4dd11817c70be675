"""Inspect a segment for the first thing that spoils the rest of it.

That may be an event, such as a population crossing a threshold; a near miss, which could hide two
crossings between samples; or a fall so deep that the segment's absolute tolerance no longer suits.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .failures import CEILING
from .regime import Regime
from .segment import Segment

NOISE = 100  # a population within this many absolute tolerances of zero is not told apart from it
FALL = 1e-4  # after a fall to this share, a population has only nine good digits left
_SAFE = 1e9  # absolute tolerances: a larger population has those digits, however far it fell


class Finding(NamedTuple):
    """The samples up to `before` are good, and something may happen by the sample `after`."""

    before: int
    after: int
    is_event: bool = False
    is_near_miss: bool = False


class EventSearch:
    """The search for the next event on the way to `stop`."""

    def __init__(self, stop: float) -> None:
        self.limits = [stop]  # ever nearer times that the next segment must not pass
        self._due = np.inf
        self._false_alarms = [0.0, 0.0]

    @property
    def uncertainty(self) -> float:
        """How closely the event can be located, if segments this short keep failing to show it.

        That happens when a population crosses so slowly that a short step is lost to rounding.
        """
        return 2 * min(self._false_alarms[-2:])

    def limit(self, t: float, resolution: Callable[[float], float]) -> float | None:
        """The nearest limit that is still ahead of t."""
        while self.limits and self.limits[-1] - t <= resolution(self.limits[-1]):
            self.limits.pop()
        return self.limits[-1] if self.limits else None

    def close_in(self, times: np.ndarray, found: Finding) -> None:
        """Go no further than the end of a finding."""
        self.limits.append(times[found.after])
        self._due = times[found.after] if found.is_event else np.inf

    def found_nothing(self, start: float, end: float) -> None:
        """Note a segment with no finding."""
        if end >= self._due:
            self._false_alarms.append(end - start)
            self._due = np.inf


def inspect(
    segment: Segment, regime: Regime, atol: np.ndarray, time_tolerance: float, is_careful: bool
) -> Finding | None:
    """The first finding, if any. There is no looking into a gap as short as `time_tolerance`.

    Only a run that `is_careful` follows populations closely as they near zero.
    """
    system = regime.system
    sizes = np.abs(segment.states)
    margins = [CEILING - sizes.max(axis=1)] if sizes.max() > CEILING else []
    if system.guards:
        margins += regime.margins(segment.times, segment.states)
    falling = []
    for i in system.may_reach_zero:
        if system.can_vanish[i]:
            column = segment.states[:, i]
            margins.append(NOISE * atol[i] + (-column if regime.empty[i] else column))
        if sizes[:, i].min() < min(FALL * sizes[:, i].max(), _SAFE * atol[i]):
            falling.append(i)
    event = None
    grid = segment.grid
    suspects = []
    if close := [margin for margin in margins if not _stays_clear(margin)]:
        table = np.empty((len(close), len(segment.times)))
        for row, margin in zip(table, close, strict=True):
            row[:] = margin
        if event := _crossing(table):
            grid = grid[grid <= event.before]
        if is_careful or system.guards:
            suspects = _near_misses(segment.times[grid], table.take(grid, axis=1))
    is_near_miss = bool(suspects)
    if falling and is_careful:
        suspects += _falls(sizes[grid][:, falling], atol[falling])
    for before, after in sorted(suspects):
        if segment.times[grid[after]] - segment.times[grid[before]] > time_tolerance:
            return Finding(grid[before], grid[after], is_near_miss=is_near_miss)
    return event


def _stays_clear(margin: np.ndarray) -> bool:
    """Whether a margin stays further from zero than it moves, which spares a closer look."""
    return bool(2 * margin.min() > margin.max())


def _crossing(margins: np.ndarray) -> Finding | None:
    broken = np.asarray((margins < 0).any(axis=0))
    after = int(broken.argmax())
    return Finding(max(after - 1, 0), after, is_event=True) if broken[after] else None


def _near_misses(times: np.ndarray, margins: np.ndarray) -> list[tuple[int, int]]:
    """Where a margin turns back, and would have reached zero if it had carried straight on."""
    changes = margins[:, 1:] - margins[:, :-1]
    which, i = np.nonzero((changes[:, :-1] < 0) & (changes[:, 1:] >= 0))
    if not i.size:
        return []
    ratio = (times[i + 2] - times[i + 1]) / (times[i + 1] - times[i])
    depth = np.maximum(-changes[which, i] * ratio, changes[which, i + 1] / ratio)
    return [(k, k + 2) for k in i[depth > margins[which, i + 1]].tolist()]


def _falls(sizes: np.ndarray, atol: np.ndarray) -> list[tuple[int, int]]:
    highest = np.maximum.accumulate(sizes)
    fallen = (sizes < FALL * highest) & (sizes < _SAFE * atol) & (highest > NOISE**2 * atol)
    return [(k - 1, k) for k in np.flatnonzero(fallen.any(axis=1))[:1].tolist()]
