"""Find out what is wrong with a model, as a tutor would: a value, a start, or a term.

None of this decides a verdict, and no message holds a right value.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from kruger_engine.model import Model, t
from kruger_engine.model.driver import Driver

from .formulas import ROUNDING
from .keys import Key
from .models import formulas_of, model_difference, own_names, random_points, span_of, subject

_POINTS = 150  # so many times cannot all miss a calving season
_ROUNDS = 4  # values that may be wrong at once, besides those that have the key's own names

Values = dict[str, float]
# From parameter values and points to a row for each formula. A point is a column: a state and t.
Formulas = Callable[[Values, np.ndarray], np.ndarray]
Terms = dict[str, Formulas]  # for each of the answer's formulas, a row for each term


def diagnosis(attempt: Model, key: Key, mistake: tuple[Any, str] | None) -> str:
    """Advice, or "" if there is none. `mistake` is the key's one that behaves as this does."""
    answer = key.answer
    own = own_names(attempt, answer)
    species = [own[name] for name in answer.species]
    given = _compiled([formulas_of(attempt)[name] for name in own.values()], species)
    points = probe_points(key)
    terms = {name: _compiled(terms_of(answer, name), answer.species) for name in own}
    right, allowed = _right_values(terms, points)
    wrong = _wrong_values(attempt, key, lambda values: (given(values, points) - right) / allowed)
    advice = [
        f"Look at the value of {name}: {_remark(attempt.params[name], value, answer)}"
        for name, value in wrong.items()
    ]
    calendar = _calendar_advice(attempt, key, given, points[:-1])
    if mistake and not calendar and set(wrong) <= set(mistake[0].params):
        return mistake[1]
    if advice or calendar:
        return " ".join(["The form is right.", *advice, calendar] if advice else [calendar]).strip()
    for name, start in answer.start.items():
        if not np.isclose(typed := attempt.start[own[name]], start):
            return f"Look at the start of {name}: {_remark(typed, start, answer)}"
    return _term_advice(answer, terms, partial(given, dict(attempt.params)), points)


def probe_points(key: Key) -> np.ndarray:
    """Random states, at times that are spread evenly over the run."""
    span = span_of(key.answer, key)
    points = np.array([list(each.values()) for each in random_points(key.answer, span, _POINTS)]).T
    points[-1] = np.round((np.arange(_POINTS) + 0.382) * span / _POINTS, 4)
    return points


def terms_of(model: Model, name: str) -> list[sp.Expr]:
    """One formula's terms, multiplied out, with numbers in place of the parameters."""

    def multiplied_out(part: sp.Expr) -> list[sp.Expr]:
        if part.is_Mul:
            return [sp.Mul(*factors) for factors in product(*map(multiplied_out, part.args))]
        return [x for arg in part.args for x in multiplied_out(arg)] if part.is_Add else [part]

    values = {sp.Symbol(name): sp.Float(value) for name, value in model.params.items()}
    whole = sp.Add(*multiplied_out(formulas_of(model)[name].xreplace(values)))
    return sorted(sp.Add.make_args(whole), key=str)


def likely_values(model: Model) -> list[float]:
    """The sizes of a model's numbers, and their reciprocals."""
    numbers = sp.Tuple(*formulas_of(model).values(), *model.params.values()).atoms(sp.Number)
    return sorted({abs(float(each)) ** power for each in numbers if each for power in (1, -1)})


def first_year(key: Key) -> str:
    """What the exercise's time counts from."""
    year = key.figure.get("t0") or getattr(key.figure.get("data"), "index", [0])[0]
    return str(year) if str(year).isdecimal() and year > 1000 else "the start of the run"


def _compiled(formulas: Sequence[sp.Expr], species: Sequence[str]) -> Formulas:
    def steps(time: sp.Expr, table: Any) -> sp.Expr:
        rows = zip(table.values, [time < end for end in table.times[1:]] + [True], strict=True)
        return sp.Piecewise(*rows)

    whole = sp.Tuple(*formulas).replace(Driver, steps)
    symbols = list(whole.free_symbols)
    function = sp.lambdify(symbols, list(whole), dummify=True)

    def evaluate(params: Values, points: np.ndarray) -> np.ndarray:
        values = params | dict(zip([*species, t.name], points, strict=True))
        ones = np.ones(points.shape[1])
        return np.array([ones * row for row in function(*(ones * values[s.name] for s in symbols))])

    return evaluate


def _right_values(terms: Terms, points: np.ndarray) -> np.ndarray:
    """The answer's formulas at the points, and how far from each rounding could take an attempt."""
    values = [each({}, points) for each in terms.values()]
    allowed = [1e-7 + ROUNDING * np.abs(each).sum(axis=0) for each in values]
    return np.array([[each.sum(axis=0) for each in values], allowed])


def _wrong_values(attempt: Model, key: Key, errors: Callable[[Values], np.ndarray]) -> Values:
    """New values, of the same signs, that make the attempt right. Empty if none are found."""

    def cost(values: Values) -> float:  # zero if every error is within what is allowed
        return np.log(np.nan_to_num(np.abs(errors(values)), nan=1e12).clip(1, 1e12)).sum()

    answer = key.answer
    likely = likely_values(answer)
    values = dict(attempt.params)
    suspects = [name for name in values if answer.params.get(name) != values[name]]
    for name in suspects:
        if answer.params.get(name) and answer.params[name] * values[name] >= 0:
            values[name] = answer.params[name]
    for _ in range(min(len(suspects), _ROUNDS)):
        trials = [values]
        for name in suspects if cost(values) else ():
            guesses = [_newton(errors, values, name), *np.copysign(likely, values[name])]
            trials += [values | {name: guess} for guess in guesses]
        values = min(trials, key=cost)
    wrong = {n: values[n] for n in suspects if not np.isclose(values[n], attempt.params[n], atol=0)}
    # A value that could as well be doubled has only made a needless term vanish.
    if not wrong or cost(values) or not all(cost(values | {n: 2 * values[n]}) for n in wrong):
        return {}
    start = {own_names(attempt, answer)[name]: value for name, value in answer.start.items()}
    mended = attempt.with_params(**wrong).with_start(**start)
    return {} if model_difference(mended, answer, key) else wrong


def _newton(errors: Callable[[Values], np.ndarray], values: Values, name: str) -> float:
    """The best value of one parameter, by the Gauss-Newton method on its logarithm."""
    value = values[name] or 1.0
    for _ in range(25):
        here = errors(values | {name: value})
        slopes = (errors(values | {name: value * (1 + 1e-6)}) - here) / 1e-6
        step = -np.sum(slopes * here) / np.sum(slopes**2)
        if not abs(step) > 1e-9:
            break
        value *= np.exp(np.clip(step, -2, 2))
    return value


def _remark(given: float, right: float, answer: Model) -> str:
    is_in_animals = abs(given / 1000 - right) < ROUNDING * abs(right)
    in_thousands = is_in_animals and answer.units["population"] == "thousands"
    unit = " The model counts in thousands." if in_thousands else ""
    return f"{given:g} is too {'high' if given > right else 'low'}.{unit}"


def _calendar_advice(attempt: Model, key: Key, given: Formulas, states: np.ndarray) -> str:
    """Advice if the attempt's rates change at about t = 2000, and then settle."""
    dates = 1900.382 + 1.333 * np.arange(_POINTS)
    before, during, after, later = (
        given(dict(attempt.params), np.vstack([states, dates + shift]))
        for shift in (-1000, 0, 1000, 2000)
    )
    is_steady = np.allclose([before, after], during, equal_nan=True)
    if is_steady or not np.allclose(after, later) or span_of(key.answer, key) > 1000:
        return ""
    return f"Time t counts from {first_year(key)}. Turn each date into the years since then."


def _term_advice(answer: Model, right_terms: Terms, given: Callable, points: np.ndarray) -> str:
    right, allowed = _right_values(right_terms, points)
    gaps = given(points) - right
    faulty = (np.abs(gaps) > allowed).any(axis=1)
    if not (faulty.any() and np.isfinite(gaps).all()):
        return ""
    row = faulty.argmax()
    name = list(right_terms)[row]
    terms = terms_of(answer, name)
    variables = [*answer.species, t.name]
    # Is the gap made of the right formula's own terms?
    values = right_terms[name]({}, points) / allowed[row]
    errors = gaps[row] / allowed[row]
    shares = np.linalg.lstsq(values.T, errors, rcond=None)[0]
    for term, share, size in zip(terms, shares, np.abs(values).max(axis=1), strict=True):
        if abs(share) * size > 1 >= np.abs(shares @ values - errors).max():
            kind = _kind([each for each in variables if term.has(sp.Symbol(each))])
            return f"{subject(name, answer)} {_fault(kind, 1 + share, size)}"
    # If not, see what it depends on. Doubling a population doubles a product, or leaves it alone.
    used = []
    is_product = True
    for place, variable in enumerate(variables):
        moved = points.copy()
        moved[place] = np.roll(moved[place], _POINTS // 2) if variable == "t" else 2 * moved[place]
        then, also_allowed = _right_values(right_terms, moved)
        scales = np.array([[1], [2], [4], [8]])
        misses = np.abs((given(moved) - then)[row] - scales * gaps[row])
        fits = (misses <= also_allowed[row] + scales * allowed[row]).all(axis=1)
        used += [] if fits[0] else [variable]
        is_product &= fits.any() or (variable == "t" and not sp.Add(*terms).has(t))
    if is_product:
        return f"{subject(name, answer)} has an extra {_kind(used)}."
    return f"{subject(name, answer)} has a {_kind(used)}, which is extra or has the wrong form."


def _kind(variables: list[str]) -> str:
    names = ["time" if name == "t" else name for name in variables]
    if len(names) < 2:
        return f"term that depends on {names[0]} alone" if names else "constant term"
    return f"term that depends on {', '.join(names[:-1])} and {names[-1]}"


def _fault(kind: str, factor: float, size: float) -> str:
    """What to say of a term that is `factor` times the right one."""
    if abs(factor) * size <= 1:
        return f"is missing a {kind}."
    if factor < 0:
        return f"has the wrong sign on a {kind}."
    amount = "little" if factor < 1 else "much"
    return f"has too {amount} of a {kind}. Check its numbers, and look for an extra one."
