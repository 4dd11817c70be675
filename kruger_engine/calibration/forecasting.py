"""Forecast with a band that allows for real surprises, as well as for counting errors.

On the log scale, count = run + drift + counting error, and the drift is a random walk. A Kalman
filter follows it, by keeping a share of each surprise. docs/fitting.md has the method.
"""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax, stdtrit

from ..census.matching import matched, matched_times
from ..model import Model, columns_of, number, require_model, values_of, varied
from ..model.units import warn_of_other_units
from ..solver.simulation import observe
from . import arguments
from .fitting import fit
from .scoring import counted, origin_of
from .searching import descend, natural_sizes

_SHARES = np.linspace(0.025, 0.975, 20)  # equally believed, until the counts are seen
_DIFF_STEP = 1e-4  # for slopes, as a share of a value's size
_MOST_DOUBT = 10  # times a value's size, which keeps the band finite if the counts cannot fix it
_BORROWED = 2  # A column's own surprises are joined by this many of the size common to all.
_EXACT = 1e-6  # A smaller surprise is the solver's error.
_EXTINCT = 1e-300  # stands for a run that has no logarithm, so that a search backs away


def forecast(
    model: Model, data: pd.DataFrame, free: Iterable[Any] | None, times: Any, level: float = 0.9
) -> pd.DataFrame:
    """Fit a model, and forecast later counts with a band that allows for real surprises.

    Parameters
    ----------
    model, data, free
        As for `fit`. Every count must be above zero. With ``free=[]`` the values stay as they are.
    times
        The dates to forecast, as in `data`. Each uses the counts up to and including that date.
    level
        The share of later counts that the band should hold.

    Returns
    -------
    pandas.DataFrame
        A row per date. ``bands["low"]``, ``bands["middle"]`` and ``bands["high"]`` each have the
        columns of `simulate`. ``attrs["share"]`` is the share of a surprise that was kept as real
        change, and ``attrs["values"]`` holds the fitted values.
    """
    require_model(model)
    if not 0 < number(level, "level") < 1:
        raise ValueError(f"level must be between 0 and 1, such as 0.9 for 90%, not {level}.")
    names = arguments.free_names(model, free)
    table = matched(data, model)
    origin = origin_of(table, model=model)
    labels = pd.Index(times if np.ndim(times) else [times], name=data.index.name)
    dates = matched_times(labels, data, model)
    if dates.min() < origin:
        raise ValueError(
            f"The model starts in {origin:g}, so it cannot forecast {dates.min():g}. Give times as "
            "dates, like those of data, and not as the time ahead."
        )
    counts = counted(model, table, (origin, np.inf) if set(names) & set(model.species) else None)
    _require_logs(counts, len(names))
    elapsed = counts.set_axis(counts.index - origin)
    series = _Series(model, names, elapsed, table.index - origin, dates - origin)

    values = np.zeros(0)
    if names:
        values = _fit_surprises(series, table)
    else:
        warn_of_other_units(model, table)
    run = series.run(values)
    for row, column in np.argwhere((run <= 0) & (series.seen | series.is_due))[:1]:
        raise ValueError(
            f"The fitted run has {columns_of(model)[column]} at {run[row, column]:g} in "
            f"{origin + series.times[row]:g}. A forecast works with logarithms, so what is counted "
            "must stay above zero. Ask for other times, or change the model."
        )
    share, drift, variance, freedom = _outlook(series, values)
    reach = np.where(run > 0, stdtrit(freedom, (1 + level) / 2) * np.sqrt(variance), np.nan)
    edges = {"low": drift - reach, "middle": drift, "high": drift + reach}
    with np.errstate(over="ignore"):
        parts = [(run * np.exp(edge))[series.asked] for edge in edges.values()]
    columns = pd.MultiIndex.from_product([edges, columns_of(model)])
    bands = pd.DataFrame(np.hstack(parts), labels, columns)
    bands.attrs.update(share=share, values=dict(zip(names, values.tolist(), strict=True)))
    return bands


def _require_logs(counts: pd.DataFrame, free: int) -> None:
    """Refuse counts that have no logarithm, or are too few to show the size of a surprise."""
    for name, column in counts.items():
        for time, count in column[(column <= 0) | np.isinf(column)].items():
            raise ValueError(
                f"The count of {name} in {time:g} is {count:g}. A forecast works with logarithms, "
                "so it needs finite counts above zero. Correct it, or mark it as missing with NaN."
            )
    if (total := counts.count().sum()) < free + 2:
        raise ValueError(
            f"A forecast needs the size of a typical surprise, and {total} counts after the start "
            f"cannot show it with {free} values free. It takes at least {free + 2}."
        )


class _Series:
    """The counts and the dates to forecast, by time since the start. A date is a row of gaps."""

    def __init__(
        self, model: Model, names: tuple[str, ...], counts: pd.DataFrame, rows: pd.Index, dates: Any
    ) -> None:
        self.model = model
        self.names = names
        counts = counts.dropna(how="all").reindex(columns=columns_of(model))
        times = np.append(counts.index, dates)
        order = np.argsort(times, kind="stable")  # so a date to forecast follows that date's counts
        self.times = times[order]
        gaps = np.diff(np.union1d(0, counts.index))
        # The time since the row before, over the usual time between counts.
        self.steps = np.diff(self.times, prepend=0) / (np.median(gaps) if len(gaps) else 1)
        # Where the periods of a summed quantity end.
        self.periods = np.union1d(rows, dates[dates > rows.max()])
        logs = np.log(np.vstack([counts, np.full((len(dates), counts.shape[1]), np.nan)]))[order]
        self.logs = np.nan_to_num(logs)  # by row and by column of the model
        self.seen = ~np.isnan(logs)  # marks the counts
        # Marks the forecasts of what is counted.
        self.is_due = np.outer(order >= len(counts), counts.count() > 0)
        self.asked = np.argsort(order)[len(counts) :]  # the row of each date to forecast

    def run(self, values: np.ndarray) -> np.ndarray:
        """The model's columns in each row, with these free values."""
        model = varied(self.model, dict(zip(self.names, values, strict=True)))
        return observe(model, self.times, rows=self.periods).states

    def misses(self, values: np.ndarray) -> np.ndarray:
        """Log count minus log run. A gap stands as a count of 1, which the filter never keeps."""
        return self.logs - np.log(np.maximum(self.run(values), _EXTINCT))

    def follow(self, misses: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Kalman filter: the drift expected before each row, and a surprise's variance there.

        Both have a first axis for the shares. The filter is linear, so `misses` has a last axis on
        which their slopes can go through it too. At the usual step, variances of g^2 for a shock
        and 1 - g for a counting error come to keep a share g of a surprise, whose variance is 1.
        """
        error = 1 - shares[:, None]
        variance = np.tile(error, self.logs.shape[1])  # A start is known as well as one count.
        drift = np.zeros((len(shares), *misses.shape[1:]))
        drifts, variances = [], []
        for miss, seen, step in zip(misses, self.seen, self.steps, strict=True):
            variance = variance + step * shares[:, None] ** 2
            drifts.append(drift)
            variances.append(variance + error)
            gain = seen * variance / (variance + error)
            drift = drift + gain[..., None] * (miss - drift)
            variance = variance * (1 - gain)
        return np.stack(drifts, axis=1), np.stack(variances, axis=1)


def _fit_surprises(series: _Series, data: pd.DataFrame) -> np.ndarray:
    """The values that leave the smallest surprises, starting from an ordinary fit to the logs."""
    first = values_of(fit(series.model, data, series.names, scale="log").model)
    values = np.array([first[name] for name in series.names])
    share = np.array([_outlook(series, values)[0]])

    def surprises(values: np.ndarray) -> np.ndarray:
        try:
            misses = series.misses(values)
        except ValueError:
            return np.full(series.seen.sum(), np.inf)
        drifts, variances = series.follow(misses[..., None], share)
        return ((misses - drifts[0, ..., 0]) / np.sqrt(variances[0]))[series.seen]

    end = descend(surprises, values, arguments.bounds(series.model, series.names, None), 1e-4)
    if not end.converged:
        warnings.warn("The forecast's fit did not converge. Free fewer values.", stacklevel=3)
    return end.values


def _outlook(series: _Series, values: np.ndarray) -> tuple[float, Any, Any, Any]:
    """The share, each row's drift and variance, and each column's degrees of freedom.

    All are averaged over the shares, by their restricted likelihoods. The run is taken as linear
    in the free values. In the sums, s is a share, r a row, c a column, and i and j are values.
    """
    seen = series.seen
    freedom = seen.sum() - len(values)
    misses = series.misses(values)
    guess = np.abs([values_of(series.model)[name] for name in series.names])
    limits = arguments.bounds(series.model, series.names, None).reshape(2, -1)
    sizes = np.copysign(np.maximum(np.abs(values), guess), values)
    nudges = np.copysign(natural_sizes(lambda v: series.misses(v)[seen], sizes, limits), values)
    moved = [series.misses(values + _DIFF_STEP * nudge) for nudge in np.diag(nudges)]
    stacked = np.stack([misses, *((each - misses) / _DIFF_STEP for each in moved)], axis=-1)

    drifts, variances = series.follow(stacked, _SHARES)
    scaled = (stacked - drifts) / np.sqrt(variances)[..., None]
    surprises = scaled[..., 0] * seen
    slopes = scaled[..., 1:]
    squares = (surprises**2 + _EXACT**2 * seen).sum(axis=1)
    total = squares.sum(axis=1)
    ridge = (total / seen.sum() / _MOST_DOUBT**2)[:, None, None] * np.eye(len(values))
    doubt = np.linalg.inv(np.einsum("srci,srcj,rc->sij", slopes, slopes, seen) + ridge)
    pull = np.einsum("srci,src->si", slopes, surprises)
    least = total - np.einsum("si,sij,sj->s", pull, doubt, pull)  # after a refit for each share
    cost = np.log(variances[:, seen]).sum(axis=1) - np.linalg.slogdet(doubt)[1]
    weights = softmax(-(cost + freedom * np.log(least)) / 2)

    own = (squares / total[:, None] * seen.sum() + _BORROWED) / (seen.sum(axis=0) + _BORROWED)
    variances = variances * (own * least[:, None] / freedom)[:, None]
    variances = variances * (1 + np.einsum("srci,sij,srcj->src", slopes, doubt, slopes))
    drift = np.tensordot(weights, drifts[..., 0], 1)
    variance = np.tensordot(weights, variances + (drifts[..., 0] - drift) ** 2, 1)
    own_freedom = np.minimum(freedom * seen.sum(axis=0) / seen.sum() + _BORROWED, freedom)
    return float(weights @ _SHARES), drift, variance, own_freedom
