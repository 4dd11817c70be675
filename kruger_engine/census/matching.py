"""Bring a table into a model's terms: its names, and its unit of time."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..model import Model, columns_of
from .headings import looks_like_a_year, standard_name
from .times import SECONDS_IN, in_time_unit

_SHORTER_UNITS = SECONDS_IN.keys() - {"years"}
_SHORT_SPAN = 0.25  # years; dates within so short a time are seldom meant for a model in years


def matched(data: Any, model: Model) -> Any:
    """The table with the model's spelling of its columns, and any dates in the model's unit.

    Dates count from the file's first. Anything but a table or a column comes back as it is.
    """
    if not isinstance(data, pd.DataFrame | pd.Series):
        return data
    unit = model.units["time"]
    if _has_clock(data) and unit in _SHORTER_UNITS:
        data = in_time_unit(data, unit)
    elif _has_clock(data) and unit == "years" and data.attrs["clock"][1] < _SHORT_SPAN:
        warnings.warn(
            "The times are at most days apart, but the model is in years, so its rates are per "
            'year. For rates per day, give it units={"time": "days"}, or the line time: days.',
            stacklevel=3,
        )
    if isinstance(data, pd.Series):
        return data
    names = list(columns_of(model))
    spellings = pd.Series(names, [*map(standard_name, names)])
    spellings = spellings[~spellings.index.duplicated(keep=False) & ~spellings.isin(data.columns)]
    columns = {c: standard_name(c) for c in data.columns if str(c) == str(c).lower()}
    renamed = {c: spellings[name] for c, name in columns.items() if name in spellings}
    return data.rename(columns=renamed) if renamed else data


def matched_times(times: pd.Index, data: pd.DataFrame, model: Model) -> np.ndarray:
    """More times for a table, on the scale that `matched` gives its own.

    Beside a table of calendar years, they may be dates such as "2024-03-20". If its dates are
    converted, a small number is already a time since the first.
    """
    is_calendar = looks_like_a_year(data.index.min())
    if is_calendar and times.inferred_type in ("string", "date", "datetime", "datetime64"):
        days = pd.to_datetime(times, format="ISO8601", errors="coerce")
        passed = days.day_of_year - 1 + (days - days.normalize()) / pd.Timedelta(days=1)
        times = days.year + passed / (365 + days.is_leap_year)
    if times.empty or times.dtype.kind not in "iuf" or not np.isfinite(times).all():
        raise ValueError("times must be a list of dates like those of data, such as [1988, 1989].")
    unit = model.units["time"]
    is_converted = _has_clock(data) and unit in _SHORTER_UNITS
    if is_converted and (not is_calendar or all(map(looks_like_a_year, times))):
        column = pd.Series(0, times)
        column.attrs = data.attrs
        times = in_time_unit(column, unit).index
    return times.to_numpy(dtype=float)


def _has_clock(data: pd.DataFrame | pd.Series) -> bool:
    """Whether the times are still the dates or clock times that `read_census` gave."""
    if "clock" not in data.attrs or not pd.api.types.is_numeric_dtype(data.index):
        return False
    first, span = data.attrs["clock"]
    is_within = np.abs(data.index - first - span / 2) <= span / 2 + 1e-9
    return bool(is_within.all()) and data.attrs.get("units", {}).get("time") in SECONDS_IN
