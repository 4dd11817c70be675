"""Measure how far a model is from a census."""

import numpy as np
import pandas as pd

from ..census.matching import matched
from ..model import Model, columns_of, number, require_model
from ..model.driver import Driver
from ..model.units import warn_of_other_units
from ..solver import cautions
from ..solver.simulation import observe

Period = tuple[float, float]  # its first and last year


def residuals(
    model: Model, data: pd.DataFrame, between: Period | None = None, t0: float | None = None
) -> pd.DataFrame:
    """Count minus model, in the counts' unit, for every census and every species counted.

    Parameters
    ----------
    model
        The model to run.
    data
        Counts: a row per year and a column per species, with NaN for gaps.
    between
        The first and last year to use, both included. By default, every census after t = 0, and
        at t = 0 the measured quantities and the species whose start is a formula.
    t0
        The year of t = 0. By default ``data.attrs["t0"]`` or, without that, the first row. If
        that row holds only a summed count, the model starts one row earlier.
    """
    require_model(model)
    data = matched(data, model)
    counts = counted(model, data, between, t0)
    warn_of_other_units(model, data)
    return misses(model, counts, origin_of(data, t0, model), data)


def rmse(
    model: Model, data: pd.DataFrame, between: Period | None = None, t0: float | None = None
) -> float:
    """The root-mean-square of the `residuals`, all species pooled, in the counts' unit."""
    return root_mean_square(residuals(model, data, between, t0))


def misses(model: Model, counts: pd.DataFrame, origin: float, data: pd.DataFrame) -> pd.DataFrame:
    """Count minus model, for counts that are a part of `data`, and already checked."""
    run = observe(model, counts.index.to_numpy(dtype=float) - origin, rows=data.index - origin)
    cautions.warn([*cautions.of_times(model, run.times), *run.cautions])
    return counts - run.states[:, [columns_of(model).index(name) for name in counts]]


def root_mean_square(errors: pd.DataFrame) -> float:
    """The typical size of a table's entries, gaps aside."""
    return float(np.sqrt(np.nanmean(errors.to_numpy() ** 2)))


def origin_of(data: pd.DataFrame, t0: float | None = None, model: Model | None = None) -> float:
    """The year that a table of counts takes as t = 0."""
    if not isinstance(data, pd.DataFrame) or data.empty:
        raise ValueError("data must be a table with a row per census, as from kl.read_census.")
    if not pd.api.types.is_numeric_dtype(data.index) or data.index.hasnans:
        raise ValueError("The rows of data must be labelled by time: try data.set_index('year').")
    origin = number(data.attrs.get("t0", data.index.min()) if t0 is None else t0, "t0")
    if t0 is None and model is not None and _starts_earlier(model, data, origin):
        return 2 * origin - float(data.index[data.index > origin].min())
    return origin


def _starts_earlier(model: Model, data: pd.DataFrame, origin: float) -> bool:
    """Whether the first row was summed before its date, and nothing ties the start to that date."""
    if not model.summed or not data.index.min() == origin < data.index.max():
        return False
    first = data.loc[[origin]].apply(pd.to_numeric, errors="coerce")
    formulas = (*model.rates.values(), *model.measured.values(), *model.summed.values())
    return bool(
        (first.filter(model.summed) > 0).any(axis=None)
        and first.filter(model.species).isna().all(axis=None)
        and not any(formula.has(Driver) for formula in formulas)
    )


def counted(
    model: Model, data: pd.DataFrame, between: Period | None = None, t0: float | None = None
) -> pd.DataFrame:
    """The part of a table that a model is scored on."""
    origin = origin_of(data, t0, model)
    years = data.index
    species = [name for name in columns_of(model) if name in data.columns]
    if not species:
        raise ValueError(
            f"No column of data ({', '.join(map(str, data.columns))}) is named after a species "
            f"of the model ({', '.join(columns_of(model))}). Rename the columns to match or, if "
            "they count something else, add it to the model as measured or summed."
        )
    worked_out = [name for name in species if name in (*model.measured, *model.start_formulas)]
    if between is None:
        rows = years >= origin if worked_out else years > origin
    else:
        rows = (years >= between[0]) & (years <= between[1])
    try:
        counts = data.loc[rows, species].astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The counts in data must be numbers ({error}).") from None
    unscored = set(model.summed) if between is not None else set(species) - set(worked_out)
    counts.loc[counts.index == origin, [name for name in species if name in unscored]] = np.nan
    if counts.isna().all(axis=None):
        period = f"after {origin:g}" if between is None else "from {:g} to {:g}".format(*between)
        raise ValueError(f"No counts {period}: the data cover {years.min():g} to {years.max():g}.")
    if counts.index.min() < origin:
        raise ValueError(f"The model starts in {origin:g}, so earlier counts cannot be scored.")
    return counts
