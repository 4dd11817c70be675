"""Write a formula in the order and the style in which a person would."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..driver import Driver, Table
from .tokens import quoted
from .vocabulary import FUNCTIONS

_NAMES = {function: name for name, function in FUNCTIONS.items()}
_MILLION = 1e6  # from here on, 3e7 is easier to read than its zeros
# How tightly a piece of text holds together, and so whether it needs brackets.
SUM, PRODUCT, POWER, ATOM = range(4)


def decimal(value: float) -> str:
    """The fewest digits that give back the same float."""
    is_round = abs(value) >= _MILLION and float(f"{value:.3g}") == value
    digits = f"{value:.3g}" if is_round else repr(value).removesuffix(".0")
    return re.sub(r"e\+?(-?)0?", r"e\1", digits)


class Writer:
    """Arranges terms and factors. The methods named `spell_` give text; typeset.py has others."""

    def __init__(self, params: Sequence[str], species: Sequence[str]) -> None:
        self.ranks = {name: i for i, name in enumerate([*params, "t", *species])}
        self.variables = [sp.Symbol(name) for name in (*species, "t")]
        self.tables: dict[Table, str] = {}

    def text(self, expr: sp.Basic, within: int = SUM) -> str:
        """The expression, in brackets if it holds together less tightly than `within`."""
        text, tightness = self._bare(expr)
        return self.spell_brackets(text) if tightness < within else text

    def terms(self, expr: sp.Expr) -> list[str]:
        """The terms of a sum, a positive one first, and each later one with its sign."""
        terms = sorted(expr.as_ordered_terms(), key=self._order)
        if terms[0].is_number and any(_is_time(term) for term in terms[1:2]):
            terms.append(terms.pop(0))  # t + 1, but 1 + x
        texts = [self.text(term) for term in terms]
        first = texts.pop(next((i for i, x in enumerate(texts) if not x.startswith("-")), 0))
        return [first, *[f" - {x[1:]}" if x.startswith("-") else f" + {x}" for x in texts]]

    def spell_name(self, name: str) -> str:
        return quoted(name)

    def spell_number(self, number: sp.Expr) -> str:
        if number in (sp.pi, sp.E):
            return "pi" if number == sp.pi else "exp(1)"
        if number.is_Integer:
            return str(number)
        text = decimal(float(number))
        if "e-" in text and "e" in self.ranks:  # or 2e-3 might be 2*e - 3
            text = np.format_float_positional(float(number))
        return text if re.search("[.e]", text) else f"{text}.0"  # to SymPy, 2.0 is not 2

    def spell_word(self, word: str) -> str:
        """A comparison's sign, or one of and, or and not."""
        return word

    def spell_brackets(self, text: str, kind: str = "()") -> str:
        return kind[0] + text + kind[1]

    def spell_power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        lower = "(e)" if base == sp.Symbol("e") else self.text(base, ATOM)
        return f"{lower}^{self.text(exponent, ATOM)}"

    def spell_fraction(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        top, bottom = ("*".join(self.text(x, POWER) for x in side) for side in (above, below))
        return (top or "1") + (f"/({bottom})" if below[1:] else f"/{bottom}" if below else "")

    def spell_call(self, name: str, args: Sequence[sp.Expr]) -> str:
        return f"{name}({', '.join(map(self.text, args))})"

    def spell_cases(self, cases: list[tuple[str, str]]) -> str:
        """Each case is a condition, which is empty for "otherwise", and a value."""
        return f"if({', '.join(part for case in cases for part in case if part)})"

    def spell_driver(self, time: sp.Expr, table: Table) -> str:
        name = f"table_{len(self.tables) + 1}"
        while name in self.ranks:
            name += "_"
        name = self.tables.setdefault(table, name)
        return name if time == sp.Symbol("t") else self.spell_call(name, [time])

    def spell_other(self, expr: sp.Basic) -> str:
        raise NotImplementedError(f"Text has no way to write {type(expr).__name__}.")

    def _bare(self, expr: sp.Basic) -> tuple[str, int]:
        if expr.is_Symbol:
            return self.spell_name(expr.name), ATOM
        if expr.is_Integer or expr.is_Float or expr in (sp.pi, sp.E):
            return self.spell_number(expr), SUM if expr < 0 else ATOM
        if expr.is_Add:
            return "".join(self.terms(expr)), SUM
        if expr.is_Mul or expr.is_Rational or _is_divisor(expr):
            text = self._product(expr)
            return text, SUM if text.startswith("-") else PRODUCT
        if expr.is_Pow and expr.exp != sp.S.Half:
            return self.spell_power(*expr.args), POWER
        return self._call(expr), ATOM

    def _call(self, expr: sp.Basic) -> str:
        if expr.is_Pow:
            return self.spell_call("sqrt", [expr.base])
        if isinstance(expr, Driver):
            return self.spell_driver(*expr.args)
        if is_switch(expr):
            return self.spell_brackets(self._condition(expr.args[0].cond), "[]")
        if isinstance(expr, sp.Piecewise):
            return self.spell_cases([(self._condition(c), self.text(x)) for x, c in expr.args])
        if type(expr) not in _NAMES:
            return self.spell_other(expr)
        args = expr.args[:1] if isinstance(expr, sp.Heaviside) else expr.args
        return self.spell_call(_NAMES[type(expr)], args)

    def _order(self, expr: sp.Basic) -> list[tuple[int, str]]:
        """The names in a term, as the model lists them. Its own factors count first."""
        own = {factor for factor in sp.Mul.make_args(expr) if factor.is_Symbol}
        return [
            key
            for symbols in (own - {*self.variables}, expr.free_symbols)
            for key in sorted((self.ranks.get(s.name, -1), s.name) for s in symbols)
        ]

    def _product(self, expr: sp.Expr) -> str:
        number, rest = expr.as_coeff_Mul()
        if not number.is_finite:
            return self.spell_other(expr)
        factors = [factor for factor in sp.Mul.make_args(rest) if factor != 1]
        above = [factor for factor in factors if not _is_divisor(factor)]
        below = [sp.Pow(factor.base, -factor.exp) for factor in factors if _is_divisor(factor)]
        top, bottom = _fraction(abs(number))
        # SymPy keeps 1/sqrt(2*pi) as sqrt(2)/(2*sqrt(pi)).
        for root in [f for f in above if _is_root(f) and f.base.is_Integer and bottom.is_Integer]:
            if bottom % root.base == 0:
                above.remove(root)
                bottom = bottom / root.base
                below = [*below, root]
        text = self.spell_fraction(self._factors(top, above), self._factors(bottom, below))
        return f"-{text}" if number < 0 else text

    def _factors(self, number: sp.Number, factors: Iterable[sp.Expr]) -> list[sp.Expr]:
        """Numbers, then names, then brackets and functions, then switches, and one root last."""

        def place(factor: sp.Expr) -> tuple[Any, ...]:
            base = factor.base if factor.is_Pow and factor.exp.is_Number else factor
            kind = 0 if base.is_number else 1 if base.is_Symbol else 2 if base.is_Add else 3
            return kind + is_switch(factor), self._order(factor)

        result = sorted((factor for factor in factors if not _is_root(factor)), key=place)
        if roots := [factor.base for factor in factors if _is_root(factor)]:
            result.append(sp.Pow(sp.Mul(*roots), sp.S.Half, evaluate=False))
        return result if number is sp.S.One else [number, *result]

    def _condition(self, test: sp.Basic, is_inner: bool = False) -> str:
        if test == sp.true:
            return ""
        if isinstance(test, sp.Rel):
            is_backward = test.rhs.has(*self.variables) and not test.lhs.has(*self.variables)
            test = test.reversed if is_backward else test
            return f"{self.text(test.lhs)} {self.spell_word(test.rel_op)} {self.text(test.rhs)}"
        if isinstance(test, sp.Not):
            return f"{self.spell_word('not')} {self._condition(test.args[0], True)}"
        if not isinstance(test, sp.And | sp.Or):
            return self.spell_other(test)
        if isinstance(test, sp.And) and (window := self._window(test.args)):
            return window
        word = self.spell_word("and" if isinstance(test, sp.And) else "or")
        text = f" {word} ".join(self._condition(arg, True) for arg in test.args)
        return self.spell_brackets(text) if is_inner else text

    def _window(self, tests: tuple[sp.Basic, ...]) -> str:
        """Two comparisons as one, such as 4 <= t < 12, if they can be."""
        if len(tests) == 2 and all(hasattr(test, "gts") for test in tests):
            for low, high in (tests, tests[::-1]):
                if low.gts == high.lts:
                    signs = [self.spell_word(x.rel_op.replace(">", "<")) for x in (low, high)]
                    parts = [self.text(part) for part in (low.lts, low.gts, high.gts)]
                    return f"{parts[0]} {signs[0]} {parts[1]} {signs[1]} {parts[2]}"
        return ""


def _fraction(number: sp.Number) -> tuple[sp.Number, sp.Number]:
    """A numerator and a denominator. SymPy keeps x/0.3 as 3.3333333333333335*x."""
    if number.is_Rational:
        return sp.Integer(number.p), sp.Integer(number.q)
    value = float(number)
    divisor = float(f"{1 / value:.6g}") if value else 0
    if divisor and 1 / divisor == value and float(f"{value:.10g}") != value:
        return sp.S.One, sp.Float(divisor)
    return number, sp.S.One


def _is_divisor(expr: sp.Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Number and expr.exp < 0)


def _is_time(term: sp.Expr) -> bool:
    return bool(term.has(sp.Symbol("t")) and term.is_polynomial())


def _is_root(expr: sp.Basic) -> bool:
    return bool(expr.is_Pow and expr.exp == sp.S.Half and expr.is_number and expr.base > 0)


def is_switch(expr: sp.Basic) -> bool:
    """Whether this is 1 while a condition holds, and otherwise 0."""
    pieces = list(expr.args) if isinstance(expr, sp.Piecewise) else []
    return [value for value, _ in pieces] == [1, 0] and pieces[-1].cond == sp.true
