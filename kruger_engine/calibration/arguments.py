"""Check the arguments of `fit`, and turn them into a least-squares problem."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ..model import Model, require_known, values_of
from .misfit import Range


def require_whole(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or value < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")


def listed(given: Any) -> list[Any]:
    """The items of a list, a range or the like. Text or a lone number has none."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []


def free_names(model: Model, free: Any, fit_start: bool = False) -> tuple[str, ...]:
    """The names of the values to fit. There may be none."""
    if not isinstance(fit_start, bool | np.bool_):
        raise ValueError("fit_start is True or False. To fit one start, name its species in free.")
    free = model.params if free is None else free
    names = [str(free)] if isinstance(free, str) or not isinstance(free, Iterable) else free
    starts = [name for name in model.species if fit_start and name not in model.start_formulas]
    chosen = tuple(dict.fromkeys([*map(str, names), *starts]))
    for name in chosen:
        require_known(name, [*model.params, *model.species], "parameter")
    untied = {name: model.start[name] for name in chosen if name in model.start_formulas}
    if lost := [name for name in chosen if name not in values_of(model.with_start(**untied))]:
        raise ValueError(
            f"{lost[0]} only sets the start of {', '.join(untied)}, which is free itself. "
            "Free one of the two."
        )
    return chosen


def scored_counts(
    counts: pd.DataFrame, data: pd.DataFrame, undercounts: str
) -> tuple[pd.DataFrame, np.ndarray]:
    """The counts to score, in order of time, and which of them are only lower limits."""
    counts = counts.sort_index().dropna(how="all")
    years = data.attrs.get("undercounts", {})
    flagged = pd.DataFrame({n: counts.index.isin(years.get(n, [])) for n in counts}, counts.index)
    if undercounts == "drop":
        counts = counts.mask(flagged)
    return counts, flagged.to_numpy() & (undercounts == "at least")


def require_fittable(model: Model, counts: pd.DataFrame, names: Sequence[str], log: bool) -> None:
    """Refuse counts that cannot be real, have no logarithm, or are too few."""
    for species, column in counts.items():
        for time, count in column.dropna().items():
            where = f"The count of {species} in {time:g} is {count:g}."
            if np.isinf(count) or (count < 0 and species in set(model.species) - set(model.signed)):
                raise ValueError(f"{where} Correct it, or mark it as missing with NaN.")
            if count <= 0 and log:
                raise ValueError(f'{where} That has no logarithm: use scale="linear".')
    number = counts.count().sum()
    if number < len(names):
        raise ValueError(
            f"Too few counts ({number}) to fit {len(names)} values. Free fewer, or use more counts."
        )


def standard_errors(given: Any, counts: pd.DataFrame, log: bool) -> np.ndarray:
    """Each count's standard error on the scale of the fit, or ones if none are given."""
    if given is None:
        return np.ones(counts.shape)
    if isinstance(given, Real) or (isinstance(given, pd.Series) and counts.shape[1] == 1):
        given = dict.fromkeys(counts, given)
    if not isinstance(given, Mapping | pd.DataFrame):
        raise ValueError(
            "standard_errors must be a table with the rows and columns of the counts, or a "
            f'dictionary with a number or column for each species: {{"{counts.columns[0]}": ...}}.'
        )
    columns = {str(name): column for name, column in given.items()}
    table = np.column_stack([_errors_of(str(n), columns.get(n), c) for n, c in counts.items()])
    # A small change in a logarithm is the change as a share of the value.
    return table / counts.to_numpy() if log else table


def _errors_of(species: str, given: Any, counts: pd.Series) -> np.ndarray:
    if isinstance(given, pd.Series) and not given.index.equals(counts.index):
        given = given[given.index.isin(counts.index)]
        if given.index.has_duplicates and not given.sort_index().index.equals(counts.index):
            raise ValueError(f"The standard errors of {species} need one row for each count.")
        given = given.sort_index() if given.index.has_duplicates else given.reindex(counts.index)
    if not isinstance(given, pd.Series | Real) and counts.notna().any():
        raise ValueError(
            f"standard_errors needs a number for {species}, or a column with the counts' index."
        )
    errors = pd.to_numeric(pd.Series(given, counts.index), errors="coerce").to_numpy(dtype=float)
    bad = counts.notna().to_numpy() & ~((errors > 0) & (errors < np.inf))
    if bad.any():
        raise ValueError(
            f"The count of {species} in {counts.index[bad][0]:g} needs a standard error above "
            "zero. Give it one, or leave the count out."
        )
    return errors


def evidence(model: Model, names: Sequence[str], given: Any) -> tuple[Range, ...]:
    example = 'such as {"lynx": (0.3, 0.7, 0.025)}'
    if not isinstance(given, Mapping | None):
        raise ValueError(f"Give evidence as a dictionary, {example}.")
    result = []
    for key, entry in (given or {}).items():
        known = dict.fromkeys([*model.species, *model.measured, *names])
        require_known(str(key), known, "species or free parameter in evidence")
        try:
            low, high, leeway = entry
            low = float(-np.inf if low is None else low)
            high = float(np.inf if high is None else high)
            usable = low <= high and low < np.inf and high > -np.inf and 0 < leeway < np.inf
        except (TypeError, ValueError):
            usable = False
        if not usable:
            raise ValueError(
                f"Give the evidence on {key} as (lowest, highest, leeway), {example}, not "
                f"{entry!r}. The leeway is how far outside the range is as bad as a typical miss."
            )
        result.append(Range(str(key), low, high, float(leeway)))
    return tuple(result)


def bounds(model: Model, names: Sequence[str], given: Mapping[Any, Any] | None) -> np.ndarray:
    """The lowest (first row) and highest value of each unknown. By default it keeps its sign."""
    if not isinstance(given, Mapping | None):
        raise ValueError('Give bounds as a dictionary, such as {"r": (0.1, 0.5)}.')
    values = values_of(model)
    result = {}
    populations = set(model.species) - set(model.signed)
    for name in names:
        positive = values[name] > 0 or name in populations
        result[name] = (0 if positive else -np.inf, 0 if values[name] < 0 else np.inf)
        if name in model.signed:
            result[name] = -np.inf, np.inf
    for key, pair in (given or {}).items():
        name = str(key)
        require_known(name, names, "free value in bounds")
        try:
            low, high = pair
            low = (0 if name in populations else -np.inf) if low is None else float(low)
            high = np.inf if high is None else float(high)
        except (TypeError, ValueError):
            low = high = np.nan
        if not low < high:
            raise ValueError(f"Give the bounds of {name} as (lowest, highest), not {pair!r}.")
        if name in populations and low < 0:
            raise ValueError(f"{name} is a population: its bounds must be zero or more.")
        result[name] = low, high
    return np.array(list(result.values()), dtype=float).T
