"""Find the times that a solver must not step over: jumps, and the peaks of pulses."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from ..model import t
from .codegen import TINY, vectorised
from .pieces import Floor, Row, Step
from .system import System

_CUTS = 32  # parts into which a lone run cuts a cell that holds a change; many runs cut fewer
# Sampling ever closer to a known breakpoint reveals narrow features that sit right beside it.
_LADDER = np.concatenate([[0], 10.0 ** -np.arange(2, 9), -(10.0 ** -np.arange(2, 9))])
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
    found, crowded = probe_changes(system, np.array(params)[:, None], end, _MOST)
    if crowded[0]:
        raise ValueError(
            f"The rates switch or turn more than {_MOST:,} times in this run. "
            "Use a longer period, or simulate a shorter time."
        )
    gap = APART * resolution(end)
    jumps = _thin([found[probe][0] for probe, is_jump in system.probes if is_jump], gap, end)
    peaks = _thin([found[probe][0] for probe, is_jump in system.probes if not is_jump], gap, end)
    return jumps, peaks[jumps.searchsorted(peaks - gap) == jumps.searchsorted(peaks + gap)]


def probe_changes(
    system: System, params: np.ndarray, end: float, most: int
) -> tuple[dict[sp.Expr, np.ndarray], np.ndarray]:
    """When each probe changes value, and the runs in which one does so more often than `most`.

    `params` has a column per run. The times have a row per run, which is padded with the end.
    """
    runs = params.shape[1]
    found: dict[sp.Expr, np.ndarray] = {}
    crowded = np.zeros(runs, dtype=bool)
    for probe, _ in system.probes:
        if is_straight(probe):
            base = np.array([0, end])
            rungs = np.array([-resolution(end), resolution(end)])
            known = [times for inner, times in found.items() if probe.has(inner)]
        else:
            base = first_grid(end)
            rungs = _LADDER
            known = list(found.values())
        beside = [np.clip(times[:, :, None] + rungs, 0, end).reshape(runs, -1) for times in known]
        grid = np.sort(np.hstack([np.tile(base, (runs, 1)), *beside]), kind="stable")
        is_shared = (grid == grid[0]).all() and not probe.has(*system.params)
        some = slice(1 if is_shared else runs)
        times, too_many = _changes(system, probe, params[:, some], grid[some], most)
        found[probe] = np.broadcast_to(times, (runs, times.shape[1]))
        crowded |= too_many
    return found, crowded


@lru_cache(maxsize=1024)
def is_straight(probe: sp.Expr) -> bool:
    """Whether the probe's argument is a straight line between the jumps inside it."""
    slope = probe.args[0].diff(t)
    return not slope.xreplace({step: sp.Dummy() for step in slope.atoms(Step)}).has(t)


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


def _changes(
    system: System, probe: sp.Expr, params: np.ndarray, grid: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """`probe_changes` for one probe, given a row of times at which to read it in each run.

    Each cell that holds a change is cut evenly, and just to each side of where a straight line
    would cross. That finds most changes at once, and any other in the end.
    """
    read = vectorised(system, (probe, probe.args[0]))
    runs = len(grid)
    end = grid[0, -1]
    finest = resolution(end)
    cuts = np.linspace(0, 1, max(_CUTS // runs, 2) + 1)[:-1]
    cells = grid
    owner = np.arange(runs)
    crowded = np.zeros(runs, dtype=bool)
    owners = np.empty(0, dtype=int)  # of the changes that have been located
    times = np.empty(0)
    while len(cells):
        values, lines = read(cells, (), params[:, owner, None])
        row, column = np.nonzero(np.abs(np.diff(values)) > 0)
        low, high = cells[row, column], cells[row, column + 1]
        owner = owner[row]
        crowded |= np.bincount(np.append(owners, owner), minlength=runs) > most
        done = high - low <= finest
        owners = np.append(owners, owner[done])
        times = np.append(times, (low + high)[done] / 2)
        kept = ~done & ~crowded[owner]
        row, column, low, high, owner = (each[kept] for each in (row, column, low, high, owner))
        level = np.maximum(values[row, column], values[row, column + 1])
        if isinstance(probe, Row):
            level = np.take(system.tables[int(probe.args[1])].edges, level - 1)
        before, after = lines[row, column], lines[row, column + 1]
        share = (level * isinstance(probe, Floor | Row) - before) / (after - before)
        guess = low + (high - low) * np.nan_to_num(share).clip(0, 1)
        beside = np.clip([guess - finest / 4, guess + finest / 4], low, high)
        cells = np.sort(np.vstack([low + np.outer(cuts, high - low), beside, high]).T)
    counts = np.bincount(owners, minlength=runs)
    result = np.full((runs, counts.max()), end)
    result[np.arange(counts.max()) < counts[:, None]] = times[np.argsort(owners, kind="stable")]
    return result, crowded


def _thin(found: list[np.ndarray], gap: float, end: float) -> np.ndarray:
    times = np.sort(np.concatenate([[], *found]))
    return times[(np.diff(times, prepend=-np.inf) > gap) & (times < end - gap / 4)]
