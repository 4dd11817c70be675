"""The few functions in which every kind of switch is written, and the rewriting itself.

Piecewise, Mod, Heaviside, Max and the rest become `If`, `Above` and `Floor`. A driver becomes the
`Entry` in a `Row` of its table.
"""

from collections.abc import Collection
from functools import lru_cache

import sympy as sp

from ..model.driver import Driver

UNDERFLOW = 1e-80  # the size of an exponential that has rounded to zero, which is not a true zero
_ROUNDING = 2e-15  # the error of a sum, as a share of its terms
_MOST_PARTS = 50_000  # a switch copies its argument, and a larger formula takes minutes to prepare


class If(sp.Function):
    """``If(test, a, b)`` is a where the test is not 0, and b where it is."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        test, yes, no = self.args
        yes, no = yes.diff(symbol), no.diff(symbol)
        return yes if yes == no else If(test, yes, no)


class Step(sp.Function):
    """Flat except where it jumps; the solver never differentiates across a jump."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


class Above(Step):
    """1 where the argument is positive, and 0 elsewhere."""


class Floor(Step):
    """The argument, rounded down."""


class Row(Step):
    """``Row(time, table)`` counts the edges of the table's rows that time has reached."""


class Entry(sp.Function):
    """``Entry(row, table)`` is the value in that `Row`. Outside the table, it is the nearest."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


def rewrite(expr: sp.Basic) -> sp.Expr:
    """The same expression, with conditions as 0 or 1 and switches as If, Above and Floor."""
    if expr in (sp.true, sp.false):
        return sp.Integer(bool(expr))
    if not expr.args:
        return expr
    if isinstance(expr, sp.Piecewise):
        branches = [(rewrite(value), rewrite(condition)) for value, condition in expr.args]
        if branches[-1][1] != 1:
            branches.append((sp.nan, sp.S.One))  # SymPy's own value where no condition holds
        return _first_that_holds(branches)
    args = [rewrite(arg) for arg in expr.args]
    a, b = args[0], args[-1]
    if sum(map(size_of, args)) > _MOST_PARTS:
        raise ValueError(
            "The rates nest too many switches (such as abs, min and max) inside each other to be "
            "simulated. Simplify them, or put a long list of values in a table with kl.driver."
        )
    match expr:
        case sp.StrictGreaterThan() | sp.StrictLessThan():
            return Above(rewrite(expr.gts) - rewrite(expr.lts))
        case sp.GreaterThan() | sp.LessThan():
            return 1 - Above(rewrite(expr.lts) - rewrite(expr.gts))
        case sp.Equality():
            return 1 - Above(a - b) - Above(b - a)
        case sp.Unequality():
            return Above(a - b) + Above(b - a)
        case sp.And():
            return sp.Mul(*args)
        case sp.Or():
            return 1 - sp.Mul(*[1 - arg for arg in args])
        case sp.Not():
            return 1 - a
        case sp.Xor():
            return (1 - sp.Mul(*[1 - 2 * arg for arg in args])) / 2
        case sp.ITE():
            return If(*args)
        case sp.Heaviside():
            return If(Above(a), 1, If(Above(-a), 0, b))
        case sp.sign():
            return Above(a) - Above(-a)
        case sp.Abs():
            return If(Above(a), a, -a)
        case sp.Max() | sp.Min():
            return _extreme(args, 1 if isinstance(expr, sp.Max) else -1)
        case sp.Mod():
            return a - b * Floor(a / b)
        case sp.frac():
            return a - Floor(a)
        case sp.floor():
            return Floor(a)
        case sp.ceiling():
            return -Floor(-a)
        case Driver():
            return Entry(Row(a, b), b)
    return expr.func(*args)


def _first_that_holds(branches: list[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """Choose between halves, so that a thousand branches nest only ten deep."""
    if len(branches) == 1:
        return branches[0][0]
    early, late = branches[: len(branches) // 2], branches[len(branches) // 2 :]
    any_early = sp.Add(*[test for _, test in early])
    return If(any_early, _first_that_holds(early), _first_that_holds(late))


def _extreme(values: list[sp.Expr], sign: int) -> sp.Expr:
    """The largest, or with a negative sign the smallest. Each level of halves doubles its size."""
    if len(values) == 1:
        return values[0]
    a, b = _extreme(values[: len(values) // 2], sign), _extreme(values[len(values) // 2 :], sign)
    return If(Above(sign * (a - b)), a, b)


@lru_cache(maxsize=4096)
def size_of(expr: sp.Basic) -> int:
    """How many numbers, names and operations an expression holds."""
    return 1 + sum(map(size_of, expr.args))


def is_flat(expr: sp.Expr, moving: Collection[sp.Symbol]) -> bool:
    """Whether the `moving` symbols appear only inside steps, so that it changes only by jumps."""
    if isinstance(expr, Step):
        return True
    return expr not in moving and all(is_flat(arg, moving) for arg in expr.args)


def snapped(step: Above | Floor, sides: Collection[sp.Symbol]) -> sp.Expr:
    """A step of a flat value, which counts as on a threshold if only rounding keeps it off.

    So ``floor(x) / 10 == 0.3`` can hold, and ``floor(49 * (1 / 49))`` is 1.
    """
    value = step.args[0]
    if isinstance(step, Floor):
        return Floor(value + _ROUNDING * sp.sqrt(value**2))
    steady = [term for term in sp.Add.make_args(value) if not term.has(Step, *sides)]
    return Above(value - _ROUNDING * sp.sqrt(sp.Add(*[term**2 for term in steady])))


def gross(expr: sp.Expr) -> sp.Expr:
    """The expression with no term allowed to cancel another: the yardstick for its rounding."""
    if expr.is_Add or expr.is_Mul:
        return expr.func(*map(gross, expr.args))
    if isinstance(expr, If):
        return If(expr.args[0], *map(gross, expr.args[1:]))
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return gross(expr.base) ** expr.exp
    if isinstance(expr, sp.exp):
        return expr + UNDERFLOW
    if expr.is_Number:
        return abs(expr)
    vanishes = isinstance(expr, sp.log | sp.sin | sp.cos | sp.tanh)
    return sp.Abs(expr, evaluate=False) + int(vanishes)
