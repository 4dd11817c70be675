"""Turn a system's expressions into Python functions."""

import bisect
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.special
import sympy as sp
from sympy.printing.codeprinter import PrintMethodNotImplementedError
from sympy.printing.numpy import SciPyPrinter
from sympy.printing.pycode import PythonCodePrinter

from ..model import t
from .pieces import Above, If
from .system import System

# Stands in for an empty population, so that rates such as x log(x) can still be evaluated.
TINY = 1e-300
_INVERSES = ("subtract", "divide")  # operations that cannot start a sum or a product


class _Scalars(PythonCodePrinter):
    def _print_Integer(self, expr: sp.Expr) -> str:
        return f"{expr}.0"  # Python's arithmetic is quickest between two floats

    def _print_If(self, expr: sp.Expr) -> str:
        test, yes, no = map(self._print, expr.args)
        return f"({yes} if {test} else {no})"

    def _print_Above(self, expr: sp.Expr) -> str:
        return f"(1.0 if {self._print(expr.args[0])} > 0.0 else 0.0)"

    def _print_Floor(self, expr: sp.Expr) -> str:
        return f"(({self._print(expr.args[0])}) // 1.0)"

    def _print_Row(self, expr: sp.Expr) -> str:
        return f"bisect.bisect(edges[{expr.args[1]}], {self._print(expr.args[0])})"

    def _print_Entry(self, expr: sp.Expr) -> str:
        return f"entries[{expr.args[1]}][{self._print(expr.args[0])}]"

    def _print_Pow(self, expr: sp.Expr, rational: bool = False) -> str:
        if expr.exp == 2:
            return f"((base := {self._print(expr.base)})*base)"  # twice as quick as **
        if expr.exp.is_Integer:
            return super()._print_Pow(expr, rational)
        # Python's ** would answer a negative base with a complex number, not an error.
        return f"math.pow({self._print(expr.base)}, {self._print(expr.exp)})"


class _Arrays(SciPyPrinter):
    def _print_If(self, expr: sp.Expr) -> str:
        test, yes, no = expr.args
        if (yes, no) == (1, 0) and _is_condition(test):
            return f"({self._print(test)})"
        return f"numpy.where({', '.join(map(self._print, expr.args))})"

    def _print_Above(self, expr: sp.Expr) -> str:
        return f"(1.0 * ({self._print(expr.args[0])} > 0))"

    def _print_Floor(self, expr: sp.Expr) -> str:
        return f"numpy.floor({self._print(expr.args[0])})"

    def _print_Row(self, expr: sp.Expr) -> str:
        return f"edges[{expr.args[1]}].searchsorted({self._print(expr.args[0])}, 'right')"

    def _print_Entry(self, expr: sp.Expr) -> str:
        return f"entries[{expr.args[1]}][{self._print(expr.args[0])}]"


def _is_condition(expr: sp.Expr) -> bool:
    """Whether the expression is plainly always 0 or 1."""
    if expr.is_Add:
        return not (1 - expr).is_Add and _is_condition(1 - expr)
    return all(map(_is_condition, expr.args)) if expr.is_Mul else isinstance(expr, Above)


@functools.lru_cache(maxsize=2048)
def vectorised(system: System, expressions: tuple[sp.Expr, ...]) -> Callable[..., list[Any]]:
    """The expressions as a NumPy function ``f(t, y, p, s=None)`` that returns a list.

    `y`, `p` and `s` have one entry, a number or an array, per state, parameter and side.
    Without `s`, each switch takes the side that `y` is on.
    """
    used = set().union(*(expr.free_symbols for expr in expressions))
    lines = ["def f(t, y, p, s=None):", f"    {list(system.params)} = p"]
    if used & {*system.states, *system.sides}:
        lines.append(f"    {list(system.states)} = y")
    if used & set(system.sides):
        for j, guard in enumerate(_print(_Arrays, system.guards)):
            side = "floor" if system.rounded[j] else "sign"
            lines.append(f"    s{j} = numpy.{side}({guard}) if s is None else s[{j}]")
    lines.append(f"    return [{', '.join(_print(_Arrays, expressions))}]")
    return _define(lines, system, np.array)


def in_place(system: System, expressions: tuple[sp.Expr, ...]) -> Callable[..., None]:
    """A function ``f(t, y, p, out)`` that writes expressions without sides into the rows of `out`.

    `y` has a row per state, and must not overlap `out`. Each sum or product is built up in one
    array, so that few arrays are made and they stay in the processor's cache.
    """
    lines = [f"{list(system.params)} = p", *[f"{y} = y[{i}]" for i, y in enumerate(system.states)]]
    made = {0}  # the depths of nesting that have an array; the outermost uses a row of `out`

    def is_chain(expr: sp.Expr) -> bool:
        return bool((expr.is_Add or expr.is_Mul) and expr.has(*system.states))

    def build(expr: sp.Expr, depth: int) -> str:
        """Add the lines that a value needs, and return the code that then stands for it."""
        if not is_chain(expr):
            return _print(_Arrays, [expr])[0]
        # What holds no state may be one number for all runs, so it is combined on its own.
        shared, own = expr.as_independent(*system.states, as_Add=expr.is_Add)
        parts = [*expr.func.make_args(own), *([] if shared == expr.identity else [shared])]
        steps = [_operation(expr, part) for part in parts]
        steps.sort(key=lambda step: (step[0] in _INVERSES, not is_chain(step[1])))
        total = build(expr.identity if steps[0][0] in _INVERSES else steps.pop(0)[1], depth)
        for operation, part in steps:
            name = f"v{depth}"
            other = build(part, depth + 1)
            into = name if depth in made else None
            lines.append(f"{name} = numpy.{operation}({total}, {other}, {into})")
            made.add(depth)
            total = name
        return total

    for i, expr in enumerate(expressions):
        lines.append(f"v0 = out[{i}]")
        if (value := build(expr, 0)) != "v0":
            lines.append(f"v0[:] = {value}")
    return _define(["def f(t, y, p, out):", *[f"    {line}" for line in lines]], system, np.array)


def _operation(whole: sp.Expr, part: sp.Expr) -> tuple[str, sp.Expr]:
    """The NumPy function that brings a part into a sum or product, and what it is applied to."""
    if whole.is_Add:
        return ("subtract", -part) if part.as_coeff_Mul()[0] == -1 else ("add", part)
    return ("divide", part.base) if part.is_Pow and part.exp == -1 else ("multiply", part)


@functools.lru_cache(maxsize=512)
def scalar(system: System, expressions: tuple[sp.Expr, ...]) -> Callable[..., Any]:
    """A factory ``make(p, s, otherwise)`` for a quick function ``f(t, y)`` of one state array.

    Plain floats are several times quicker than NumPy on a handful of numbers, but raise on
    overflow or division by zero. Empty populations are then tried as `TINY`, and after that
    ``otherwise(t, y)`` gives the answer. Each call overwrites and returns the same array, which
    spares the solver a conversion.
    """
    # Work out once whatever depends only on the parameters and the sides. What depends on time as
    # well is kept for the next call, because LSODA reads the rates twice at each time.
    fixed: dict[sp.Expr, sp.Symbol] = {}
    timed: dict[sp.Expr, sp.Symbol] = {}
    given = {*system.params, *system.sides}
    body = [_hoist(expr, given, fixed, "k") for expr in expressions]
    body = [_hoist(expr, {t, *fixed.values(), *given}, timed, "u") for expr in body]
    kept = ", ".join(["then", *map(str, timed.values())])
    update = f"if t != then: {kept} = {', '.join(_print(_Scalars, [t, *timed]))}"
    populations = [y for y, signed in zip(system.states, system.signed, strict=True) if not signed]
    lines = [
        "def f(p, s, otherwise):",
        f"    {list(system.params)} = p",
        f"    {list(system.sides)} = s",
        "    try:",
        f"        {list(fixed.values())} = [{', '.join(_print(_Scalars, list(fixed)))}]",
        "    except (ArithmeticError, ValueError):",
        "        return otherwise",
        f"    result = numpy.empty({len(body)})",
        "    out = memoryview(result)",
        f"    {kept.replace(',', ' =')} = math.nan",
        "    def rates(t, y, least=0.0):",
        f"        nonlocal {kept}",
        f"        {list(system.states)} = y.tolist()",
        *[f"        if {y} < least: {y} = least" for y in populations],
        "        try:",
        f"            {update}" if timed else "",
        *[f"            out[{i}] = {rate}" for i, rate in enumerate(_print(_Scalars, body))],
        "            return result",
        "        except (ArithmeticError, ValueError):",
        f"            return otherwise(t, y) if least else rates(t, y, {TINY})",
        "    return rates",
    ]
    return _define(lines, system, list)


def _hoist(expr: sp.Expr, given: set[sp.Symbol], found: dict, letter: str) -> sp.Expr:
    """Name each part that needs only the `given` symbols, and add it to those `found`."""
    if not expr.args:
        return expr
    if expr.free_symbols <= given:
        return found.setdefault(expr, sp.Symbol(f"{letter}{len(found)}"))
    if isinstance(expr, If) and t in given:
        return expr  # a branch such as sqrt(t - 1) may have no value until it is taken
    args = expr.args
    if expr.is_Mul:
        known = [arg for arg in args if arg.free_symbols <= given]
        args = (sp.Mul(*known), *[arg for arg in args if arg not in known])
    parts = [_hoist(arg, given, found, letter) for arg in args]
    # If Abs were evaluated, SymPy would bring in re().
    return sp.Abs(*parts, evaluate=False) if isinstance(expr, sp.Abs) else expr.func(*parts)


def _print(printer: type[PythonCodePrinter], expressions: Sequence[sp.Expr]) -> list[str]:
    try:
        return [printer({"strict": True}).doprint(expr) for expr in expressions]
    except PrintMethodNotImplementedError as error:
        name = str(error).splitlines()[0].rsplit(" ", 1)[-1].strip("<>'").rsplit(".", 1)[-1]
        raise ValueError(
            f"The rates use {name}, which cannot be simulated. Write them with arithmetic, "
            "exp, log, trigonometric functions, Piecewise and Mod."
        ) from None


def _define(lines: list[str], system: System, column: Callable[[Any], Any]) -> Any:
    namespace: dict[str, Any] = {
        **{"bisect": bisect, "math": math, "numpy": np, "scipy": scipy, "functools": functools},
        "edges": [column(table.edges) for table in system.tables],
        "entries": [column(table.entries) for table in system.tables],
    }
    exec("\n".join(lines), namespace)
    return namespace["f"]
