"""The least-squares problem behind a fit: its unknowns, and the counts and evidence to match."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..model import Model, columns_of, values_of, varied
from ..solver.simulation import observe

_EXTINCT = 1e-30  # On the log scale an extinct population is very far off, not infinitely.
_EXACT = 1e-6  # A miss below this share of the counts is the solver's error, not the model's.


class Range(NamedTuple):
    """Outside evidence on a species or a parameter. `leeway` outside it is one typical miss."""

    name: str
    low: float
    high: float
    leeway: float


@dataclass(frozen=True)
class Misfit:
    """How far a model is from some counts, as a function of its unknowns."""

    model: Model
    names: tuple[str, ...]  # the unknowns: parameters, and species for their starting populations
    counts: pd.DataFrame  # by time since the start, with NaN for what is not scored
    at_least: np.ndarray  # marks the counts that the model may exceed for free
    log: bool
    spreads: np.ndarray  # what each residual is divided by
    ranges: tuple[Range, ...] = ()  # outside evidence
    typical: float = 1.0  # the size of a typical residual, against which that is weighed
    rows: np.ndarray | None = None  # the times of all the table's rows, between which to sum

    def present(self) -> np.ndarray:
        """The model's own values for the unknowns."""
        known = values_of(self.model)
        return np.array([known[name] for name in self.names])

    def model_at(self, values: Sequence[float] | np.ndarray) -> Model:
        return varied(self.model, dict(zip(self.names, values, strict=True)))

    @cached_property
    def times(self) -> np.ndarray:
        """When a run is read: at the start, and at each census."""
        return np.union1d(0, self.counts.index)

    @cached_property
    def targets(self) -> np.ndarray:
        """The counts on the scale of the fit."""
        return self.scaled(self.counts.to_numpy())

    @cached_property
    def scored(self) -> np.ndarray:
        """Marks the entries of `counts` that are not gaps."""
        return ~np.isnan(self.targets)

    @cached_property
    def _places(self) -> tuple[np.ndarray, list[int]]:
        """Where in a run the counts' rows and columns are."""
        rows = np.searchsorted(self.times, self.counts.index)
        return rows[:, None], [columns_of(self.model).index(name) for name in self.counts]

    @cached_property
    def variation(self) -> float:
        """The sum of squares of a flat line through each species' counts."""
        weights = np.where(self.scored, self.spreads**-2.0, 0)
        targets = np.nan_to_num(self.targets)
        totals = weights.sum(axis=0)
        means = (weights * targets).sum(axis=0) / np.where(totals > 0, totals, 1)
        variation = float((weights * (targets - means) ** 2).sum())
        return variation if variation > (_EXACT * self.size) ** 2 else 0.0

    @cached_property
    def size(self) -> float:
        """The residual that would come of being out by the whole of the largest count."""
        return float(((1 if self.log else abs(self.targets)) / self.spreads)[self.scored].max())

    def typical_miss(self, cost: float, purpose: str) -> float:
        """The size of one count's error, given the best fit's sum of squares."""
        counts = int(self.scored.sum())
        free = len(self.names)
        if counts <= free:
            raise ValueError(
                f"To {purpose}, we need the size of a typical error, and {counts} counts cannot "
                f"show it with {free} values free. Free fewer, or use more counts."
            )
        return max(float(np.sqrt(cost / (counts - free))), _EXACT * self.size)

    def run(self, values: np.ndarray) -> np.ndarray:
        """The model's columns at `times`."""
        return observe(self.model_at(values), self.times, rows=self.rows).states

    def table(self, values: np.ndarray) -> np.ndarray:
        """The residuals, in the shape of `counts`."""
        gaps = self._gaps(self.run(values))
        return np.where(self.at_least, np.maximum(gaps, 0), gaps)

    def _gaps(self, runs: np.ndarray) -> np.ndarray:
        return (self.targets - self.scaled(runs[(..., *self._places)])) / self.spreads

    def __call__(self, values: np.ndarray, shifts: np.ndarray | float = 0.0) -> np.ndarray:
        """The `errors` of one run. If it fails they are infinite, so that a search backs off."""
        return self.errors_and_work(values, shifts)[0]

    def errors_and_work(self, values: np.ndarray, shifts: Any = 0.0) -> tuple[np.ndarray, float]:
        """The errors of one run, and the solver's work on it, which is NaN if it failed."""
        try:
            run = observe(self.model_at(values), self.times, rows=self.rows)
        except ValueError:
            return np.full(len(self.allowed[0]), np.inf), np.nan
        return self.errors(values, run.states, shifts), run.work

    def errors(self, values: np.ndarray, runs: np.ndarray, shifts: Any = 0.0) -> np.ndarray:
        """The scored residuals, and then how far outside its range each piece of evidence is.

        `values` and `runs` may be stacks of many. `shifts` moves each count and range, in the
        unit of the errors, which is how a bootstrap imitates them.
        """
        parts = [self._gaps(runs)[..., self.scored]]
        for name, _, _, leeway in self.ranges:
            if name in columns_of(self.model):
                found = runs[..., columns_of(self.model).index(name)]
            elif name in self.names:
                found = values[..., [self.names.index(name)]]
            else:
                found = np.full((*values.shape[:-1], 1), self.model.params[name])
            parts.append(found * self.typical / leeway)
        moved = np.concatenate(parts, axis=-1) + shifts
        return moved - np.clip(moved, *self.allowed)

    @cached_property
    def allowed(self) -> np.ndarray:
        """The lowest (first row) and highest value that each of the `errors` has for free."""
        ends = [(-np.inf if flagged else 0.0, 0.0) for flagged in self.at_least[self.scored]]
        for name, low, high, leeway in self.ranges:
            terms = len(self.times) if name in columns_of(self.model) else 1
            ends += [(low * self.typical / leeway, high * self.typical / leeway)] * terms
        return np.array(ends, dtype=float).T

    def scaled(self, populations: np.ndarray) -> np.ndarray:
        """Populations on the scale of the fit."""
        return np.log(np.maximum(populations, _EXTINCT)) if self.log else populations

    def early(self, rows: int) -> Self:
        """The same problem with only its first rows."""
        at_least = self.at_least[:rows]
        spreads = self.spreads[:rows]
        return replace(self, counts=self.counts.iloc[:rows], at_least=at_least, spreads=spreads)
