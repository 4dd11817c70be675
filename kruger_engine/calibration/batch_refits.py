"""Many neighbouring least-squares problems, solved together so that their runs are one ensemble.

Each takes Levenberg-Marquardt steps: the Gauss-Newton step, shortened after every failure.
SciPy's `least_squares` cannot do this, since it asks for its runs one problem at a time.
"""

import numpy as np
import pandas as pd

from ..progress import Report
from ..solver.ensemble.ensembles import observe_many
from .misfit import Misfit
from .searching import natural_sizes

_MOST_STEPS = 60  # A problem that needs more is left to be searched alone.
_FEW = 3  # this many problems are quicker one at a time
_DIFF_STEP = 2e-3  # wide and two-sided, since an ensemble is rougher than a single run
_FTOL = 1e-5  # A step that promises less than this share of the sum of squares ends the search.
_DAMPING = 1e-4  # at first: nearly a pure Gauss-Newton step, as the answers are near the start
_CHECKED = 5  # answers that are run again by `simulate`, to test the ensemble on this model
_CHECK_RTOL = 2e-3  # the most that those errors may differ, as a share of their size


def refit_batch(
    misfit: Misfit,
    starts: np.ndarray,
    held: list[int],
    shifts: np.ndarray,
    bounds: np.ndarray,
    report: Report,
) -> np.ndarray:
    """The best values for each row of `shifts`, or NaN where this method did not find them.

    The values in the `held` places stay as they are in `starts`.
    """
    start = misfit.present()
    values = starts.copy()
    result = np.full_like(values, np.nan)
    if len(shifts) <= _FEW:
        return result
    sizes = natural_sizes(misfit, start, bounds)
    distinct = starts[:1] if (starts == starts[0]).all() else starts
    errors, jacobians = _linearise(misfit, distinct, shifts, bounds, sizes)
    jacobians[..., held] = 0
    damping = np.full(len(shifts), _DAMPING)
    active = np.flatnonzero(np.isfinite(jacobians).all(axis=(1, 2)))
    for _ in range(_MOST_STEPS):
        converged = _has_converged(errors[active], jacobians[active], values[active], bounds)
        result[active[converged]] = values[active[converged]]
        report(int(converged.sum()))
        active = active[~converged]
        if len(active) <= _FEW:
            break
        step = _step(errors[active], jacobians[active], values[active], bounds, damping[active])
        trial = np.clip(values[active] + step, *bounds)
        new_errors, new_jacobians = _linearise(misfit, trial, shifts[active], bounds, sizes)
        new_jacobians[..., held] = 0
        better = (new_errors**2).sum(axis=1) < (errors[active] ** 2).sum(axis=1)
        better &= np.isfinite(new_jacobians).all(axis=(1, 2))
        values[active[better]] = trial[better]
        errors[active[better]] = new_errors[better]
        jacobians[active[better]] = new_jacobians[better]
        damping[active] *= np.where(better, 0.2, 10)

    finished = np.flatnonzero(~np.isnan(result[:, 0]))
    farthest = finished[np.argsort(-(abs(result[finished] - start) / sizes).max(axis=1))]
    for i in farthest[:_CHECKED]:
        gap = np.linalg.norm(misfit(result[i], shifts[i]) - errors[i])
        if not gap <= _CHECK_RTOL * np.linalg.norm(errors[i]):
            report(-len(finished))
            return np.full_like(result, np.nan)
    return result


def _has_converged(
    errors: np.ndarray, jacobians: np.ndarray, values: np.ndarray, bounds: np.ndarray
) -> np.ndarray:
    """For each problem, whether even an undamped step promises next to nothing."""
    costs = (errors**2).sum(axis=1)
    step = _step(errors, jacobians, values, bounds, np.full(len(errors), _DAMPING**2))
    predicted = ((errors + np.einsum("nmk,nk->nm", jacobians, step)) ** 2).sum(axis=1)
    return abs(costs - predicted) <= _FTOL * costs


def _linearise(
    misfit: Misfit, values: np.ndarray, shifts: np.ndarray, bounds: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each problem's errors and their Jacobian. One row of `values` serves them all."""
    k = values.shape[1]
    steps = _DIFF_STEP * np.maximum(abs(values), sizes)
    pattern = np.vstack([np.zeros(k), np.eye(k), -np.eye(k)])
    points = np.clip(values[:, None] + pattern * steps[:, None], *bounds)
    samples = pd.DataFrame(points.reshape(-1, k), columns=list(misfit.names))
    # A run that fails is NaN, and so its step fails.
    runs = observe_many(misfit.model, samples, misfit.times, misfit.rows).states
    found = misfit.errors(points, runs.reshape(*points.shape[:2], *runs.shape[1:]), shifts[:, None])
    widths = (points[:, 1 : k + 1] - points[:, k + 1 :]).sum(axis=2, keepdims=True)
    return found[:, 0], ((found[:, 1 : k + 1] - found[:, k + 1 :]) / widths).transpose(0, 2, 1)


def _step(
    errors: np.ndarray, J: np.ndarray, values: np.ndarray, bounds: np.ndarray, damping: np.ndarray
) -> np.ndarray:
    """The damped step of each problem. A value that would cross a bound stops on it."""
    k = values.shape[1]
    gradient = np.einsum("nmk,nm->nk", J, errors)
    free = ~np.where(gradient > 0, values <= bounds[0], values >= bounds[1])
    lengths = np.linalg.norm(J, axis=1)
    step = np.zeros_like(values)
    for _ in range(k):
        scale = np.divide(free, lengths, out=np.zeros_like(lengths), where=lengths > 0)
        columns = (J * scale[:, None]).transpose(0, 2, 1)
        normal = columns @ columns.transpose(0, 2, 1) + damping[:, None, None] * np.eye(k)
        left = errors[..., None] + J @ (step * ~free)[..., None]
        step = np.where(free, -scale * np.linalg.solve(normal, columns @ left)[..., 0], step)
        allowed = np.clip(step, *(bounds[:, None] - values))
        if (allowed == step).all():
            break
        free &= allowed == step
        step = allowed
    return step
