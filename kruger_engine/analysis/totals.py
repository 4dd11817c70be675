"""The weighted sums of the populations that a model conserves, such as S + I in an epidemic."""

from functools import cached_property

import numpy as np
from scipy.linalg import null_space

from ..model import Model
from ..solver.system import system_of
from .evaluation import evaluate

_TRIALS = 200  # random states; a sum whose rate is zero at all of them is conserved
_DECADES = 3  # how far to each side of the start they spread, so as to cross any thresholds
_ZERO = 1e-12  # beside the terms of the rates, which allows for their rounding
_SAME = 1e-9  # the relative gap within which two totals are equal


class Totals:
    """A model's conserved sums, and their values at its start."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.start = np.array(list(model.start.values()))

    @cached_property
    def weights(self) -> np.ndarray:
        """A row per species, and a column per conserved sum."""
        system = system_of(self.model)
        shape = (_TRIALS, len(self.start))
        spread = 10 ** np.random.default_rng(0).uniform(-_DECADES, _DECADES, shape)
        states = np.where(self.start, self.start, np.abs(self.start).max() or 1) * spread
        with np.errstate(all="ignore"):
            both = evaluate(self.model, system.rates + system.gross_rates, states)
        rates, sizes = np.hsplit(both[np.isfinite(both).all(axis=1)], 2)
        units = np.where(sizes.any(axis=0), sizes.max(axis=0, initial=0), 1)
        largest = (sizes / units).max(axis=1, keepdims=True)
        weights = null_space(rates / units / np.where(largest, largest, 1), _ZERO)
        return np.where(np.abs(weights) > _ZERO, weights, 0) / units[:, None]

    @property
    def exist(self) -> bool:
        """Whether the model conserves any sum."""
        return bool(self.weights.size)

    def gaps(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each state's totals are from the start's, and the size of the terms in them."""
        sizes = (np.abs(states) + np.abs(self.start)) @ np.abs(self.weights)
        return (states - self.start) @ self.weights, sizes

    def hold(self, state: np.ndarray) -> bool:
        """Whether a state has the start's totals."""
        gaps, sizes = self.gaps(state)
        return bool((np.abs(gaps) <= _SAME * sizes).all())
