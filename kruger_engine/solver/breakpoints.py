"""Find the times that a solver must not step over: jumps, and the peaks of pulses."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from .codegen import TINY, vectorised
from .system import System

_CUTS = np.linspace(0, 1, 33)  # a cell that holds a change is cut up at these shares of it
# Sampling ever closer to a known breakpoint reveals narrow features that sit right beside it.
LADDER = np.concatenate([[0], 10.0 ** -np.arange(2, 9), -(10.0 ** -np.arange(2, 9))])
_MOST = 200_000  # breakpoints of one kind; more would take minutes to step through
_PER_YEAR = 16  # points of the first grid: several to a season
_FEWEST = 256  # even in a short run
_AROUND = (-1e-3, -1e-6, 1e-6, 1e-3)  # a rate that is the same this far around a jump ignores it
APART = 8  # resolutions between two breakpoints, which leaves room for a sliver beside each
_ROUNDING = 1e-13  # a few hundred times the relative error of a time
# A formula may add a phase to t, which coarsens its rounding. A very short run has no such phase.
_PHASE = 10.0
_PHASES_PER_RUN = 1000


def resolution(time: float) -> float:
    """Moments closer together than this count as one, in a run that goes as far as `time`."""
    return _ROUNDING * max(time, min(_PHASE, _PHASES_PER_RUN * time), TINY)


def first_grid(end: float) -> np.ndarray:
    """The times at which a search for breakpoints first reads the rates."""
    return np.linspace(0, end, int(np.clip(_PER_YEAR * end, _FEWEST, _MOST)))


def breakpoints(
    system: System, params: Sequence[float], end: float
) -> tuple[np.ndarray, np.ndarray]:
    """The times in (0, end) where the rates may jump, and those where they may peak.

    Each is located to within `resolution(end)`. A fit or a slider seldom moves them, so they are
    kept from one run to the next.
    """
    timing = (p if moves else 0.0 for p, moves in zip(params, system.timing, strict=True))
    return _search(system, tuple(timing), end)


@lru_cache(maxsize=16)
def _search(system: System, params: tuple[float, ...], end: float) -> tuple[np.ndarray, np.ndarray]:
    grid = first_grid(end)
    jumps, peaks = [np.empty(0)], [np.empty(0)]
    values = np.asarray(params, dtype=float)
    for probe, is_jump in system.probes:
        function = vectorised(system, (probe,))
        found = _changes(lambda t, f=function: f(t, (), values)[0], grid)  # type: ignore[misc]
        (jumps if is_jump else peaks).append(found)
        grid = np.union1d(grid, np.clip(found[:, None] + LADDER, 0, end))
    gap = APART * resolution(end)
    jump_times = _thin(np.concatenate(jumps), gap, end)
    peak_times = _thin(np.concatenate(peaks), gap, end)
    beside_jump = np.searchsorted(jump_times, peak_times - gap) != np.searchsorted(
        jump_times, peak_times + gap
    )
    return jump_times, peak_times[~beside_jump]


def changes_rates(
    system: System, params: Sequence[float], state: np.ndarray, jumps: np.ndarray
) -> np.ndarray:
    """For each jump, whether it changes any rate. A yearly pulse's Mod(t, 1) often does not."""
    if not jumps.size:
        return np.zeros(0, dtype=bool)
    offsets = np.array([-resolution(jumps[-1]), resolution(jumps[-1]), *_AROUND])
    # At this odd state no term is likely to be zero by accident.
    odd = (np.abs(state) + (np.abs(state).max() or 1) / np.e) / np.pi
    read = vectorised(system, system.rates + system.gated)
    rates = read(jumps + offsets[:, None], odd, np.array(params))
    changes = [(rate != rate[0]).any(axis=0) for rate in rates if np.ndim(rate)]
    return np.asarray(np.any([np.zeros(len(jumps), dtype=bool), *changes], axis=0))


def _changes(level: Callable[[np.ndarray], np.ndarray], grid: np.ndarray) -> np.ndarray:
    """Where a step function changes value: cut up each cell whose ends differ, and repeat."""
    cells = grid[None, :]
    finest = resolution(grid[-1])
    while True:
        values = level(cells)
        row, column = np.nonzero(np.abs(values[:, 1:] - values[:, :-1]) > 0)
        low, high = cells[row, column], cells[row, column + 1]
        if len(low) > _MOST:
            raise ValueError(
                f"The rates switch or turn more than {_MOST:,} times in this run. "
                "Use a longer period, or simulate a shorter time."
            )
        if not len(low) or (high - low).max() <= finest:
            return (low + high) / 2
        cells = low[:, None] + (high - low)[:, None] * _CUTS
        cells[:, -1] = high


def _thin(times: np.ndarray, gap: float, end: float) -> np.ndarray:
    times = np.sort(times[times < end - gap / 4])
    return times[np.diff(times, prepend=-np.inf) > gap]
