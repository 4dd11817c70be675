"""The breakpoints of many runs at once, when each may have its own seasons and switching times."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...model import t
from ..breakpoints import APART, LADDER, first_grid, resolution
from ..codegen import vectorised
from ..pieces import Floor, Row, Step
from ..system import System

_POINTS = 100_000  # grid points read at once, few enough to stay in the processor's cache
_STRAIGHT_POINTS = 64  # about as many as a run needs if its probes are all straight
_MOST = 2000  # changes of one probe in one run, beyond a driver's rows; more go to `simulate`


class Timetable(NamedTuple):
    """The times at which each run must stop. Runs with the same timing share a row.

    A row of `stops` rises from 0 to the end, and is padded with the end. It is NaN if it would be
    too long. `peaks` are those of the stops at which a pulse may peak, and `rows` is by run.
    """

    stops: np.ndarray
    peaks: np.ndarray
    rows: np.ndarray


def timetable(system: System, params: np.ndarray, end: float) -> Timetable:
    """Find the stops as `breakpoints` finds them for one run. `params` has a column per run."""
    timing = params[np.array(system.timing, dtype=bool) & (np.ptp(params, axis=1) > 0)]
    _, first, rows = np.unique(timing.T, axis=0, return_index=True, return_inverse=True)
    all_straight = all(_is_straight(probe) for probe, _ in system.probes)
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


@lru_cache(maxsize=1024)
def _is_straight(probe: sp.Expr) -> bool:
    """Whether the probe's argument is a straight line between the jumps inside it."""
    slope = probe.args[0].diff(t)
    return not slope.xreplace({step: sp.Dummy() for step in slope.atoms(Step)}).has(t)


def _stops(system: System, params: np.ndarray, end: float) -> tuple[np.ndarray, np.ndarray]:
    runs = params.shape[1]
    finest = resolution(end)
    ends = np.tile([0, end], (runs, 1))
    found: dict[sp.Expr, np.ndarray] = {}
    crowded = np.zeros(runs, dtype=bool)
    for probe, _ in system.probes:
        if _is_straight(probe):
            base = ends
            rungs = np.array([-finest, finest])
            known = [times for inner, times in found.items() if probe.has(inner)]
        else:
            base = np.tile(first_grid(end), (runs, 1))
            rungs = LADDER
            known = list(found.values())
        beside = [np.clip(times[:, :, None] + rungs, 0, end).reshape(runs, -1) for times in known]
        grid = np.sort(np.hstack([base, *beside]), kind="stable")
        is_shared = (grid == grid[0]).all() and not probe.has(*system.params)
        some = slice(1 if is_shared else runs)
        times, too_many = _changes(system, probe, params[:, some], grid[some])
        found[probe] = np.broadcast_to(times, (runs, times.shape[1]))
        crowded |= too_many
    gap = APART * finest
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


def _changes(
    system: System, probe: sp.Expr, params: np.ndarray, grid: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where a probe changes value in each run, padded with the end, and the runs with too many.

    Each cell that holds a change is cut in the middle, and just to each side of where a straight
    line would cross. That finds most changes at once, and any other in the end.
    """
    read = vectorised(system, (probe, probe.args[0]))
    runs = len(grid)
    end = grid[0, -1]
    most = _MOST + sum(len(table.times) for table in system.tables)
    finest = resolution(end)
    cells = grid
    owner = np.arange(runs)
    crowded = np.zeros(runs, dtype=bool)
    owners = []
    times = []
    counts = np.zeros(runs, dtype=int)
    while len(cells):
        values, lines = read(cells, (), params[:, owner, None])
        row, column = np.nonzero(np.abs(np.diff(values)) > 0)
        crowded |= counts + np.bincount(owner[row], minlength=runs) > most
        low = cells[row, column]
        high = cells[row, column + 1]
        owner = owner[row]
        done = high - low <= finest
        owners.append(owner[done])
        times.append((low + high)[done] / 2)
        counts += np.bincount(owner[done], minlength=runs)
        kept = ~done & ~crowded[owner]
        row, column, low, high, owner = (each[kept] for each in (row, column, low, high, owner))
        level = np.maximum(values[row, column], values[row, column + 1])
        if isinstance(probe, Row):
            level = np.take(system.tables[int(probe.args[1])].edges, level - 1)
        before, after = lines[row, column], lines[row, column + 1]
        share = (level * isinstance(probe, Floor | Row) - before) / (after - before)
        guess = low + (high - low) * np.nan_to_num(share).clip(0, 1)
        early = np.maximum(guess - finest / 4, low)
        late = np.minimum(guess + finest / 4, high)
        cells = np.sort(np.stack([low, early, late, (low + high) / 2, high], axis=1))
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    owner = owner[order]
    result = np.full((runs, counts.max()), end)
    result[owner, np.arange(len(owner)) - np.searchsorted(owner, owner)] = np.concatenate(times)[
        order
    ]
    return result, crowded
