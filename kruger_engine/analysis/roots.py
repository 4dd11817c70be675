"""Find the positive solutions of a set of equations, by Newton's method from many starts."""

from collections.abc import Callable

import numpy as np

# Takes points, one per row; gives each equation's value there and the size of its largest term.
Equations = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def positive_roots(equations: Equations, guess: np.ndarray) -> tuple[list[np.ndarray], bool]:
    """The distinct solutions with every unknown positive, and whether they form a continuum.

    The starts, some of them near `guess`, advance together. Steps are taken in logarithms, which
    keeps them positive and treats 0.3 lions and 12 wildebeest alike.
    """
    unknowns = len(guess)
    spread = np.random.default_rng(0).uniform(-1, 1, (128, unknowns))
    near = np.log(np.where(guess > 0, guess, 1)) + np.linspace(-0.1, 0.1, 15)[:, None]
    logs = np.concatenate([3 * spread[:64] + 1, 12 * spread[64:] + 2, near])
    nudges = 1e-6 * np.vstack([np.zeros(unknowns), np.eye(unknowns), -np.eye(unknowns)])
    found, singular = [], []
    for _ in range(80):
        # One call gives the values at every point, and a nudge to each side of it.
        trials, sizes = (
            part.reshape(len(nudges), len(logs), -1)
            for part in equations(np.exp(logs + nudges[:, None]).reshape(-1, unknowns))
        )
        trials = trials / np.where(sizes[0] > 0, sizes[0], 1)
        values = trials[0]
        above, below = np.split(trials[1:], 2)
        jacobian = np.moveaxis(above - below, 0, -1) / 2e-6
        alive = np.isfinite(jacobian).all(axis=(1, 2)) & (np.abs(logs) < 27).all(axis=1)
        alive &= np.isfinite(values).all(axis=1)
        logs, jacobian, values = logs[alive], jacobian[alive], values[alive]
        step = -(np.linalg.pinv(jacobian, rcond=1e-9) @ values[..., None])[..., 0]
        length = np.abs(step).max(axis=1)
        done = (np.abs(values).max(axis=1) < 1e-13) & (length < 1e-5)
        # The step is a relative change. Taken as such, it solves linear equations in one go.
        logs = logs + np.log1p(np.clip(step, -0.8, 4))
        found += list(logs[done])
        singular += list(np.linalg.svd(jacobian[done], compute_uv=False)[:, -1] < 1e-8)
        # Where the equations contradict each other, the steps die away with no solution in sight.
        stuck = length < 1e-7 * np.abs(values).max(axis=1)
        logs = logs[~done & ~stuck]
        if not len(logs):
            break
    distinct: list[np.ndarray] = []
    loose: list[np.ndarray] = []
    for point, is_singular in zip(found, singular, strict=True):
        if all(np.abs(point - other).max() > 1e-5 for other in distinct + loose):
            (loose if is_singular else distinct).append(point)
    # A double root is singular too, but every start finds the same one.
    continuum = len(loose) > 4
    if continuum:
        loose = [min(loose, key=lambda point: float(np.abs(point).max()))]
    return [np.exp(point) for point in distinct + loose], continuum
