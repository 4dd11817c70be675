"""Many neighbouring least-squares problems, solved together so that their runs are one ensemble.

Each takes Levenberg-Marquardt steps: the Gauss-Newton step, shortened after every failure.
SciPy's `least_squares` cannot do this, since it asks for its runs one problem at a time.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..solver.ensemble.ensembles import solve_many
from .misfit import Misfit
from .searching import natural_sizes

_ROUNDS = 60  # A problem that needs more is left for the careful search.
_FEW = 3  # this many problems are quicker one at a time
_NUDGE = 2e-3  # for slopes: wide, since an ensemble is rougher than a single run, so two-sided
_GAIN = 1e-5  # A step that promises less than this share of the sum of squares ends the search.
_DAMPING = 1e-4  # at first: nearly a pure Gauss-Newton step, as the answers are near the start
_CHECKED = 5  # answers that are run again by `simulate`, to test the ensemble on this model
_ROUGH = 2e-3  # the most that those errors may differ, as a share of their size


def descend_together(
    misfit: Misfit, shifts: np.ndarray, box: np.ndarray, done: Callable[[int], object]
) -> np.ndarray:
    """The best values for each row of `shifts`, or NaN. `done` hears how many have finished."""
    start, count = misfit.present(), len(shifts)
    values, result = np.tile(start, (count, 1)), np.full((count, len(start)), np.nan)
    if count <= _FEW:
        return result
    sizes = natural_sizes(misfit, start, box)
    errors, slopes = _measure(misfit, start[None], shifts, box, sizes)
    damping = np.full(count, _DAMPING)
    going = np.flatnonzero(np.isfinite(slopes).all(axis=(1, 2)))
    for _ in range(_ROUNDS):
        e, J, here = errors[going], slopes[going], values[going]
        costs = (e**2).sum(axis=1)
        bold = _step(e, J, here, box, np.full(len(going), _DAMPING**2))
        promised = costs - ((e + np.einsum("nmk,nk->nm", J, bold)) ** 2).sum(axis=1)
        rested = abs(promised) <= _GAIN * costs
        result[going[rested]] = here[rested]
        done(int(rested.sum()))
        going, e, J, here, costs = (each[~rested] for each in (going, e, J, here, costs))
        if len(going) <= _FEW:
            break
        trial = np.clip(here + _step(e, J, here, box, damping[going]), *box)
        e, J = _measure(misfit, trial, shifts[going], box, sizes)
        better = ((e**2).sum(axis=1) < costs) & np.isfinite(J).all(axis=(1, 2))
        moved = going[better]
        values[moved], errors[moved], slopes[moved] = trial[better], e[better], J[better]
        damping[going] *= np.where(better, 0.2, 10)

    finished = np.flatnonzero(~np.isnan(result[:, 0]))
    farthest = finished[np.argsort(-(abs(result[finished] - start) / sizes).max(axis=1))]
    for i in farthest[:_CHECKED]:
        gap = np.linalg.norm(misfit(result[i], shifts[i]) - errors[i])
        if not gap <= _ROUGH * np.linalg.norm(errors[i]):
            done(-len(finished))
            return np.full_like(result, np.nan)
    return result


def _measure(
    misfit: Misfit, values: np.ndarray, shifts: np.ndarray, box: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each problem's errors and their slopes. One row of `values` serves them all."""
    k = values.shape[1]
    nudges = _NUDGE * np.maximum(abs(values), sizes)
    pattern = np.vstack([np.zeros(k), np.eye(k), -np.eye(k)])
    points = np.clip(values[:, None] + pattern * nudges[:, None], *box)
    samples = pd.DataFrame(points.reshape(-1, k), columns=list(misfit.names))
    runs = solve_many(misfit.model, samples, misfit.times).states  # A failed run is a failed step.
    found = misfit.errors(points, runs.reshape(*points.shape[:2], *runs.shape[1:]), shifts[:, None])
    widths = (points[:, 1 : k + 1] - points[:, k + 1 :]).sum(axis=2, keepdims=True)
    return found[:, 0], ((found[:, 1 : k + 1] - found[:, k + 1 :]) / widths).transpose(0, 2, 1)


def _step(
    errors: np.ndarray, slopes: np.ndarray, values: np.ndarray, box: np.ndarray, damping: np.ndarray
) -> np.ndarray:
    """The damped step of each problem. A value that would cross a bound stops on it."""
    uphill = np.einsum("nmk,nm->nk", slopes, errors)
    loose = ~np.where(uphill > 0, values <= box[0], values >= box[1])
    lengths, step = np.linalg.norm(slopes, axis=1), np.zeros_like(values)
    for _ in box.T:
        scale = np.divide(loose, lengths, out=np.zeros_like(lengths), where=lengths > 0)
        columns = (slopes * scale[:, None]).transpose(0, 2, 1)
        normal = columns @ columns.transpose(0, 2, 1) + damping[:, None, None] * np.eye(len(box.T))
        left = errors[..., None] + slopes @ (step * ~loose)[..., None]
        step = np.where(loose, -scale * np.linalg.solve(normal, columns @ left)[..., 0], step)
        allowed = np.clip(step, *(box[:, None] - values))
        if (allowed == step).all():
            break
        loose, step = loose & (allowed == step), allowed
    return step
