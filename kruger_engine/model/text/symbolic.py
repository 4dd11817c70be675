"""Turn a parsed formula into SymPy, without setting SymPy a task that would never end."""

import itertools
import math
import sys
import time
from collections.abc import Iterator, Mapping

import sympy as sp

from ..driver import Driver, Table
from .grammar import Node
from .tokens import TextError, mistake
from .vocabulary import FUNCTIONS, SYNONYMS, switch

# SymPy works with whole numbers exactly, however long that takes. Beyond these it gets floats.
_LARGEST_WHOLE = 10**30
_LARGEST_POWER = 100
_TIME_LIMIT = 5  # seconds of work on one text, where a usual model takes hundredths of one
_CALLS_PER_LOOK = 1000  # at the clock, which is slow to read


class _Timeout(BaseException):
    """Like an interrupt from the keyboard, it passes through SymPy's own handlers."""


class Builder:
    """Makes expressions, writing out the abbreviations and drivers that it was given."""

    def __init__(self, formulas: Mapping[str, Node], tables: Mapping[str, Table]) -> None:
        self.formulas = formulas
        self.tables = tables
        self.deadline = time.thread_time() + _TIME_LIMIT
        self.calls = itertools.count()

    def expression(self, node: Node) -> sp.Expr:
        """The node as an expression, in which every number is real and finite.

        SymPy multiplies out such harmless things as tanh(tanh(tanh(...))) to see if they are real,
        and no limit on size rules all of those out. So its calls are watched, and cut short.
        """
        tracer = sys.gettrace()
        sys.settrace(tracer or self._watch)  # a debugger is left in charge
        try:
            return self._build(node)
        except _Timeout:
            raise mistake(node.at, "too intricate") from None
        finally:
            sys.settrace(tracer)

    def _watch(self, *call: object) -> None:
        if not next(self.calls) % _CALLS_PER_LOOK and time.thread_time() > self.deadline:
            raise _Timeout

    def _build(self, node: Node) -> sp.Expr:
        try:
            result = self._unchecked(node)
        except TextError:
            raise
        except (ArithmeticError, TypeError, ValueError):
            raise mistake(node.at, "not a number") from None
        if not isinstance(result, sp.Expr):
            return result
        parts = [result] if result.is_number else result.args
        is_finite = all(_is_finite(part) for part in parts if part.is_number)
        if not is_finite or result.has(sp.nan, sp.zoo, sp.I):
            raise mistake(node.at, "not a number")
        return _rounded(result, _LARGEST_WHOLE)

    def _unchecked(self, node: Node) -> sp.Basic:
        match node.kind:
            case "number" if node.value.isdigit():
                return sp.Integer(node.value)
            case "number":
                return sp.Float(float(node.value))
            case "name" if node.value in self.formulas:
                return self._build(self.formulas[node.value])
            case "name" if node.value in self.tables:
                return Driver(sp.Symbol("t"), self.tables[node.value])
            case "name":
                return sp.Symbol(node.value)
            case "product" | "minus":
                return sp.Mul(*self._factors(node))
        args = [self._build(arg) for arg in node.args]
        match node.kind:
            case "pi" | "e":
                return sp.pi if node.kind == "pi" else sp.E
            case "sum":
                return sp.Add(*args)
            case "power":
                return _power(*args)
            case "call":
                return _call(node.value, args)
            case "lookup":
                return Driver(args[0], self.tables[node.value])
            case "switch":
                return switch(args[0])
            case "compare":
                return sp.And(*map(sp.Rel, args, args[1:], node.value))
            case "and" | "or" | "not":
                return {"and": sp.And, "or": sp.Or, "not": sp.Not}[node.kind](*args)
        return args[0]

    def _factors(self, node: Node) -> Iterator[sp.Expr]:
        """All the factors at once. Taken two at a time, SymPy would multiply out 2*(a + b)*x."""
        if node.kind == "minus":
            yield sp.S.NegativeOne
        if node.kind in ("product", "minus", "group"):
            for arg in node.args:
                yield from self._factors(arg)
        elif node.kind == "over":
            for factor in self._factors(node.args[0]):
                if factor.is_number and float(factor) == 0:
                    raise mistake(node.at, "not a number")
                yield sp.Pow(factor, -1)
        else:
            yield self._build(node)


def value_of(formula: sp.Expr, params: Mapping[str, float]) -> float:
    """A formula in the parameters as a number, which is NaN if it has no real value."""
    try:
        return float(formula.xreplace({s: sp.Float(params[s.name]) for s in formula.free_symbols}))
    except (ArithmeticError, TypeError, ValueError):
        return math.nan


def _is_finite(number: sp.Basic) -> bool:
    try:
        return not isinstance(number, sp.Expr) or math.isfinite(float(number))
    except (TypeError, OverflowError):
        return False


def _rounded(expr: sp.Expr, largest: int) -> sp.Expr:
    """The expression, with a float for each fraction that has a part above `largest`."""
    long = [n for n in expr.atoms(sp.Rational) if max(abs(n.p), n.q) > largest]
    return expr.xreplace({n: sp.Float(n, precision=53) for n in long}) if long else expr


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base is sp.E:
        return _call("exp", [exponent])
    return sp.Pow(base, exponent if base.is_Symbol else _rounded(exponent, _LARGEST_POWER))


def _call(name: str, args: list[sp.Expr]) -> sp.Expr:
    if name == "if":
        otherwise = [(args[-1], True)] if len(args) % 2 else []
        return sp.Piecewise(*zip(args[1::2], args[::2], strict=False), *otherwise)
    if name == "exp" and args[0].has(sp.log):  # SymPy makes a power of exp(n*log(2))
        return sp.exp(_rounded(args[0], _LARGEST_POWER))
    return (FUNCTIONS.get(name) or SYNONYMS[name])(*args)
