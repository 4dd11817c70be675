"""Search for the values that make a misfit small."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..progress import progress
from ..solver.codegen import vectorised
from ..solver.simulation import SimulationError
from ..solver.system import system_of
from .misfit import Misfit

MOST_STEPS = 100
POOR = 0.5  # A fit that leaves this share of the counts' variance has missed most of the pattern.
_DOUBTFUL = 0.25  # One that leaves this share may be in the wrong valley.
_MORE_TRIES = 9  # random starts that a poor fit adds by itself
_SCOUT_STEPS, _SCOUT_TOLERANCE = 20, 1e-3  # for each of those, until it beats the best so far
_UNANIMOUS, _SAME_PLACE = (
    5,
    0.05,
)  # This many searches, all ending this close, find no other valley.
_SMALL = 1e-3  # A value below this may be a zero in disguise, if its effect is as small a share.
_RUNGS = 12  # sizes tried for such a value, from its own up to 1
_NUDGE = 1e-4  # for slopes: far above the error of a run, and far below a change that matters


@dataclass(frozen=True)
class Descent:
    """Where one downhill search ended."""

    values: np.ndarray
    cost: float
    converged: bool


def search(misfit: Misfit, box: np.ndarray, tries: int, seed: int) -> list[Descent]:
    """The end of every search, best first. A doubtful fit gets more searches than `tries`."""
    guess = np.clip(misfit.present(), *box)
    starts = [guess, *scattered(guess, box, tries - 1 + _MORE_TRIES, seed)]
    ends: list[Descent] = []
    with progress(None, "runs") as bar:

        def errors(values: np.ndarray) -> np.ndarray:
            bar.update()
            return misfit(values)

        def go_from(start: np.ndarray) -> None:
            bar.set_description(f"Search {len(ends) + 1}", refresh=False)
            ends.append(descend(errors, start, box))

        def leaves(share: float) -> bool:
            lowest = min(end.cost for end in ends)
            return lowest == np.inf or lowest > share * misfit.variation > 0

        for start in starts[:tries]:
            go_from(start)
        rescues = better_guesses(misfit, guess, box)
        while leaves(_DOUBTFUL) and (rescue := next(rescues, None)) is not None:
            go_from(rescue)
        if min(end.cost for end in ends) == np.inf:
            _refuse(misfit, guess)
        for start in starts[tries:]:
            if not leaves(POOR) or _one_valley(ends):
                break
            # A random start may creep along a useless valley, so it must soon show some promise.
            scout = descend(errors, start, box, _SCOUT_TOLERANCE, _SCOUT_STEPS)
            if scout.cost < min(end.cost for end in ends):
                go_from(scout.values)
            else:
                ends.append(scout)
    return sorted(ends, key=lambda end: end.cost)


def _one_valley(ends: list[Descent]) -> bool:
    """Whether enough searches have been made, and every one has ended in the same place."""
    values = np.array([end.values for end in ends])
    return len(ends) >= _UNANIMOUS and np.allclose(values, values[0], rtol=_SAME_PLACE, atol=0)


def _refuse(misfit: Misfit, guess: np.ndarray) -> None:
    try:
        misfit.table(guess)
    except SimulationError as error:
        raise SimulationError(f"The fit needs a first guess that runs. {error}") from None
    raise SimulationError("The fit needs a first guess that is closer to the counts.")


def natural_sizes(
    errors: Callable[[np.ndarray], np.ndarray], guess: np.ndarray, limits: np.ndarray
) -> np.ndarray:
    """How large a change in each value is worth trying: its own size, unless that is as good as 0.

    An earlier fit may have left a value at 1e-16, and steps of that size would never move it.
    """
    sizes = np.where(guess == 0, 0.1, np.abs(guess))
    if not (sizes < _SMALL).any() or not np.isfinite(here := errors(guess)).all():
        return sizes
    for j in np.flatnonzero(sizes < _SMALL):
        for size in np.geomspace(sizes[j], 1, _RUNGS):
            moved = np.clip(guess + np.sign(guess) * size * (np.arange(len(guess)) == j), *limits)
            if not np.linalg.norm(errors(moved) - here) <= _SMALL * np.linalg.norm(here):
                sizes[j] = size
                break
    return sizes


def descend(
    errors: Callable[[np.ndarray], np.ndarray],
    guess: np.ndarray,
    limits: np.ndarray,
    tolerance: float = 1e-6,
    steps: int | None = None,
) -> Descent:
    """Go downhill from a guess until a step gains less than `tolerance` of the sum of squares."""
    size = natural_sizes(errors, guess, limits)
    low, high = limits
    # SciPy's first step is as long as its start is far from the origin, so each start is put at 1.
    values_at = lambda u: np.clip(guess + (u - 1) * size, low, high)  # noqa: E731
    latest: dict[bytes, np.ndarray] = {}

    def errors_at(u: np.ndarray) -> np.ndarray:
        if (key := u.tobytes()) not in latest:
            latest.clear()
            latest[key] = errors(values_at(u))
        return latest[key]

    def slopes(u: np.ndarray) -> np.ndarray:
        here, values = errors_at(u), values_at(u)
        result = np.zeros((len(here), len(u)))
        for j, nudge in enumerate(_NUDGE * np.maximum(np.abs(values), size / 100)):
            nudge = min(nudge, (high[j] - low[j]) / 2)
            for step in (nudge, -nudge):
                moved = values + step * (np.arange(len(u)) == j)
                if low[j] <= moved[j] <= high[j] and np.isfinite(there := errors(moved)).all():
                    result[:, j] = (there - here) / step * size[j]
                    break
        return result

    start, box = np.ones(len(guess)), 1 + (limits - guess) / size
    start = np.clip(start, box[0] + 1e-9, box[1] - 1e-9)
    with np.errstate(all="ignore"):
        if not np.isfinite(errors_at(start)).all():
            return Descent(guess, np.inf, False)
        # SciPy's test of a level slope is absolute, so small errors are scaled up for it.
        unit = min(float(np.linalg.norm(errors_at(start))), 1.0) or 1.0
        found = least_squares(
            lambda u: errors_at(u) / unit,
            start,
            lambda u: slopes(u) / unit,
            box,
            ftol=tolerance,
            xtol=1e-7,
            gtol=1e-15,
            max_nfev=min(steps or MOST_STEPS, MOST_STEPS),
        )
    return Descent(values_at(found.x), 2 * found.cost * unit**2, found.success)


def better_guesses(misfit: Misfit, guess: np.ndarray, limits: np.ndarray) -> Iterator[np.ndarray]:
    """Starts for a new search, when the first has ended in a poor valley.

    A model whose cycles are out of step with the counts cannot slide into step, since it must
    get worse first. Neither of these guesses looks far enough ahead to fall out of step.
    """
    counts = misfit.counts
    complete = counts.dropna()
    if len(counts.columns) == len(misfit.model.species) and len(complete) > 2:
        yield _match_changes(misfit, guess, limits)
    rows = max(3, len(guess) // len(counts.columns) + 2)
    values = guess
    while rows < len(counts):
        values = descend(misfit.early(rows), values, limits, tolerance=1e-2).values
        rows *= 2
    if values is not guess:
        yield values


def _match_changes(misfit: Misfit, guess: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Values whose rates, read along the counts themselves, add up to each counted change."""
    counts, system = misfit.counts.dropna(), system_of(misfit.model)
    times, states = counts.index.to_numpy(), counts.to_numpy().T
    between = times[:-1, None] + np.diff(times)[:, None] * (np.arange(64) + 0.5) / 64
    path = [np.interp(between, times, state) for state in states]
    rates, sizes = vectorised(system, system.rates), abs(states).mean(axis=1, keepdims=True)
    sizes[sizes == 0] = 1

    def errors(values: np.ndarray) -> np.ndarray:
        params = np.array(list(misfit.model_at(values).params.values()))
        means = [
            np.broadcast_to(r, between.shape).mean(axis=1) for r in rates(between, path, params)
        ]
        return ((np.diff(states) - np.diff(times) * means) / sizes).ravel()

    values = descend(errors, guess, limits).values.copy()
    for j, name in enumerate(misfit.names):
        if name in counts:
            values[j] = counts[name].iloc[0]
    return np.clip(values, *limits)


def scattered(guess: np.ndarray, limits: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Random starts: anywhere between two finite bounds, or else within a factor of 3."""
    shares = np.random.default_rng(seed).uniform(size=(count, len(guess)))
    ends = np.where(guess == 0, [[-0.1], [0.1]], np.sort([guess / 3, guess * 3], axis=0))
    low, high = np.where(np.isfinite(limits).all(axis=0), limits, np.clip(ends, *limits))
    return low + shares * (high - low)
