"""Measure how far a model is from a census."""

import numpy as np
import pandas as pd

from ..model import Model, number, require_model
from ..model.units import warn_of_other_units
from ..solver.simulation import simulate


def residuals(
    model: Model,
    data: pd.DataFrame,
    between: tuple[float, float] | None = None,
    t0: float | None = None,
) -> pd.DataFrame:
    """Count minus model, in the counts' unit, for every census and every species counted.

    Parameters
    ----------
    model
        The model to run.
    data
        Counts: a row per year and a column per species, with NaN for gaps.
    between
        The first and last year to use, both included. By default, every census after t = 0.
    t0
        The year of t = 0. By default ``data.attrs["t0"]`` or, without that, the first row.
    """
    require_model(model)
    counts = counted(model, data, between, t0)
    warn_of_other_units(model, data)
    return misses(model, counts, origin_of(data, t0))


def rmse(
    model: Model,
    data: pd.DataFrame,
    between: tuple[float, float] | None = None,
    t0: float | None = None,
) -> float:
    """The root-mean-square of the `residuals`, all species pooled, in the counts' unit."""
    return root_mean_square(residuals(model, data, between, t0))


def misses(model: Model, counts: pd.DataFrame, origin: float) -> pd.DataFrame:
    """Count minus model, for counts that are already checked."""
    run = simulate(model, counts.index.to_numpy(dtype=float) - origin)
    return counts - run[counts.columns].to_numpy()


def root_mean_square(errors: pd.DataFrame) -> float:
    """The typical size of a table's entries, gaps aside."""
    return float(np.sqrt(np.nanmean(errors.to_numpy() ** 2)))


def origin_of(data: pd.DataFrame, t0: float | None = None) -> float:
    """The year that a table of counts takes as t = 0."""
    if not isinstance(data, pd.DataFrame) or data.empty:
        raise ValueError("data must be a table with a row per census, as from kl.read_census.")
    if not pd.api.types.is_numeric_dtype(data.index) or data.index.hasnans:
        raise ValueError("The rows of data must be labelled by time: try data.set_index('year').")
    return number(data.attrs.get("t0", data.index.min()) if t0 is None else t0, "t0")


def counted(
    model: Model,
    data: pd.DataFrame,
    between: tuple[float, float] | None = None,
    t0: float | None = None,
) -> pd.DataFrame:
    """The part of a table that a model is scored on."""
    origin = origin_of(data, t0)
    years = data.index
    species = [name for name in model.species if name in data.columns]
    if not species:
        raise ValueError(
            f"No column of data ({', '.join(map(str, data.columns))}) is named after a species "
            f"of the model ({', '.join(model.species)}). Rename the columns to match."
        )
    rows = years > origin if between is None else (years >= between[0]) & (years <= between[1])
    try:
        counts = data.loc[rows, species].astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The counts in data must be numbers ({error}).") from None
    if counts.isna().all(axis=None):
        period = f"after {origin:g}" if between is None else "from {:g} to {:g}".format(*between)
        raise ValueError(f"No counts {period}: the data cover {years.min():g} to {years.max():g}.")
    if counts.index.min() < origin:
        raise ValueError(f"The model starts in {origin:g}, so earlier counts cannot be scored.")
    return counts
