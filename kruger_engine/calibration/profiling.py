"""The profile likelihood: how much worse the best fit gets when one value is held elsewhere."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..model import number, require_known, values_of, varied
from ..progress import progress
from . import arguments
from .misfit import Misfit
from .searching import Descent, descend

_LIMIT = 3.84  # of the worsening inside a 95% interval: chi-squared, with one degree of freedom
_BETTER = 0.1  # A gain in the worsening that is too large to be the search's own tolerance.
_LEVEL = 1e-3  # A worsening below this is none at all.
_FACTORS = np.array([1.5, 2, 3])  # by which a value is moved along the floor of a valley
_warn = partial(warnings.warn, stacklevel=3)


def profile(misfit: Misfit, bounds: np.ndarray, name: str, values: Iterable[float]) -> pd.DataFrame:
    """See `Fit.profile`. The misfit's model holds the fitted values."""
    model = misfit.model
    known = values_of(model)
    require_known(name, known, "parameter")
    asked = [number(value, f"Each value of {name}") for value in arguments.listed(values)]
    if not asked:
        raise ValueError(f"Give a list of values to try for {name}, such as np.linspace(1, 2, 11).")
    others = np.array(misfit.names) != name
    rest = replace(misfit, names=tuple(n for n in misfit.names if n != name))
    held = {value: replace(rest, model=varied(model, {name: value})) for value in asked}

    ends: dict[float, Descent] = {}
    below = sorted((value for value in held if value < known[name]), reverse=True)
    with progress(len(held), "fits") as bar:
        for side in (below, sorted(set(held) - set(below))):
            # Walk outwards along the valley, and start afresh if the walk seems to have left it.
            nearest = rest.present()
            for value in side:
                end = _refit(held[value], nearest, bounds[:, others])
                if not end.converged and (nearest != rest.present()).any():
                    afresh = _refit(held[value], rest.present(), bounds[:, others])
                    end = min(end, afresh, key=lambda each: each.cost)
                ends[value] = end
                if end.cost < np.inf:
                    nearest = end.values
                bar.update()

    fitted = float((misfit(misfit.present()) ** 2).sum())
    lowest = min(ends, key=lambda value: ends[value].cost)
    whole = replace(misfit, names=(*rest.names, name))
    best = min(fitted, ends[lowest].cost)
    if name not in misfit.names:
        # The best setting may lie between those that were asked for.
        start = whole.present() if best == fitted else np.append(ends[lowest].values, lowest)
        own = arguments.bounds(whole.model_at(start), [name], None)
        best = min(best, descend(whole, start, np.hstack([bounds, own])).cost)
    typical = whole.typical_miss(best, "draw a profile")
    typical = misfit.typical if misfit.ranges else typical

    if name in misfit.names and fitted - best > _BETTER * typical**2:
        _warn(f"With {name} = {lowest:g} the profile found a better fit. Fit again from its row.")
    if failed := [f"{value:g}" for value, end in ends.items() if end.cost == np.inf]:
        _warn(f"The model would not run with {name} = {', '.join(failed)}. Those rows are NaN.")
    costs = np.array([ends[value].cost for value in asked])
    table = pd.DataFrame([ends[v].values for v in asked], pd.Index(asked, name=name), rest.names)
    table.insert(0, "sum of squares", costs)
    table.insert(0, "worsening", (costs - best) / typical**2)
    # An unfinished refit can only come down, so it matters only if it is outside the interval.
    unfinished = [v for v, e in ends.items() if not e.converged and e.cost < np.inf]
    if high := [f"{v:g}" for v in unfinished if ends[v].cost - best > _LIMIT * typical**2]:
        _warn(f"The refit did not converge at {name} = {', '.join(high)}: it may be too high.")
    table.loc[costs == np.inf] = np.nan
    return table


def level_valley(
    misfit: Misfit, bounds: np.ndarray, names: Iterable[str]
) -> tuple[np.ndarray, list[int]]:
    """The fitted values and rows of others that fit just as well, and the places of those of
    `names` that were held far away to find them."""
    fitted = misfit.present()
    cost = float((misfit(fitted) ** 2).sum())
    highest = cost + _LEVEL * misfit.typical_miss(cost, "refit") ** 2
    points = [fitted]
    moved = []
    for j in map(misfit.names.index, names):
        if max(abs(point[j] - fitted[j]) for point in points) > abs(fitted[j]) / 10:
            continue  # It has moved with an earlier one.
        others = np.arange(len(fitted)) != j
        rest = replace(misfit, names=misfit.names[:j] + misfit.names[j + 1 :])
        for factors in (_FACTORS, 1 / _FACTORS):
            nearest = fitted[others]
            for value in np.clip(fitted[j] * factors, *bounds[:, j]):
                held = replace(rest, model=varied(misfit.model, {misfit.names[j]: value}))
                end = _refit(held, nearest, bounds[:, others])
                if not end.cost <= highest:
                    break
                nearest = end.values
                points.append(np.insert(nearest, j, value))
        if max(abs(point[j] - fitted[j]) for point in points) > abs(fitted[j]) / 2:
            moved.append(j)
    return (np.array(points) if moved else fitted[None]), moved


def _refit(misfit: Misfit, guess: np.ndarray, bounds: np.ndarray) -> Descent:
    if not misfit.names:
        return Descent(guess, float((misfit(guess) ** 2).sum()), True)
    return descend(misfit, guess, bounds)
