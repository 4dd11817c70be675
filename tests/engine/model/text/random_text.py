"""Seeded random formulas, as a reader might type them and as SymPy has them; and damaged text."""

import random

import sympy as sp

import kruger_lib as kl

NAMES = ("x", "y", "t", "a", "E", "lambda")
SYMBOLS = sp.symbols(NAMES)
SUM, PRODUCT, POWER, ATOM = range(4)
# Each of these has a real value and a slope for any argument, so the tests need skip few points.
FUNCTIONS = {
    **{name: getattr(sp, name) for name in ("sin", "cos", "tanh", "atan", "asinh", "erf", "floor")},
    "abs": sp.Abs,
}
JUNK = [*"()[]^*/+-=<>,;:.'`#\n e0x9t²−§\\\"{", "exp(", "if(", " and ", "1e308", "^9", "driver("]


def formula(chance, depth):
    """Its text, its expression, and how tightly the text holds together."""

    def part(within, less=1):
        text, expr, tightness = formula(chance, depth - less)
        return (f"({text})" if tightness < within or chance.random() < 0.1 else text), expr

    if depth <= 0:
        if chance.random() < 0.7:
            return (name := chance.choice(NAMES)), sp.Symbol(name), ATOM
        text = chance.choice(["2", "3", "0.37", "1.5e-1", ".8", "0.7E0"])
        return text, sp.Integer(text) if text.isdigit() else sp.Float(float(text)), ATOM
    gap = chance.choice(["", " "])
    match chance.randrange(12):
        case 0 | 1:
            (a, p), (b, q) = part(SUM), part(PRODUCT)
            return f"{a}{gap}+{gap}{b}", p + q, SUM
        case 2:
            (a, p), (b, q) = part(SUM), part(PRODUCT)
            return f"{a}{gap}{chance.choice('-−')}{gap}{b}", p - q, SUM
        case 3:
            (a, p), (b, q) = part(PRODUCT), part(POWER)
            return f"{a}{gap}{chance.choice('*×')}{gap}{b}", p * q, PRODUCT
        case 4:
            (a, p), name = part(ATOM), chance.choice(NAMES)
            return f"{a} {name}", p * sp.Symbol(name), PRODUCT
        case 5:
            (a, p), (b, q) = part(PRODUCT), part(ATOM)
            return f"{a}/(1 + {b}^2)", p / (1 + q**2), PRODUCT
        case 6:
            a, p = part(POWER)
            return f"-{a}", -p, PRODUCT
        case 7:
            (a, p), name = part(SUM, 2), chance.choice(NAMES)
            return (
                f"{name}{chance.choice(['^', '**'])}sin({a})",
                sp.Symbol(name) ** sp.sin(p),
                POWER,
            )
        case 8:
            (a, p), name = part(SUM), chance.choice(list(FUNCTIONS))
            return f"{name}({a} + 0.013)", FUNCTIONS[name](p + 0.013), ATOM
        case 9:
            (a, p), (b, q) = part(SUM, 2), part(SUM, 2)
            return f"max({a}, {b})", sp.Piecewise((p, p > q), (q, True)), ATOM
        case 10:
            (a, p), name = part(SUM, 2), chance.choice(NAMES)
            test = (sp.Symbol(name) > 0.9) & (sp.Symbol(name) <= p + 0.011)
            return f"[0.9 < {name} <= {a} + 0.011]", sp.Piecewise((1, test), (0, True)), ATOM
    a, p = part(SUM, 2)
    text = f"sqrt(2 + cos({a}))*log(1 + exp(x))*mod(t, 0.7)"
    x, _, t = SYMBOLS[:3]
    return text, sp.sqrt(2 + sp.cos(p)) * sp.log(1 + sp.exp(x)) * sp.Mod(t, 0.7), PRODUCT


def formulas(count, seed=0):
    """Each one's text, its expression, and a point at which to try it."""
    chance = random.Random(seed)
    for _ in range(count):
        text, expr, _ = formula(chance, chance.randint(1, 4))
        yield text, expr, {name: chance.uniform(0.3, 2) for name in NAMES}


def value_at(expr, point):
    return float(expr.xreplace({sp.Symbol(name): sp.Float(v) for name, v in point.items()}))


def damaged(count, seed=0):
    """Good texts with a few pieces cut out, repeated, or put in."""
    chance = random.Random(seed)
    originals = [
        kl.predator_prey("ivlev").to_text(),
        "x' = r x(1 - x/K) - q[4 <= t < 12] + f\nf = e^-t*rain(t - 1)\nr = 0.5; K = 12, q = 1/3\n"
        "x(0) = 2\nrain = driver(-1: 1,\n 5: 2)\nsigned: x\ntime: days\nnotation: x = N",
        "dS/dt = -min(S, 2)*I^2\nI' = if(S > 1 or t < 2, sqrt(S), -I)\nS(0) = 9\nI(0) = 1e-3",
    ]
    for _ in range(count):
        text = chance.choice(originals)
        for _ in range(chance.choice([1, 1, 1, 2, 4])):
            start = chance.randrange(len(text) + 1)
            end = start + chance.choice([0, 1, 1, 2, 9])
            piece = chance.choice(
                ["", chance.choice(JUNK), text[start:end] * chance.choice([2, 30])]
            )
            text = text[:start] + piece + text[end:]
        yield text
