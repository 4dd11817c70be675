"""Compare two formulas by their values at seeded points."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from kruger_engine.model import expression

# A constant may be rounded to about four figures, as 2.507 for the root of 2 pi. This share is
# of the terms' sizes, not of their sum, which may be near zero.
ROUNDING = 2e-4
_POINTS = 12
_TRIES = 200  # some points may lie where a root or a logarithm has no real value


class Sample(NamedTuple):
    """The right values at one point, and how far from each an attempt may be."""

    point: dict[str, float]
    values: list[complex]
    tolerances: list[float]


def formula_difference(attempt: Any, answer: Any) -> str | None:
    """What is off about a formula or a matrix of them, or None if it matches."""
    right = as_matrix(answer)
    symbols = names_in(right)
    if isinstance(attempt, sp.Xor):
        return "Python writes a power as **, not ^."
    try:
        given = as_matrix(attempt)
    except (TypeError, ValueError):
        wanted = f" in {', '.join(symbols)}" if symbols else ""
        return f"The answer is a formula{wanted}, but this is {attempt!r:.60}."
    if given.shape != right.shape:
        if len(right) == 1:
            return "The answer is one formula."
        return f"The answer has {right.rows} rows and {right.cols} columns."
    if (i := _first_miss(given, right)) is None:
        return None
    if others := [name for name in names_in(given) if name not in symbols]:
        known = f" Its symbols are {', '.join(symbols)}." if symbols else ""
        return f"The answer does not depend on {', '.join(others)}.{known}"
    if len(right) > 1:
        return f"Look again at row {i // right.cols + 1}, column {i % right.cols + 1}."
    if symbols and not given.free_symbols:
        return f"This is a number, but the answer is a formula. Keep {', '.join(symbols)} in it."
    if absent := [name for name in symbols if name not in names_in(given)]:
        return f"The answer also depends on {', '.join(absent)}."
    if _first_miss(-given, right) is None:
        return "The size is right, but the sign is not."
    for name in symbols:
        if _first_miss(given.xreplace({sp.Symbol(name): 1 / sp.Symbol(name)}), right) is None:
            return f"Should {name} multiply, or divide? Check your brackets: a/b*c is not a/(b*c)."
    return "This has the right symbols, but other values. Check each term, number and bracket."


def _first_miss(given: sp.ImmutableMatrix, right: sp.ImmutableMatrix) -> int | None:
    """The place of an entry that is off, if there is one."""
    others = [name for name in names_in(given) if name not in names_in(right)]
    for turn, (point, values, tolerances) in enumerate(formula_samples(right)):
        # A symbol that the answer lacks may cancel, so it too needs a value.
        spare = {name: 0.3 + 0.37 * place + 0.11 * turn for place, name in enumerate(others)}
        for i, entry in enumerate(given):
            if not abs(value_at(entry, point | spare) - values[i]) <= tolerances[i]:
                return i
    return None


@cache
def formula_samples(answer: sp.ImmutableMatrix) -> list[Sample]:
    """The points at which a formula is tried: real ones, if it has enough of them."""
    generator = np.random.default_rng(0)
    symbols = names_in(answer)
    real: list[Sample] = []
    other: list[Sample] = []
    while len(real) < _POINTS and len(real) + len(other) < _TRIES:
        point = {name: rounded(generator.uniform(0.2, 3)) for name in symbols}
        sample = sample_at(answer, point, {}, least=1e-9)
        is_real = all(np.isfinite(value) and not value.imag for value in sample.values)
        (real if is_real else other).append(sample)
    return real if len(real) == _POINTS else other[:_POINTS]


def sample_at(
    formulas: Iterable[sp.Expr], point: dict[str, float], params: Mapping[str, float], least: float
) -> Sample:
    """The formulas' values at a point. No tolerance is less than `least`."""
    values = {**params, **point}
    terms = [[value_at(term, values) for term in sp.Add.make_args(each)] for each in formulas]
    tolerances = [least + ROUNDING * sum(map(abs, each)) for each in terms]
    return Sample(point, [sum(each) for each in terms], tolerances)


def value_at(formula: sp.Expr, values: Mapping[str, float]) -> complex:
    """The formula's value, or NaN where it has none."""
    try:
        return complex(
            formula.xreplace({s: sp.Float(values[s.name]) for s in formula.free_symbols})
        )
    except (TypeError, ValueError, ZeroDivisionError, OverflowError):
        return complex(np.nan)


def rounded(value: float) -> float:
    """Short enough to send to a page, yet too long to land on the edge of a switch."""
    return float(f"{value:.7g}")


def as_matrix(formulas: Any) -> sp.ImmutableMatrix:
    """A formula, a list of them or a table of them, as a matrix in plain symbols."""
    entries = np.atleast_1d(np.array(formulas, dtype=object))
    flat: Sequence[sp.Expr] = [expression(entry, "") for entry in entries.flat]
    return sp.ImmutableMatrix(len(entries), entries[0:1].size, flat)


def names_in(formula: sp.Basic) -> list[str]:
    """The names of a formula's symbols, in order."""
    return sorted({symbol.name for symbol in formula.free_symbols})
