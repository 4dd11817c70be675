"""Calibrate a model: choose the values that bring its run closest to a census."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..census.matching import matched
from ..model import Model, require_known, require_model, values_of
from ..model.units import score_unit, units_of, warn_of_other_units
from . import arguments
from .diagnostics import diagnose, in_words, unmatched
from .misfit import Misfit, Range
from .profiling import profile
from .resampling import bootstrap
from .scoring import counted, misses, origin_of, root_mean_square
from .searching import search

_FORMAT = 1  # of the problem that a Fit carries, and so of its pickles
_KEPT = ("counts", "at_least", "log", "spreads", "typical", "rows")  # of its Misfit, as they are


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The outcome of `fit`.

    Attributes
    ----------
    model
        The model with the fitted values in place.
    free
        The names of the values that were fitted.
    residuals
        Count minus model on the scale of the fit, by time, with NaN for what was not scored.
        If standard errors were given, each residual is divided by its own.
    rmse
        The root-mean-square of count minus model over the scored counts, in their own unit.
    converged
        Whether the search came to rest. It may still have missed a better fit elsewhere.
    notes
        A sentence for each reason to doubt the fit. Each is also given as a warning.
    tries
        A row per search, best first: the values it ended at, and their ``"sum of squares"``.
    """

    model: Model
    free: tuple[str, ...]
    residuals: pd.DataFrame
    rmse: float
    converged: bool
    notes: tuple[str, ...]
    tries: pd.DataFrame
    _problem: Mapping[str, Any] | None = None

    @property
    def params(self) -> pd.Series:
        """Every parameter by name, fitted or not. Starting populations are in ``model.start``."""
        return pd.Series(dict(self.model.params), dtype=float)

    @property
    def sum_of_squares(self) -> float:
        """The sum of the squared `residuals`. The search made it small, with any `evidence`."""
        return float((self.residuals**2).sum().sum())

    @property
    def aicc(self) -> float:
        """Akaike's criterion, corrected for few counts. Lower is better.

        Compare only fits to the same counts, on the same scale. The size of the errors counts as
        one more fitted value. With too few counts to judge the fit, it is infinite.
        """
        n = int(self.residuals.count().sum())
        k = len(self.free) + 1
        if n <= k + 1:
            return np.inf
        with np.errstate(divide="ignore"):
            return float(n * np.log(self.sum_of_squares / n) + 2 * k * n / (n - k - 1))

    def bootstrap(self, refits: int = 200, seed: int = 0) -> pd.DataFrame:
        """Fit many imitations of the census, to see how far the fitted values could be out.

        An imitation is the fitted run plus errors drawn from the same species' residuals. It
        trusts the equations, and every value that was not free.

        Parameters
        ----------
        refits
            How many imitations to fit.
        seed
            The same seed gives the same imitations.

        Returns
        -------
        pandas.DataFrame
            A row per refit and a column per free value, ready for `ensemble`. A refit that fails
            is left out with a warning, and ``attrs["failed"]`` is their number. Another warning
            names any values that the counts do not fix, whose spread is no interval.
        """
        return bootstrap(*self._restore(), refits, seed)

    def profile(self, name: Any, values: Iterable[float]) -> pd.DataFrame:
        """Hold one value at each of several settings, refit the rest, and see what it costs.

        Parameters
        ----------
        name
            A parameter, or a species for its starting population. It need not have been free.
        values
            The settings to try.

        Returns
        -------
        pandas.DataFrame
            A row per setting, with its ``"worsening"``, its ``"sum of squares"`` and the refitted
            values. Settings with a worsening under 3.84 make an approximate 95% interval.
        """
        return profile(*self._restore(), str(name), values)

    def _restore(self) -> tuple[Misfit, np.ndarray]:
        """The problem that this fit solved, starting from its answer, and the bounds."""
        problem = dict(self._problem or {})
        if problem.pop("format", None) != _FORMAT:
            raise ValueError(
                "This fit was saved by another version, without its counts in a form that this one "
                "reads. Fit again from where it ended: kl.fit(old.model, data, old.free)."
            )
        bounds = problem.pop("box")
        problem["ranges"] = tuple(Range(*each) for each in problem["ranges"])
        return Misfit(self.model, self.free, **problem), bounds

    def __repr__(self) -> str:
        values = values_of(self.model)
        labels = {n: f"{n} at the start" if n in self.model.start else n for n in self.free}
        width = max(map(len, labels.values()))
        unit = score_unit(self.model, self.residuals, self.residuals.columns)
        score = f"RMSE {self.rmse:.3g} {unit}".strip()
        lines = [f"Fit to {self.residuals.count().sum()} counts, with {score}"]
        lines += [f"  {label:<{width}} = {values[name]:.4g}" for name, label in labels.items()]
        if left_out := self.residuals.attrs.get("left out"):
            lines.append(f"Columns not scored: {', '.join(left_out)}")
        return "\n".join([*lines, *self.notes])


def fit(
    model: Model,
    data: pd.DataFrame,
    free: Iterable[Any] | None = None,
    *,
    scale: str = "linear",
    fit_start: bool = False,
    between: tuple[float, float] | None = None,
    t0: float | None = None,
    bounds: Mapping[Any, tuple[float | None, float | None]] | None = None,
    undercounts: str = "keep",
    standard_errors: Any = None,
    evidence: Mapping[Any, tuple[float | None, float | None, float]] | None = None,
    tries: int = 1,
    seed: int = 0,
) -> Fit:
    """Fit a model to counts by least squares, with its present values as the first guess.

    Parameters
    ----------
    model
        The model to fit. It may have species that nobody counted.
    data, between, t0
        As for `residuals`. If a starting population is fitted, counts at t = 0 are scored too,
        unless `between` leaves them out.
    free
        The parameters to fit; by default, all. A species' name frees its starting population.
    scale
        ``"linear"`` compares differences, and ``"log"`` compares ratios.
    fit_start
        Fit every starting population as well, unless it is a formula in the parameters.
    bounds
        ``{name: (lowest, highest)}``, with None for no limit. A value without bounds keeps the
        sign of its first guess. A guess outside its bounds is moved to the nearer one.
    undercounts
        What to do with the counts in ``data.attrs["undercounts"]``: ``"keep"`` them, ``"drop"``
        them, or read each as ``"at least"`` that many.
    standard_errors
        How far out each count may be, in the counts' unit, so that a rough count weighs less: a
        table like `data`, or ``{species: number or column}``, or one column for one species.
    evidence
        What is known from outside the counts, as ``{name: (lowest, highest, leeway)}``. A species
        should stay in its range at the start and at every census, and a free parameter should lie
        in its own. Being outside by `leeway` costs as much as a typical miss of one count.
    tries
        How many first guesses to search from: the model's own, then random ones. A fit that
        leaves most of the counts' variance unexplained tries more by itself.
    seed
        The same seed gives the same random guesses.

    Returns
    -------
    Fit
        With ``.params``, ``.model`` and ``.rmse``. A fit that did not converge, ended on a bound,
        has values that have no effect or make up for each other, or is still poor gives a warning.
    """
    require_model(model)
    data = matched(data, model)
    standard_errors = matched(standard_errors, model)
    require_known(scale, ["linear", "log"], "scale")
    require_known(undercounts, ["keep", "drop", "at least"], "way to treat undercounts")
    arguments.require_whole("tries", tries, 1)
    arguments.require_whole("seed", seed, 0)
    names = arguments.free_names(model, free, fit_start)
    origin = origin_of(data, t0, model)
    log = scale == "log"
    if not names:
        raise ValueError("There is nothing to fit. Name a parameter in free, or set fit_start.")
    if between is None and set(names) & set(model.species):
        between = origin, np.inf
    counts, at_least = arguments.scored_counts(counted(model, data, between, t0), data, undercounts)
    arguments.require_fittable(model, counts, names, log)
    spreads = arguments.standard_errors(standard_errors, counts, log)
    limits = arguments.bounds(model, names, bounds)
    ranges = arguments.evidence(model, names, evidence)
    warn_of_other_units(model, data)
    elapsed = counts.set_axis(counts.index.to_numpy(dtype=float) - origin)
    rows = data.index.to_numpy(dtype=float) - origin
    misfit = Misfit(model, names, elapsed, at_least, log, spreads, rows=rows)

    if ranges:
        # Evidence is weighed against a typical miss. Without standard errors, a fit must find it.
        typical = 1.0
        if standard_errors is None:
            first = search(misfit, limits, tries, seed)[0]
            typical = misfit.typical_miss(first.cost, "use evidence")
        misfit = replace(misfit, ranges=ranges, typical=typical)
    ends = search(misfit, limits, tries, seed)
    best = ends[0]
    fitted = misfit.model_at(best.values)
    notes = diagnose(misfit, ends, limits)
    left_out = unmatched(model, data)
    if left_out and not set(model.species) <= set(counts):
        notes.append(
            f"The fit leaves out the counts of {in_words(left_out)}, as nothing in the model has "
            "such a name. Rename what should be scored, or drop it from the table."
        )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    residuals = pd.DataFrame(misfit.table(best.values), counts.index, counts.columns)
    residuals.attrs["units"] = units_of(model, data)._asdict()
    residuals.attrs["left out"] = left_out
    # The problem is kept in types that are not ours, so that a pickle outlives our changes.
    problem = {name: getattr(misfit, name) for name in _KEPT}
    problem.update(format=_FORMAT, box=limits, ranges=[tuple(each) for each in ranges])
    searches = [[*end.values, end.cost] for end in ends]
    return Fit(
        model=fitted,
        free=names,
        residuals=residuals,
        rmse=root_mean_square(misses(fitted, counts, origin, data)),
        converged=bool(best.converged),
        notes=tuple(notes),
        tries=pd.DataFrame(searches, columns=[*names, "sum of squares"]),
        _problem=problem,
    )
