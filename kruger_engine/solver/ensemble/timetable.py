"""The breakpoints of many runs at once, when each may have its own seasons and switching times."""

from typing import NamedTuple

import numpy as np

from ..breakpoints import APART, first_grid, is_straight, probe_changes, resolution
from ..system import System

_POINTS = 100_000  # grid points read at once, few enough to stay in the processor's cache
_STRAIGHT_POINTS = 64  # about as many as a run needs if its probes are all straight
_MOST = 2000  # changes of one probe in one run, beyond a driver's rows; more go to `simulate`


class Timetable(NamedTuple):
    """The times at which each run must stop. Runs with the same timing share a row."""

    stops: np.ndarray  # rise from 0 and are padded with the end, or are NaN if there are too many
    peaks: np.ndarray  # the stops at which a pulse may peak
    rows: np.ndarray  # by run


def timetable(system: System, params: np.ndarray, end: float) -> Timetable:
    """The stops of runs that go as far as `end`. `params` has a column per run."""
    timing = params[np.array(system.timing, dtype=bool) & (np.ptp(params, axis=1) > 0)]
    _, first, rows = np.unique(timing.T, axis=0, return_index=True, return_inverse=True)
    all_straight = all(is_straight(probe) for probe, _ in system.probes)
    size = max(1, _POINTS // (_STRAIGHT_POINTS if all_straight else len(first_grid(end))))
    blocks = [
        _stops(system, params[:, first[i : i + size]], end) for i in range(0, len(first), size)
    ]
    stops, peaks = (_stacked(part, end) for part in zip(*blocks, strict=True))
    return Timetable(stops, peaks, rows.ravel())


def _stacked(blocks: tuple[np.ndarray, ...], end: float) -> np.ndarray:
    width = max(block.shape[1] for block in blocks)
    return np.vstack(
        [np.pad(each, [(0, 0), (0, width - each.shape[1])], constant_values=end) for each in blocks]
    )


def _stops(system: System, params: np.ndarray, end: float) -> tuple[np.ndarray, np.ndarray]:
    most = _MOST + sum(len(table.times) for table in system.tables)
    found, crowded = probe_changes(system, params, end, most)
    ends = np.tile([0, end], (params.shape[1], 1))
    gap = APART * resolution(end)
    is_jump = dict(system.probes)
    stops = _thinned(np.hstack([ends, *found.values()]), gap, end)
    stops[crowded] = np.nan
    # A line that jumps across zero makes no peak there.
    jumps = np.hstack([ends, *[times for probe, times in found.items() if is_jump[probe]]])
    dates = np.sort(np.hstack([np.nan_to_num(stops), jumps]))
    is_alone = (np.diff(dates[:, :-1]) > gap) & (np.diff(dates[:, 1:]) > gap)
    peaks = np.sort(np.where(is_alone, dates[:, 1:-1], end))
    return stops, peaks[:, : is_alone.sum(axis=1).max()]


def _thinned(stops: np.ndarray, gap: float, end: float) -> np.ndarray:
    stops.sort()
    stops[:, 1:][np.diff(stops) < gap] = end
    stops[stops > end - gap] = end
    stops[:, 0] = 0
    stops.sort()
    return stops[:, : (stops < end).sum(axis=1).max() + 2]
