"""Find a model's parameters from a table of populations, by integration and least squares."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.integrate import cumulative_simpson, cumulative_trapezoid
from scipy.interpolate import make_interp_spline

from ..census.matching import matched
from ..model import Model, require_known, require_model, t
from ..model.driver import Driver
from ..model.units import warn_of_other_units
from .arguments import free_names
from .scoring import origin_of

_RULES = {"trapezoid": cumulative_trapezoid, "simpson": cumulative_simpson}


def identify(
    model: Model,
    data: pd.DataFrame,
    free: Iterable[Any] | None = None,
    *,
    rule: str = "trapezoid",
    t0: float | None = None,
) -> pd.Series:
    """Estimate parameters without running the model, and without a first guess.

    Integrating a rate from the first row to each later one gives the change in that population.
    If the rates are linear in the parameters, those are linear equations for the parameters, and
    they are solved together by least squares.

    Parameters
    ----------
    model
        A model whose rates are linear in the free parameters. Their values are not used.
    data
        A row per year and a column for every species. Rows with a gap are left out, with a warning.
    free
        The parameters to find; the others keep their values. By default, all.
    rule
        How to integrate between rows: "trapezoid" or "simpson".
    t0
        The year of t = 0, as for `residuals`. It matters only if the rates depend on time.

    Returns
    -------
    pandas.Series
        The estimates by name, for ``model.with_params(**estimates)``. ``attrs["condition"]`` is
        the condition number of the equations, with each parameter's column scaled to length 1.
    """
    require_model(model)
    data = matched(data, model)
    require_known(rule, _RULES, "rule")
    origin = origin_of(data, t0)
    warn_of_other_units(model, data)
    names = list(free_names(model, free))
    for name in names:
        require_known(name, model.params, "parameter")
    if not names:
        raise ValueError("There are no parameters to find. Write the unknown numbers as symbols.")
    terms = {species: _linear_terms(model, species, names) for species in model.species}
    counts = _complete_rows(model, data, 3 if rule == "simpson" else 2)
    counts.index = counts.index.astype(float) - origin

    blocks = []
    changes = []
    for species, (known, *factors) in terms.items():
        if any(factor != 0 for factor in factors):
            change = counts[species].to_numpy()[1:] - counts[species].iloc[0]
            changes.append(change - _integrals(known, counts, rule, model.signed))
            columns = [_integrals(factor, counts, rule, model.signed) for factor in factors]
            blocks.append(np.column_stack(columns))
    if not blocks:
        raise ValueError(f"With the other values as they are, {', '.join(names)} has no effect.")
    matrix = np.vstack(blocks)
    # Columns of one length make the tests below independent of the units of the counts.
    lengths = np.linalg.norm(matrix, axis=0)
    matrix = matrix / np.where(lengths > 0, lengths, 1)
    solution, _, rank, sizes = np.linalg.lstsq(matrix, np.concatenate(changes), rcond=1e-10)
    if rank < len(names):
        raise ValueError(_undetermined(matrix, names, terms.values(), len(counts)))
    estimates = pd.Series(solution / lengths, index=names, name="estimate")
    estimates.attrs["condition"] = float(sizes[0] / sizes[-1])
    return estimates


def _linear_terms(model: Model, species: str, names: Sequence[str]) -> list[sp.Expr]:
    """The part of a rate with no free parameter, and then what multiplies each of them."""
    symbols = [sp.Symbol(name) for name in names]
    fixed = {sp.Symbol(name): value for name, value in model.params.items() if name not in names}
    rate = model.rates[species].subs(fixed)
    factors = [rate.diff(symbol) for symbol in symbols]
    factors = [sp.expand(factor) if factor.has(*symbols) else factor for factor in factors]
    # A threshold has no slope, so differentiating would not find it.
    thresholds = rate.atoms(sp.core.relational.Relational)
    parts = sp.Tuple(*factors, *thresholds)
    if tangled := [symbol.name for symbol in symbols if parts.has(symbol)]:
        raise ValueError(
            f"The rate of {species} is not linear in {', '.join(tangled)}. Give each term one "
            "coefficient of its own (r*x - a*x**2, not r*x*(1 - x/K)), or list fewer parameters "
            "in free=[...], or use kl.fit."
        )
    return [rate.subs(dict.fromkeys(symbols, 0)), *factors]


def _complete_rows(model: Model, data: pd.DataFrame, fewest: int) -> pd.DataFrame:
    if unseen := [s for s in model.species if s not in data or data[s].isna().all()]:
        raise ValueError(
            f"There are no counts of {', '.join(unseen)}, and identify needs every species in the "
            f"model. The columns are {', '.join(map(str, data.columns))}: rename them if they are "
            "misnamed. kl.fit can do without a species."
        )
    try:
        counts = data[list(model.species)].astype(float).sort_index()
    except (TypeError, ValueError) as error:
        raise ValueError(f"The counts in data must be numbers ({error}).") from None
    if counts.index.has_duplicates:
        time = counts.index[counts.index.duplicated()][0]
        raise ValueError(f"The census of {time:g} has two rows. Keep one, or average them.")
    negative = (counts < 0) & ~counts.columns.isin(model.signed)
    bad = (negative | np.isinf(counts)).any(axis=1)
    if bad.any():
        raise ValueError(f"A count for {bad.idxmax():g} is negative or infinite. Correct it.")
    complete = counts.dropna()
    if len(complete) < fewest:
        raise ValueError(
            f"Too few rows: {len(complete)} with every species counted. "
            "Each rate needs one row more than it has free parameters."
        )
    if gaps := [f"{year:g}" for year in counts.index.difference(complete.index)]:
        warnings.warn(f"Left out the rows with a gap: {', '.join(gaps)}.", stacklevel=3)
    return complete


def _integrals(term: sp.Expr, counts: pd.DataFrame, rule: str, signed: Sequence[str]) -> np.ndarray:
    """The integral of a term from the first row to each later one."""
    drivers = {driver: sp.Dummy() for driver in term.atoms(Driver)}
    symbols = [t, *map(sp.Symbol, counts.columns)]
    formula = sp.lambdify([*symbols, *drivers.values()], term.xreplace(drivers), ["scipy", "numpy"])
    clocks = [(sp.lambdify(symbols, driver.args[0]), driver.args[1]) for driver in drivers]

    def function(*point: np.ndarray) -> np.ndarray:
        rows = [(table, np.searchsorted(table.times, at(*point), "right")) for at, table in clocks]
        return formula(*point, *(np.array([np.nan, *table.values])[row] for table, row in rows))

    floor = np.where(counts.columns.isin(signed), -np.inf, 0)
    times = counts.index.to_numpy()
    values = counts.to_numpy()
    with np.errstate(all="ignore"):
        if term.has(t):
            # A season may fall between two censuses, so we fill in the populations and take
            # steps of about a thousandth of a year.
            curve = make_interp_spline(times, values, k=1 if rule == "trapezoid" else 2)
            pieces = []
            for begin, width in zip(times, np.diff(times), strict=False):
                steps = int(np.clip(1000 * width, 200, 100_000))
                fine = begin + width * (np.arange(steps) + 0.5) / steps
                pieces.append(width * np.mean(function(fine, *np.maximum(curve(fine), floor).T)))
            result = np.cumsum(pieces)
        else:
            heights = np.broadcast_to(function(times, *values.T), times.shape).astype(float)
            result = _RULES[rule](heights, x=times)
    if not np.isfinite(result).all():
        raise ValueError(f"The term {term} has no value for some counts. Is one of them zero?")
    return result


def _undetermined(
    matrix: np.ndarray, names: Sequence[str], terms: Iterable[Sequence[sp.Expr]], rows: int
) -> str:
    """Say why the equations have many solutions."""
    most = max(sum(factor != 0 for factor in rate[1:]) for rate in terms)
    if rows <= most:
        return (
            f"Too few rows: a rate with {most} free parameters needs at least {most + 1} complete "
            f"rows, and there are {rows}. Add rows, or list fewer parameters in free=[...]."
        )
    pinned = np.diag(np.linalg.pinv(matrix, 1e-10) @ matrix) > 1 - 1e-6
    loose = ", ".join(name for name, known in zip(names, pinned, strict=True) if not known)
    return (
        f"These counts cannot determine {loose}: their terms are zero or move in step, as they do "
        "when a population is constant. Leave some out of free=[...], or use counts that vary."
    )
