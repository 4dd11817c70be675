"""The functions that text may use, and how SymPy's others are written with them."""

from collections.abc import Callable

import sympy as sp

# Each of these takes one argument, and is written with the name that it is read by.
SMOOTH = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan")
FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in (*SMOOTH, "asinh", "acosh", "atanh", "erf", "atan2")},
    **{"abs": sp.Abs, "sign": sp.sign, "floor": sp.floor, "ceil": sp.ceiling, "mod": sp.Mod},
    **{"min": sp.Min, "max": sp.Max, "heaviside": sp.Heaviside},
}
SYNONYMS: dict[str, Callable[..., sp.Expr]] = {
    "ln": sp.log,
    "log10": lambda x: sp.log(x, 10),
    "sqrt": sp.sqrt,
}
CALLS = (*FUNCTIONS, *SYNONYMS, "if")
RESERVED = (*CALLS, "pi", "and", "or", "not", "driver")

_REWRITES: dict[type, Callable[..., sp.Expr]] = {
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.acot: lambda x: sp.atan(1 / x),
    sp.asec: lambda x: sp.acos(1 / x),
    sp.acsc: lambda x: sp.asin(1 / x),
    sp.acoth: lambda x: sp.atanh(1 / x),
    sp.asech: lambda x: sp.acosh(1 / x),
    sp.acsch: lambda x: sp.asinh(1 / x),
    sp.sinc: lambda x: sp.Piecewise((sp.sin(x) / x, sp.Ne(x, 0)), (1, True)),
    sp.erfc: lambda x: 1 - sp.erf(x),
    sp.frac: lambda x: x - sp.floor(x),
    sp.UnevaluatedExpr: lambda x: x,
}


def switch(condition: sp.Basic) -> sp.Expr:
    """1 while the condition holds, and otherwise 0."""
    return sp.Piecewise((1, condition), (0, True))


def plain(expr: sp.Expr) -> sp.Expr:
    """The same formula in the functions that text has, as far as that is possible."""
    return expr.replace(lambda part: _rewritten(part) is not part, _rewritten)


def _rewritten(part: sp.Basic) -> sp.Basic:
    if type(part) in _REWRITES:
        return _REWRITES[type(part)](*part.args)
    if isinstance(part, sp.NumberSymbol) and part not in (sp.pi, sp.E):
        return sp.Float(float(part))
    if isinstance(part, sp.Xor | sp.ITE | sp.Implies | sp.Equivalent):
        return part.to_nnf(simplify=False)
    if isinstance(part, sp.Heaviside) and part.args[1] != sp.S.Half:
        x, middle = part.args
        if middle in (0, 1):
            return switch(x >= 0 if middle else x > 0)
        return sp.Piecewise((0, x < 0), (1, x > 0), (middle, True))
    if isinstance(part, sp.Piecewise) and len(part.args) == 2 and part.args[1] == (0, True):
        value, condition = part.args[0]
        # Zero times sqrt(x - 1) has no value below x = 1, so that branch must stay in its place.
        if value != 1 and value.is_polynomial():
            return value * switch(condition)
    return part
