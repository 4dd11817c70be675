"""The bootstrap: imitate the counts from a fit's own residuals, and fit each imitation."""

import warnings
from functools import partial

import numpy as np
import pandas as pd

from ..progress import progress
from .arguments import require_whole
from .batch_refits import refit_batch
from .diagnostics import in_words, undetermined
from .misfit import Misfit
from .profiling import level_valley
from .searching import descend

_OWN_POOL = 5  # A species with fewer residuals than this draws from those of all species.
_BLOCK = 500  # refits that advance together, which bounds the memory used


def bootstrap(misfit: Misfit, bounds: np.ndarray, refits: int, seed: int) -> pd.DataFrame:
    """See `Fit.bootstrap`. The misfit's model holds the fitted values."""
    require_whole("The number of refits", refits, 1)
    require_whole("seed", seed, 0)
    doubts = undetermined(misfit, misfit.present(), bounds)
    shifts = imitations(misfit, doubts.counts_used, refits, seed)
    loose = [*doubts.no_effect, *doubts.confounded]
    # A refit cannot move along a level valley, so they start all along it.
    floor, held = level_valley(misfit, bounds, loose)
    starts = floor[np.arange(refits) % len(floor)]
    found = np.full_like(starts, np.nan)
    with progress(refits, "refits") as bar:
        for first in range(0, refits, _BLOCK):
            block = slice(first, first + _BLOCK)
            refitted = refit_batch(misfit, starts[block], held, shifts[block], bounds, bar.update)
            found[block] = refitted
        for i in np.flatnonzero(np.isnan(found[:, 0])):
            end = descend(partial(misfit, shifts=shifts[i]), starts[i], bounds)
            found[i] = end.values if end.converged else np.nan
            bar.update()
    table = pd.DataFrame(found, columns=list(misfit.names)).dropna().rename_axis("refit")
    failed = refits - len(table)
    table.attrs["failed"] = failed
    if failed:
        warnings.warn(
            f"{failed} of {refits} refits failed to converge, and are left out. The spread of the "
            "rest may be too small. Free fewer values, or give them bounds.",
            stacklevel=3,
        )
    if loose:
        verb = "tell {} apart" if not doubts.no_effect else "fix {}"
        warnings.warn(
            f"The counts cannot {verb.format(in_words(loose))}. A refit may stop anywhere along a "
            "valley, so the true interval may be wider, or have no end. Draw a profile.",
            stacklevel=3,
        )
    return table


def imitations(misfit: Misfit, counts_used: float, count: int, seed: int) -> np.ndarray:
    """A row per imitation: how far it moves each count and each range, in the unit of the errors.

    A count that is only a lower limit stays as it is, since its residual is no sample of the noise.
    """
    generator = np.random.default_rng(seed)
    residuals = misfit.table(misfit.present())[misfit.scored]
    species = np.nonzero(misfit.scored)[1]
    exact = ~misfit.at_least[misfit.scored]
    n = exact.sum()
    k = len(misfit.names)
    if n <= k + 1:
        raise ValueError(
            f"A bootstrap needs residuals to draw from, and {n} counts leave too few with {k} "
            "values free. Free fewer, or use more counts."
        )
    shifts = misfit.typical * generator.standard_normal((count, len(misfit.allowed[0])))
    shifts[:, : len(residuals)] = 0
    for column in np.unique(species[exact]):
        own = np.flatnonzero(exact & (species == column))
        pool = residuals[own if len(own) >= _OWN_POOL else exact]
        # A fit bends towards the noise, so its residuals are smaller than the errors were.
        size = np.sqrt((pool**2).mean() * n / (n - counts_used))
        pool = (pool - pool.mean()) * size / (pool.std() or 1)
        shifts[:, own] = generator.choice(pool, (count, len(own))) - residuals[own]
    return shifts
