"""Write a model's equations in LaTeX, in lines short enough for a phone."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import greek_letters_set

from .driver import Table
from .text import plain
from .text.formula_writer import ATOM, POWER, PRODUCT, Writer

_ESCAPES = {
    **{character: "\\" + character for character in "_%&#{} "},
    **{"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", "<": r"\lt ", ">": r"\gt "},
    "$": r"\unicode{36}",
}
_WORDS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "<": r"\lt", ">": r"\gt"}
_FENCES = {"abs": ("|", "|"), "floor": (r"\lfloor ", r"\rfloor "), "ceil": (r"\lceil ", r"\rceil ")}
_WIDTH = 29  # characters, roughly, on a line that fits a screen of 390 pixels
_BREAK = "\n"  # marks where a long product may go on in the next line; LaTeX reads it as a space


class _Latex(Writer):
    def __init__(self, model: Any) -> None:
        super().__init__(list(model.params), model.species)
        self.notation = model.notation

    def spell_name(self, name: str) -> str:
        return _symbol(self.notation.get(name, name))

    def spell_number(self, number: sp.Expr) -> str:
        return str(sp.latex(sp.Number(f"{float(number):g}") if number.is_Float else number))

    def spell_word(self, word: str) -> str:
        return _WORDS.get(word) or rf"\text{{ {word} }}"

    def spell_brackets(self, text: str, kind: Sequence[str] = "()") -> str:
        return rf"\left{kind[0]}{_unbroken(text)}\right{kind[1]}"

    def spell_power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        lower = self.text(base, ATOM)
        lower = self.spell_brackets(lower) if base.is_Atom and "^" in lower else lower
        return f"{{{lower}}}^{{{_unbroken(self.text(exponent))}}}"

    def spell_fraction(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        """Names and numbers stand over the line, and brackets and functions after it."""
        small = [x for x in above if x.is_number or (x.base if x.is_Pow else x).is_Symbol]
        large = [x for x in above if x not in small]
        if below and not small and len(large) == 1:
            small = large
            large = []
        parts = [self.text(x, POWER) for x in large]
        if below:
            top, bottom = (self._side_by_side(side) for side in (small, below))
            parts.insert(0, rf"\frac{{{top or 1}}}{{{bottom}}}")
        elif small:
            parts.insert(0, _joined([self.text(x, POWER) for x in small], " "))
        return _joined(parts, _BREAK)

    def _side_by_side(self, factors: list[sp.Expr]) -> str:
        if len(factors) == 1:
            return _unbroken(self.text(factors[0]))
        return _joined([self.text(factor, POWER) for factor in factors], " ")

    def spell_call(self, name: str, args: Sequence[sp.Expr]) -> str:
        inside = _unbroken(", ".join(map(self.text, args)))
        if name == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if name in _FENCES:
            return self.spell_brackets(inside, _FENCES[name])
        return rf"\operatorname{{{name}}}{self.spell_brackets(inside)}"

    def spell_cases(self, cases: list[tuple[str, str]]) -> str:
        otherwise = r"\text{otherwise}"
        rows = r" \\ ".join(f"{value} & {test or otherwise}" for test, value in cases)
        return rf"\begin{{cases}}{_unbroken(rows)}\end{{cases}}"

    def spell_driver(self, time: sp.Expr, table: Table) -> str:
        return self.spell_call("driver", [time])

    def spell_other(self, expr: sp.Basic) -> str:
        names = {symbol: self.spell_name(symbol.name) for symbol in expr.free_symbols}
        return str(sp.latex(expr, symbol_names=names))


def typeset(model: Any) -> str:
    """The equations, then the parameter values, then the starting state."""
    writer = _Latex(model)
    shown = writer.spell_name
    sides = [(rf"\dfrac{{d{shown(name)}}}{{dt}}", rate) for name, rate in model.rates.items()]
    sides += [(shown(name), formula) for name, formula in model.measured.items()]
    lines = []
    for left, formula in sides:
        first, *others = writer.terms(plain(formula))
        terms = [f"{left} = {first}", *others]
        head, *tail = _wrapped([piece for term in terms for piece in _pieces(term)], "")
        lines += [head, *[rf"\qquad {{}}{line}" for line in tail]]
    for name, formula in model.summed.items():
        inside = _unbroken(writer.text(plain(formula), PRODUCT))
        lines.append(rf"{shown(name)} = \int_{{\text{{row before}}}}^{{t}} {inside}\,dt")
    values = [f"{shown(n)} = {writer.spell_number(sp.Float(v))}" for n, v in model.params.items()]
    given = {name: writer.spell_number(sp.Float(value)) for name, value in model.start.items()}
    given |= {name: _unbroken(writer.text(plain(f))) for name, f in model.start_formulas.items()}
    starts = [
        (rf"{_word(name)}\ " if name in model.notation else "") + f"{shown(name)}(0) = {value}"
        for name, value in given.items()
    ]
    lines += _wrapped(values, r",\quad ") + _wrapped(starts, r",\quad ")
    return r"$$\begin{aligned}" + r" \\[4pt] ".join(f"&{x}" for x in lines) + r"\end{aligned}$$"


def _joined(factors: list[str], gap: str) -> str:
    """A dot keeps 2 times 3^x from reading as 23^x."""
    later = [rf"\cdot {x}" if re.match(r"\{?\d", x) else x for x in factors[1:]]
    return gap.join([*factors[:1], *later])


def _pieces(term: str) -> list[str]:
    """A term or, if it is too long for a line, all but its last factor and then that."""
    rest, _, last = term.rpartition(_BREAK)
    if not rest or _width(term) <= _WIDTH:
        return [_unbroken(term)]
    return [*_pieces(rest), r" \times " + last.removeprefix(r"\cdot ")]


def _wrapped(pieces: list[str], gap: str) -> list[str]:
    lines = pieces[:1]
    for piece in pieces[1:]:
        if _width(lines[-1] + gap + piece) > _WIDTH:
            lines.append(piece)
        else:
            lines[-1] += gap + piece
    return lines


def _width(latex: str) -> float:
    """Roughly how many characters wide it is drawn. A sign has a space on each side."""
    latex = latex.replace(r"\quad", "xx")
    drawn = re.sub(r"\\(left|right|mathrm|operatorname|d?frac|text|,)|[{}_^\s]", "", latex)
    return len(re.sub(r"\\[a-zA-Z]+", "x", drawn)) + len(re.findall("[-+=]", drawn)) / 2


def _unbroken(latex: str) -> str:
    return latex.replace(_BREAK, " ")


def _symbol(name: str) -> str:
    """A letter, with any subscript, in italics; any other name as an upright word."""
    match = re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]+)|([0-9]*))", name)
    if not match or (len(match[1]) > 1 and match[1] not in greek_letters_set):
        return rf"\,{_word(name)}\,"
    letter = sp.latex(sp.Symbol(match[1]))
    below = match[2] or match[3]
    return f"{letter}_{{{below if len(below) == 1 else _word(below)}}}" if below else letter


def _word(name: str) -> str:
    return r"\mathrm{" + "".join(_ESCAPES.get(letter, letter) for letter in _unbroken(name)) + "}"
