"""Search for the values that make a misfit small."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial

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
_TRIAL_STEPS = 20  # for each of those, until it beats the best so far
_TRIAL_FTOL = 1e-3
_AGREEING = 5  # This many searches that all end in one place show that there is one valley.
_SAME_PLACE = 0.05  # as a share of each value
_SMALL = 1e-3  # A value below this may be a zero in disguise, if its effect is as small a share.
_SIZES_TRIED = 12  # for such a value, from its own size up to 1
_DIFF_STEP = 1e-4  # far above the error of a run, and far below a change that matters
_FIRST_STEPS = 5  # A guess that is still poor after these may be out by powers of ten.
# While a fit is poor, a search ends after so much of the solver's work, which takes about a second,
_LEAST_WORK = 4e5
_LOST_STEPS = 20  # or, if that is more, after the work of so many steps with its cheapest run.
_LOST_SEARCHES = 3  # No more are begun after the work of so many.
_FAILED_WORK = 1e4  # what a run that fails is taken to cost

Errors = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Descent:
    """Where one downhill search ended."""

    values: np.ndarray
    cost: float
    converged: bool


class _OverBudget(Exception):
    """A search that has found nothing good has used up its work."""


@dataclass
class _Searcher:
    """Makes the searches of one fit. It never runs the model twice at one place, and while the fit
    is poor it limits their work. `ends` are the searches so far, and `best` the lowest point seen.
    """

    misfit: Misfit
    bounds: np.ndarray
    on_run: Callable[[], object]
    ends: list[Descent] = field(default_factory=list)
    best: Descent = Descent(np.empty(0), np.inf, False)
    known: dict[bytes, np.ndarray] = field(default_factory=dict)
    spent: float = 0.0
    limit: float = np.inf
    cheapest: float = np.inf

    def errors(self, values: np.ndarray) -> np.ndarray:
        key = values.tobytes()
        if key not in self.known:
            self.known[key] = self.errors_of(self.misfit, values)
            cost = float((self.known[key] ** 2).sum())
            if cost < self.best.cost:
                self.best = Descent(values, cost, False)
        return self.known[key]

    def errors_of(self, misfit: Misfit, values: np.ndarray) -> np.ndarray:
        """The errors of the misfit, or of a part of it."""
        if self.spent > self.limit and _leaves(POOR, self.misfit, [self.best]):
            raise _OverBudget
        errors, work = misfit.errors_and_work(values)
        self.spent += _FAILED_WORK if np.isnan(work) else work
        if misfit is self.misfit and work < self.cheapest:
            self.cheapest = work
        self.on_run()
        return errors

    @property
    def allowed(self) -> float:
        """The work that one search may do while the fit is poor."""
        return max(_LEAST_WORK, _LOST_STEPS * (len(self.misfit.names) + 1) * self.cheapest)

    def search_from(self, start: Callable[[], np.ndarray | None]) -> None:
        """Find a start and go downhill from it, as far as the budget allows."""
        self.limit = self.spent + self.allowed
        try:
            if (values := start()) is not None:
                self.ends.append(descend(self.errors, values, self.bounds))
        except _OverBudget:
            if self.best.cost < 0.99 * min((end.cost for end in self.ends), default=np.inf):
                self.ends.append(self.best)

    def should_go_on(self, share: float) -> bool:
        """Whether more than this share of the variance is left, and there is work to spare."""
        if not self.ends:
            return True
        is_lost = _leaves(POOR, self.misfit, self.ends)
        is_spent = self.spent > _LOST_SEARCHES * self.allowed
        return _leaves(share, self.misfit, self.ends) and not (is_lost and is_spent)

    def if_promising(self, start: np.ndarray) -> np.ndarray | None:
        """A random start may creep along a useless valley, so it must soon beat the best."""
        trial = descend(self.errors, start, self.bounds, _TRIAL_FTOL, _TRIAL_STEPS)
        if trial.cost < min(end.cost for end in self.ends):
            return trial.values
        self.ends.append(trial)
        return None


def search(misfit: Misfit, bounds: np.ndarray, tries: int, seed: int) -> list[Descent]:
    """The end of every search, best first. A doubtful fit gets more searches than `tries`."""
    guess = np.clip(misfit.present(), *bounds)
    starts = random_starts(guess, bounds, tries - 1 + _MORE_TRIES, seed)
    with progress(None, "runs") as bar:
        searcher = _Searcher(misfit, bounds, bar.update)
        matching = partial(_match_changes, misfit, guess, bounds)
        growing = partial(_fit_early_rows, searcher, guess)
        order = [guess.copy, matching, growing]
        if _leaves(POOR, misfit, [descend(searcher.errors, guess, bounds, steps=_FIRST_STEPS)]):
            order = [partial(_scaled_down, searcher, guess), matching, guess.copy, growing]
        for find_start in order:
            if searcher.should_go_on(_DOUBTFUL):
                searcher.search_from(find_start)
        for start in starts[: tries - 1]:
            searcher.search_from(start.copy)
        if searcher.best.cost == np.inf:
            _refuse(misfit, guess)
        for start in starts[tries - 1 :]:
            if searcher.should_go_on(POOR) and not _one_valley(searcher.ends):
                searcher.search_from(partial(searcher.if_promising, start))
    return sorted(searcher.ends, key=lambda end: end.cost)


def _scaled_down(searcher: _Searcher, guess: np.ndarray) -> np.ndarray | None:
    """The guess with values divided by powers of ten, one or all at a time, if that helps.

    A rate that is far too large finishes everything before the first count. The slopes then say
    nothing, and every run is slow.
    """

    def cost(values: np.ndarray) -> float:
        return float((searcher.errors(values) ** 2).sum())

    is_rate = np.array([name in searcher.misfit.model.params for name in searcher.misfit.names])
    powers = [n * group for group in (is_rate, *np.eye(len(guess))) for n in (1, 2)]
    best = guess
    for _ in range(len(guess)):
        lowest = min((np.clip(best / 10**power, *searcher.bounds) for power in powers), key=cost)
        if not cost(lowest) < 0.99 * cost(best):
            break
        best = lowest
    return None if best is guess else best


def _leaves(share: float, misfit: Misfit, ends: list[Descent]) -> bool:
    """Whether even the best search leaves more than this share of the counts' variance."""
    lowest = min(end.cost for end in ends)
    return lowest == np.inf or lowest > share * misfit.variation > 0


def _one_valley(ends: list[Descent]) -> bool:
    """Whether enough searches have been made, and every one has ended in the same place."""
    values = np.array([end.values for end in ends])
    return len(ends) >= _AGREEING and np.allclose(values, values[0], rtol=_SAME_PLACE, atol=0)


def _refuse(misfit: Misfit, guess: np.ndarray) -> None:
    try:
        misfit.table(guess)
    except SimulationError as error:
        raise SimulationError(f"The fit needs a first guess that runs. {error}") from None
    raise SimulationError("The fit needs a first guess that is closer to the counts.")


def natural_sizes(errors: Errors, guess: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """How large a change in each value is worth trying: its own size, unless that is as good as 0.

    An earlier fit may have left a value at 1e-16, and steps of that size would never move it.
    """
    sizes = np.where(guess == 0, 0.1, np.abs(guess))
    if not (sizes < _SMALL).any():
        return sizes
    here = errors(guess)
    if not np.isfinite(here).all():
        return sizes
    for j in np.flatnonzero(sizes < _SMALL):
        for size in np.geomspace(sizes[j], 1, _SIZES_TRIED):
            moved = np.clip(guess + np.sign(guess) * size * (np.arange(len(guess)) == j), *bounds)
            if not np.linalg.norm(errors(moved) - here) <= _SMALL * np.linalg.norm(here):
                sizes[j] = size
                break
    return sizes


def descend(
    errors: Errors, guess: np.ndarray, bounds: np.ndarray, ftol: float = 1e-6, steps: float = np.inf
) -> Descent:
    """Go downhill from a guess until a step gains less than `ftol` of the sum of squares."""
    size = natural_sizes(errors, guess, bounds)
    low, high = bounds

    # SciPy's first step is as long as its start is far from the origin, so each start is put at 1.
    def values_at(u: Sequence[float] | np.ndarray) -> np.ndarray:
        return np.clip(guess + (np.asarray(u) - 1) * size, low, high)

    @lru_cache(maxsize=1)  # SciPy asks for the errors, and then for the Jacobian at the same place
    def errors_at(*u: float) -> np.ndarray:
        return errors(values_at(u))

    def jacobian(u: np.ndarray) -> np.ndarray:
        here = errors_at(*u)
        values = values_at(u)
        result = np.zeros((len(here), len(u)))
        for j, width in enumerate(_DIFF_STEP * np.maximum(np.abs(values), size / 100)):
            width = min(width, (high[j] - low[j]) / 2)
            for step in (width, -width):
                moved = values + step * (np.arange(len(u)) == j)
                if not low[j] <= moved[j] <= high[j]:
                    continue
                there = errors(moved)
                if np.isfinite(there).all():
                    result[:, j] = (there - here) / step * size[j]
                    break
        return result

    scaled_bounds = 1 + (bounds - guess) / size
    start = np.clip(1, scaled_bounds[0] + 1e-9, scaled_bounds[1] - 1e-9)
    with np.errstate(all="ignore"):
        if not np.isfinite(errors_at(*start)).all():
            return Descent(guess, np.inf, False)
        # SciPy's test of a level slope is absolute, so small errors are scaled up for it.
        unit = min(float(np.linalg.norm(errors_at(*start))), 1.0) or 1.0
        found = least_squares(
            lambda u: errors_at(*u) / unit,
            start,
            lambda u: jacobian(u) / unit,
            scaled_bounds,
            ftol=ftol,
            xtol=1e-7,
            gtol=1e-15,
            max_nfev=min(steps, MOST_STEPS),
        )
    return Descent(values_at(found.x), 2 * found.cost * unit**2, found.success)


def _fit_early_rows(searcher: _Searcher, guess: np.ndarray) -> np.ndarray | None:
    """Values fitted to ever longer stretches of the counts, if there are enough of those.

    A model whose cycles are out of step with the counts cannot slide into step, since it must
    get worse first. Neither this nor `_match_changes` looks far enough ahead to fall out of step.
    """
    counts = searcher.misfit.counts
    rows = max(3, len(guess) // len(counts.columns) + 2)
    values = guess
    while rows < len(counts):
        errors = partial(searcher.errors_of, searcher.misfit.early(rows))
        values = descend(errors, values, searcher.bounds, ftol=1e-2).values
        rows *= 2
    return None if values is guess else values


def _match_changes(misfit: Misfit, guess: np.ndarray, bounds: np.ndarray) -> np.ndarray | None:
    """Values whose rates, read along the counts of every species, add up to each change."""
    counts = misfit.counts.dropna()
    if tuple(counts.columns) != misfit.model.species or len(counts) <= 2:
        return None
    system = system_of(misfit.model)
    times = counts.index.to_numpy()
    states = counts.to_numpy().T
    between = times[:-1, None] + np.diff(times)[:, None] * (np.arange(64) + 0.5) / 64
    path = [np.interp(between, times, state) for state in states]
    rates = vectorised(system, system.rates)
    sizes = abs(states).mean(axis=1, keepdims=True)
    sizes[sizes == 0] = 1

    def errors(values: np.ndarray) -> np.ndarray:
        changed = {**misfit.model.params, **dict(zip(misfit.names, values, strict=True))}
        params = np.array([changed[name] for name in misfit.model.params])
        found = rates(between, path, params)
        means = [np.broadcast_to(rate, between.shape).mean(axis=1) for rate in found]
        return ((np.diff(states) - np.diff(times) * means) / sizes).ravel()

    values = descend(errors, guess, bounds).values.copy()
    for j, name in enumerate(misfit.names):
        if name in counts:
            values[j] = counts[name].iloc[0]
    return np.clip(values, *bounds)


def random_starts(guess: np.ndarray, bounds: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Random starts: anywhere between two finite bounds, or else within a factor of 3."""
    shares = np.random.default_rng(seed).uniform(size=(count, len(guess)))
    ends = np.where(guess == 0, [[-0.1], [0.1]], np.sort([guess / 3, guess * 3], axis=0))
    low, high = np.where(np.isfinite(bounds).all(axis=0), bounds, np.clip(ends, *bounds))
    return low + shares * (high - low)
