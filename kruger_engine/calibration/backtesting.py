"""Test a model's forecasts from several dates, each time fitted only to what came before."""

import inspect
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..census.matching import matched
from ..model import Model, number, require_known, require_model, values_of
from ..model.units import warn_of_other_units
from ..progress import progress
from ..solver.simulation import SimulationError
from .arguments import free_names, listed
from .fitting import fit
from .scoring import counted, misses, origin_of, root_mean_square


def backtest(
    model: Model,
    data: pd.DataFrame,
    free: Iterable[Any] | None,
    origins: Iterable[float],
    horizon: float = 7,
    **options: Any,
) -> pd.DataFrame:
    """Fit a model to the counts up to each origin, and score its forecast of those that follow.

    No fit sees a count after its origin, and each starts from the model's own values. So give a
    model that has not been fitted to the later counts.

    Parameters
    ----------
    model, data, free
        As for `fit`. With ``free=[]`` nothing is fitted, and the model is scored as it is.
    origins
        The dates from which to forecast, such as ``range(1980, 1988)``.
    horizon
        How far ahead each forecast is scored, in the data's unit of time.
    **options
        Any other argument of `fit`, such as ``scale="log"`` or ``standard_errors``.

    Returns
    -------
    pandas.DataFrame
        A row per origin, with the RMSE of the ``"model"`` and of ``"no change"``, which repeats
        each species' last count. A forecast that blows up scores infinity.
        ``attrs["values"][origin]`` holds the values fitted there. One warning gathers the doubts
        of all the fits, and ``attrs["notes"]`` lists them.
    """
    require_model(model)
    data = matched(data, model)
    for name in options:
        require_known(name, inspect.getfullargspec(fit).kwonlyargs, "option of fit")
    if not number(horizon, "horizon") > 0:
        raise ValueError(
            f"horizon is how far ahead to forecast. It must be above 0, not {horizon}."
        )
    dates = listed(origins)
    if not dates:
        raise ValueError("origins must be a list of dates to forecast from, such as [1980, 1985].")
    start = origin_of(data, options.get("t0"), model)
    options["t0"] = start
    names = free_names(model, free, options.get("fit_start", False))
    counts = counted(model, data, (start, np.inf), start).sort_index()
    tests = {date: _held_out(counts, number(date, "Each origin"), horizon) for date in dates}
    warn_of_other_units(model, data)

    rows = {}
    values = {}
    notes = []
    with progress(len(tests), "origins") as bar:
        for date, (later, last) in tests.items():
            fitted, doubts = _fitted(model, data[data.index <= date], names, date, options)
            try:
                score = root_mean_square(misses(fitted, later, start, data))
            except SimulationError as error:
                score = np.inf
                doubts = (*doubts, f"The forecast failed. {error}")
            rows[date] = score, root_mean_square(later - last)
            values[date] = {name: values_of(fitted)[name] for name in names}
            notes += [f"From {date:g}: {doubt}" for doubt in doubts]
            bar.update()
    if notes:
        more = f' There are {len(notes) - 1} more in attrs["notes"].' if notes[1:] else ""
        warnings.warn(f"The backtest has a doubt. {notes[0]}{more}", stacklevel=2)
    table = pd.DataFrame([*rows.values()], pd.Index([*rows], name="origin"), ["model", "no change"])
    table.attrs.update(values=values, notes=notes)
    return table


def _held_out(counts: pd.DataFrame, date: float, horizon: float) -> tuple[pd.DataFrame, pd.Series]:
    """The counts to forecast, and the last that were seen. Both rivals face the same counts."""
    seen = counts[counts.index <= date].dropna(axis=1, how="all")
    if seen.empty:
        raise ValueError(
            f"There are no counts up to the origin {date:g}. The first is in "
            f"{counts.dropna(how='all').index[0]:g}: give origins in the data's own dates."
        )
    ahead = counts.index - date
    later = counts.loc[(ahead > 0) & (ahead <= horizon * (1 + 1e-9)), seen.columns]
    if later.isna().all(axis=None):
        raise ValueError(
            f"There are no counts to forecast after {date:g} and up to {date + horizon:g}. "
            "Leave that origin out, or lengthen the horizon."
        )
    return later.dropna(how="all"), seen.groupby(level=0).mean().ffill().iloc[-1]


def _fitted(
    model: Model, seen: pd.DataFrame, names: tuple[str, ...], date: float, options: dict[str, Any]
) -> tuple[Model, tuple[str, ...]]:
    if not names:
        return model, ()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The fit|The data give|The dates are")
            result = fit(model, seen, names, **options)
    except ValueError as error:
        raise type(error)(f"From the origin {date:g}: {error}") from None
    return result.model, result.notes
