"""Reasons to doubt a fit, each as a sentence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..census.headings import is_standard_error
from ..model import Model, columns_of
from ..model.driver import Table
from .misfit import Misfit
from .searching import POOR, Descent, natural_sizes

_FAINT = 1e-4  # A change below this share of the counts is no effect at all.
_NEAR = 1e-3  # A value within this share of its size from a bound may be sitting on it.
_DIFF_STEP = 2e-3  # on both sides, as a share of a value's size
_INFLATION = 30  # of a value's standard error by the others' being free, above which it is lost


class Undetermined(NamedTuple):
    """The free values that the counts do not fix. `on_bound` gives each one's side and bound."""

    no_effect: list[str]
    on_bound: dict[str, tuple[str, float]]
    confounded: list[str]
    counts_used: float  # by the fit: one for each free value, less the share that evidence fixes


def diagnose(misfit: Misfit, ends: Sequence[Descent], bounds: np.ndarray) -> list[str]:
    """What may be wrong with the first of these searches, which is the best."""
    best = ends[0]
    notes = []
    if not best.converged:
        notes.append("The fit did not converge. Free fewer values, or improve the first guess.")
    found = undetermined(misfit, best.values, bounds)
    for name in found.no_effect:
        notes.append(f"The fit cannot find {name}: a small change in it has no effect.")
    for name, (side, end) in found.on_bound.items():
        notes.append(
            f"The fit sits on the {side} bound of {name} ({end:g}): "
            "the bound chose this value, not the counts."
        )
    if found.confounded:
        notes.append(
            f"The fit cannot tell {in_words(found.confounded)} apart: a change in one is made up "
            "for by the rest, so other values fit as well. Hold one fixed, or add evidence."
        )
    run = misfit.run(best.values)
    for name, start in misfit.model_at(best.values).start.items():
        is_counted = name in misfit.counts and (misfit.counts[name] > 0).any()
        if is_counted and start == 0 and not run[:, misfit.model.species.index(name)].any():
            notes.append(
                f"The fit starts {name} at 0, from which it never grows. A count of 0 may hide a "
                "few: start it above 0, or name it in free."
            )
    left = (misfit.errors(best.values, run)[: misfit.scored.sum()] ** 2).sum()
    if left > POOR * misfit.variation > 0:
        share = left / misfit.variation
        verdict = "is worse than a flat line through the counts"
        if round(share, 2) <= 1:
            verdict = f"leaves {share:.0%} of the counts' variance unexplained"
        notes.append(
            f"The fit {verdict}, after {len(ends)} searches. Plot it: the first guess may be far "
            "off, the model may be unable to follow these counts, or they may be mostly noise."
        )
    return notes


def undetermined(misfit: Misfit, values: np.ndarray, bounds: np.ndarray) -> Undetermined:
    """Find them from the Jacobian at the fitted values."""
    errors = misfit(values)
    cost = (errors**2).sum()
    faint = _FAINT * misfit.size
    sizes = natural_sizes(misfit, values, bounds)
    no_effect, on_bound, columns = [], {}, {}
    for j, (name, guess) in enumerate(zip(misfit.names, misfit.present(), strict=True)):
        low, high = bounds[:, j]
        own = np.arange(len(values)) == j
        probes = np.clip(values[j] + _DIFF_STEP * sizes[j] * np.array([-1, 1]), low, high)
        below, above = (misfit(np.where(own, probe, values)) for probe in probes)
        with np.errstate(invalid="ignore"):
            slope = (above - below) / np.ptp(probes)
        reach = max(abs(values[j]), abs(guess) or 0.1, sizes[j])
        if np.abs(slope).max() * reach < faint:
            no_effect.append(name)
            continue
        for side, end in (("lower", low), ("upper", high)):
            if abs(values[j] - end) < _NEAR * min(reach, high - low):
                # A small value is not always a zero, so the bound itself must fit as well.
                there = (misfit(np.where(own, end, values)) ** 2).sum()
                if not there < np.inf:  # as with a capacity of 0, so halfway must do
                    there = (misfit(np.where(own, (values[j] + end) / 2, values)) ** 2).sum()
                if not 1.01 * cost + (faint / 100) ** 2 < there < np.inf:
                    on_bound[name] = side, end
        if np.isfinite(slope).all():
            columns[name] = slope * (reach if name in on_bound else sizes[j])
    # A search may drift to a bound along a level valley. The bound is then not what is wrong.
    level = _confounded(columns, faint) if on_bound else []
    on_bound = {name: place for name, place in on_bound.items() if name not in level}
    columns = {name: column for name, column in columns.items() if name not in on_bound}
    jacobian = np.reshape([*columns.values()], (-1, len(errors))).T
    leverages = (jacobian * np.linalg.pinv(jacobian).T).sum(axis=1)
    used = len(values) - leverages[misfit.scored.sum() :].sum()
    typical = np.sqrt(cost / max(misfit.scored.sum() - used, 1))
    return Undetermined(no_effect, on_bound, _confounded(columns, max(typical, faint)), used)


def _confounded(columns: dict[str, np.ndarray], typical: float) -> list[str]:
    """The values whose standard errors exceed their sizes, and only because the others are free."""
    if len(columns) < 2:
        return []
    jacobian = np.column_stack(list(columns.values()))
    lengths = np.linalg.norm(jacobian, axis=0)
    _, singular, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
    inflation = np.linalg.norm(directions / np.maximum(singular, 1e-7)[:, None], axis=0)
    lost = (inflation > _INFLATION) & (typical * inflation > lengths)
    names = [name for name, is_lost in zip(columns, lost, strict=True) if is_lost]
    return names if len(names) > 1 else []


def unmatched(model: Model, data: pd.DataFrame) -> list[str]:
    """The table's columns of numbers that are neither counts, standard errors nor drivers."""
    formulas = (*model.rates.values(), *model.measured.values(), *model.summed.values())
    driven = [set(table.values) for formula in formulas for table in formula.atoms(Table)]
    return [
        str(name)
        for name, column in data.select_dtypes("number").items()
        if name not in columns_of(model)
        and not is_standard_error(str(name))
        and not any(set(column.dropna()) <= values for values in driven)
    ]


def in_words(names: Sequence[str]) -> str:
    """The names as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
