"""Replace a model's seasons by their average."""

import sympy as sp

from ..model import Model, number, require_model, t
from ..solver.simulation import simulate


def yearly_average(model: Model, year: float = 0) -> Model:
    """The model with everything that depends on time replaced by its average over one year.

    Parameters
    ----------
    model
        A model whose rates depend on time.
    year
        Average from t = year to year + 1. This matters when the years are not all alike.

    Returns
    -------
    Model
        Without time in it. Parameters that shape the dependence on time, such as the width of a
        season, are absorbed into the average.
    """
    require_model(model)
    year = number(year, "year")
    species = [sp.Symbol(name) for name in model.species]
    values = {sp.Symbol(name): value for name, value in model.params.items()}
    absorbed: set[sp.Symbol] = set()

    def average(expr: sp.Expr) -> sp.Expr:
        if not expr.has(t):
            return expr
        if expr.is_Add:
            return sp.Add(*map(average, expr.args))
        steady, varying = expr.as_independent(t, as_Add=False)
        if not varying.has(*species):
            absorbed.update(varying.free_symbols - {t})
            steady = steady.xreplace({symbol: values[symbol] for symbol in absorbed})
            constant, steady = steady.as_independent(*values, *species, as_Add=False)
            return steady * _mean(constant * varying.xreplace(values).subs(t, t + year))
        opened = _open_up(varying)
        if opened == varying:
            raise ValueError(
                f"Cannot average {varying}: time and the populations do not separate in it. "
                "Write it as a function of time multiplied by a function of the populations."
            )
        return steady * average(opened)

    rates = {name: average(rate) for name, rate in model.rates.items()}
    rates = {name: rate.xreplace({s: values[s] for s in absorbed}) for name, rate in rates.items()}
    used = {symbol.name for rate in rates.values() for symbol in rate.free_symbols}
    params = {name: value for name, value in model.params.items() if name in used}
    rest = model.notation, model.labels, model.signed, model.units
    return Model(rates, params, model.start, *rest)


def _open_up(expr: sp.Expr) -> sp.Expr:
    """Turn switches in time into factors of 0 or 1, and multiply out."""

    def in_time(part: sp.Basic) -> bool:
        return isinstance(part, sp.Piecewise) and any(test.has(t) for _, test in part.args)

    def as_sum(part: sp.Piecewise) -> sp.Expr:
        tests = [test for _, test in part.args]
        return sum(
            value * sp.Piecewise(*[(int(k == i), test) for k, test in enumerate(tests)])
            for i, (value, _) in enumerate(part.args)
        )

    return sp.expand_mul(expr.replace(in_time, as_sum), deep=False)


def _mean(function: sp.Expr) -> sp.Expr:
    """The integral from 0 to 1. `simulate` does it, because it cannot miss a pulse."""
    # A signed variable is solved at the tightest tolerance, so all nine digits are right.
    rates = {"net": function, "gross": sp.Abs(function)}
    mean, size = simulate(Model(rates, start={"net": 0, "gross": 0}, signed=["net"]), [1]).iloc[0]
    whole = abs(mean - round(mean)) <= 1e-9 * size
    return sp.Integer(round(mean)) if whole else sp.Float(mean, 9)
