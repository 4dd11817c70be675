"""Inspect a segment for the first thing that spoils the rest of it.

That may be an event, such as a population crossing a threshold; a near miss, which could hide two
crossings between samples; or a fall so deep that the segment's absolute tolerance no longer suits.
"""

from collections.abc import Callable, Iterator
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
    # A margin that stays further from zero than it moves needs no closer look.
    margins = [margin for margin in margins if not 2 * margin.min() > margin.max()]
    event = _crossing(margins)
    grid = segment.grid[segment.grid <= event.before] if event else segment.grid
    suspects: list[tuple[int, int]] = []
    for margin in margins if is_careful or system.guards else []:
        suspects += _near_misses(segment.times[grid], margin[grid])
    is_near_miss = bool(suspects)
    if falling and is_careful:
        suspects += _falls(sizes[grid][:, falling], atol[falling])
    for before, after in sorted(suspects):
        if segment.times[grid[after]] - segment.times[grid[before]] > time_tolerance:
            return Finding(grid[before], grid[after], is_near_miss=is_near_miss)
    return event


def _crossing(margins: list[np.ndarray]) -> Finding | None:
    firsts = [i for margin in margins for i in (margin < 0).nonzero()[0][:1].tolist()]
    return Finding(max(min(firsts) - 1, 0), min(firsts), is_event=True) if firsts else None


def _near_misses(times: np.ndarray, margin: np.ndarray) -> Iterator[tuple[int, int]]:
    """Where a margin turns back, and would have reached zero if it had carried straight on."""
    middle = margin[1:-1]
    for i in ((margin[:-2] > middle) & (margin[2:] >= middle)).nonzero()[0].tolist():
        before, least, after = margin[i : i + 3].tolist()
        ratio = (times[i + 2] - times[i + 1]) / (times[i + 1] - times[i])
        if max((before - least) * ratio, (after - least) / ratio) > least:
            yield i, i + 2


def _falls(sizes: np.ndarray, atol: np.ndarray) -> list[tuple[int, int]]:
    highest = np.maximum.accumulate(sizes)
    fallen = (sizes < FALL * highest) & (sizes < _SAFE * atol) & (highest > NOISE**2 * atol)
    return [(k - 1, k) for k in np.flatnonzero(fallen.any(axis=1))[:1].tolist()]
