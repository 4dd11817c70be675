"""The rules of a model's text, as one table that Python's reader and the page's must both pass.

Every expected value is worked out here in plain Python. In a mistake, § marks the place that the
error must point to.
"""

from dataclasses import dataclass, field
from math import cos, e, erf, exp, log, pi, sin, sqrt, tanh

VALUES = {"a": 0.7, "b": 1.9, "x": 3.0, "y": 0.4, "t": 5.25, "E": 1.1, "I": 1.3, "N": 1.7}
VALUES |= {"gamma": 0.2, "lambda": 0.6, "β": 0.8, "x2": 8.0, "xy": 9.0, "red deer": 2.5, "e": 0.3}
VALUES |= {"constructor": 4.0, "__proto__": 6.0, "min": 1.5}
a, b, x, y, t = (VALUES[name] for name in "abxyt")

# fmt: off
FORMULAS = {
    # Products, as they are written on paper.
    "2x": 6, "a x y": a * x * y, "a(1 - x)": -2 * a, "(a + b)(x - 1)": 2 * (a + b),
    "x[1 - y]": x * (1 - y), "2sin(x)cos(y)": 2 * sin(x) * cos(y), "a(t - 1)": a * (t - 1),
    "a x/b": a * x / b, "1/2*x": 1.5, "1/(2x)": 1 / 6, "a/b/x": a / b / x, "a - b - x": a - b - x,
    "2pi t": 2 * pi * t, "xy": 9, "x2": 8, "a(1 - x)^2": 4 * a,
    # Powers and signs.
    "-x^2": -9, "-2^2": -4, "(-2)^2": 4, "2^3^2": 512, "x**2": 9, "x^-1": 1 / 3, "x^2y": 9 * y,
    "x^(1/2)": sqrt(3), "x^2/3": 3, "a*-x": -a * x, "a - -x": a + x, "+x": 3, "0^0": 1,
    "sin(x)^2": sin(x) ** 2, "2^x y": 8 * y,
    # Numbers, and the three meanings of e.
    "2e3": 2000, "2e-3": 0.002, "2E+3": 2000, "1e3x": 3000, ".5 + 5.": 5.5, "2e": 0.6,
    "2e - 3": -2.4,
    "2e x": 1.8, "e^x": e**x, "e^(-a t)": exp(-a * t), "2e^-x": 2 * exp(-x), "(e)^2": 0.09,
    # Pasted from a paper.
    "a × x − b": a * x - b, "a·x ÷ 2": a * x / 2, "x² + y³": 9 + y**3, "2π": 2 * pi, "β x": 2.4,
    "1e−3": 0.001, "[x ≤ 3] + [x ≥ 4] + [x ≠ 1]": 2, "a\u00a0x": a * x,
    # Names that mean something to SymPy, Python or JavaScript are plain names.
    "E I N": 1.1 * 1.3 * 1.7, "gamma + lambda": 0.8, "I^2": 1.69, "constructor + __proto__": 10,
    "2`red deer`": 5, "`min` + 1": 2.5,
    # Functions.
    "exp(y) + log(x) + ln(x)": exp(y) + 2 * log(x), "log10(1000)": 3, "sqrt(x)": sqrt(x),
    "tanh(y) + erf(x)": tanh(y) + erf(x), "abs(y - x)": x - y, "min(x, a, b)": a, "max(x, 4)": 4,
    "mod(t, 1)": 0.25, "mod(-t, 2)": 0.75, "mod(t, -2)": -0.75, "floor(-t)": -6, "ceil(t)": 6,
    "sign(y - x) + heaviside(x - 3)": -0.5,
    # Switches.
    "[4 <= t < 12]": 1, "a[x < 3]": 0, "[x <= 3]": 1, "[x == 3]": 1, "[1 < y < 2]": 0,
    "[x > 1 and y > 1]": 0, "[x > 1 or y > 1 and t < 0]": 1, "[(x > 1 or y > 1) and t < 0]": 0,
    "[9 > t > x]": 1, "[not x > 4]": 1, "[(x + 1)*2 > 7]": 1, "if(t < 1, a, t < 9, b, x)": b,
    "if(y > 1, sqrt(y - 1), 0)": 0,
    # These would take SymPy years to work out exactly.
    "(y + 0.6)^(10^9)": 1, "0.5^(9^9)": 0, "(y/2)^1000000000": 0, "exp(-10^9*log(2))": 0,
}
# fmt: on


@dataclass
class Reading:
    text: str
    rates: dict[str, float]  # at the start, at t = 2.5
    params: dict[str, float] = field(default_factory=dict)
    others: dict = field(default_factory=dict)  # the model's other attributes, by name


READINGS = [
    *(
        Reading(f"{left} = r x\nr = 2\nx(0) = 3", {"x": 6}, {"r": 2})
        for left in ("x'", "x′", "x'(t)", "dx/dt", "d x / dt", "d(x)/dt", "d/dt x", "dx(t)/dt")
    ),
    Reading("dd/dt = -d; d(0) = 2", {"d": -2}),
    Reading("x' = x(t) (1 - x(t)/4)\r\nx(0) = 1 # hares", {"x": 0.75}, {},
            {"labels": {"x": "hares"}}),
    Reading("\ufeff# note\nx(0) = 1, b = 1/4, a = 2pi;\n\nx' = a + b", {"x": 2 * pi + 0.25},
            {"b": 0.25, "a": 2 * pi}),
    Reading("x' = a x  # births\n  - x^2 +\n 1 + (2\n *3)\na = -1  # a # b\nx(0) = 2", {"x": 1},
            {"a": -1}, {"labels": {"a": "a # b"}}),
    Reading("S' = -f\nI' = f - g\nf = b S I\ng(t) = I + t\nb = 0.5\nS(0) = 4\nI(0) = 1",
            {"S": -2, "I": -1.5}, {"b": 0.5}),
    Reading("x' = 1/f^2\nf = x + 1\nx(0) = 1", {"x": 0.25}),
    Reading("x' = -1\nx(0) = -2\nsigned: x\ntime: Day\npopulation: cells  per ml # counted",
            {"x": -1}, {},
            {"signed": ["x"], "units": {"time": "days", "population": "cells per ml"}}),
    Reading("format: 1\nhare' = 2x\nhare(0) = 3\nnotation: hare = x", {"hare": 6}, {},
            {"notation": {"hare": "x"}}),
    Reading("hare' = 2x\nx = 5\nhare(0) = 3\nnotation: hare = x", {"hare": 10}, {"x": 5}),
    Reading("`a``b; #`' = 1\n`a``b; #`(0) = 0", {"a`b; #": 1}),
    Reading("x' = rain + 10 rain(t - 1) + 100 rain(t)\nx(0) = 0\n"
            "rain = driver(\n -1: 7, 1: -2,\n 2.5: 3,\n)", {"x": 283}),
    Reading("x' = e^-t\nx(0) = e^0", {"x": exp(-2.5)}),
    Reading("x' = -x\nx(0) = half\nhalf = K/2\nK = 6", {"x": -3}, {"K": 6}, {"start": {"x": 3}}),
    Reading("x' = f\nf = 2x\n`per trap` = q x\nq = 3\nx(0) = 1\nmeasured: `per trap`\nsummed: f",
            {"x": 2}, {"q": 3}, {"measured": ["per trap"], "summed": ["f"]}),
    Reading("summed' = measured\nmeasured = 2\nsummed(0) = 1", {"summed": 2}, {"measured": 2}),
    Reading("x' = e\ne = 2\nx(0) = e^0", {"x": 2}, {"e": 2}),
    # A species' short symbol on the left, where its name is used elsewhere.
    Reading("dx/dt = 2x\nhare(0) = 3\nnotation: hare = x", {"hare": 6}),
    Reading("hare' = 2x\nx(0) = 3\nnotation: hare = x", {"hare": 6}),
    Reading("x' = 2x; y' = hare\nx(0) = 3; y(0) = 0\nnotation: hare = x", {"hare": 6, "y": 3}),
    Reading("x' = 2x\nx(0) = 3\nnotation: hare = x", {"x": 6}),
]  # fmt: skip


def rate(formula):
    return f"x' = {formula}\nx(0) = 1"


DOUBLING = "".join(f"\nf{i} = f{i + 1}*f{i + 1}*f{i + 1}" for i in range(15))

MISTAKES = [
    # What could be read in two ways.
    (rate("1/2§x"), "read in two ways"),
    (rate("x/K§(1 - x)"), "read in two ways"),
    (rate("e^2§t"), "unclear whether this is part of the power"),
    (rate("x^-2 §t"), "unclear whether this is part of the power"),
    (rate("x^§1/2"), r"x\^\(1/2\)"),
    (rate("x §2"), "sign is missing"),
    (rate("12 §000"), "sign is missing"),
    (rate("1.2§.3"), "sign is missing"),
    (rate("0§,5"), "comma"),
    (rate("max(x, 12,§000)"), "cannot begin like this"),
    (rate("e x + §e^x") + "\ne = 0.3", "could mean two things"),
    ("E' = -1\nI' = §50E-50I", "could mean two things"),
    (rate("e x - §2e-3") + "\ne = 1e-3", "could mean two things"),
    (rate("-§x(t - 1)"), "looks like a delay"),
    (rate("§x(0)"), "start cannot stand in a formula"),
    (rate("§f(x)") + "\nf = 2x", "not a function"),
    (rate("§f(t - 1)") + "\nf = sin(t)", "not a function"),
    (rate("§Exp(-x)"), r"Write exp\("),
    # Names.
    ("x' = §xy\ny' = 1\nx(0) = 1\ny(0) = 1", r"xy has no value. For a product, write x\*y"),
    ("hare' = §hares\nhare(0) = 1", "Did you mean hare"),
    (rate("§k x") + "\nK = 1", "Did you mean K"),
    (rate("§sint"), r"Did you mean sin\(t\)"),
    (rate("§logistic(1 - x)"), "not a function, so it multiplies"),
    ("§x' = 1", r"add x\(0\) = 1"),
    (rate("1") + "\n§a = 2", "No rate uses a"),
    (rate("1") + "\n§y(0) = 2", "start but no rate"),
    (rate("1") + "\n§x = 2", r"Write its start as x\(0\)"),
    (rate("a") + "\na = 1\n§a = 2", "already, on line 3"),
    (rate("f") + "\nf = g\ng = §f + 1", "in terms of itself"),
    ("§t' = 1", "kept for time"),
    (rate("1") + "\n§pi = 0.02", "has a meaning already"),
    # Half-typed lines.
    ("§", "needs a rate"),
    ("x' =§\nx(0) = 1", "missing at the end"),
    (rate("x +§"), "missing at the end"),
    (rate("x * §* 2"), r"missing before \*"),
    (rate("x§(1 - x"), "never closed"),
    (rate("§[t < 1)"), "never closed"),
    (rate("x§)"), "closes nothing"),
    (rate("1") + "\n§lynx", "not an equation"),
    (rate("§sin x"), r"as in sin\(x\)"),
    (rate("§mod(t)"), r"as in mod\(t, 1\)"),
    (rate("x*§(t < 1)"), "square brackets"),
    (rate("[t §= 1]"), "compare with =="),
    (rate("if(§t, 1, 2)"), "condition is needed"),
    (rate("1.5 §if t < 12 else 2"), r"if\(t < 12, a, b\)"),
    (rate("5§%"), "0.05"),
    (rate("§|x|"), "abs"),
    (rate("np§.exp(x)"), "nothing before it"),
    (rate("-y§'"), "cannot stand on the right"),
    ("§x'' = -x", "two equations"),
    ("§red deer' = 1", "red_deer"),
    ("x' = 1\nx(§1972) = 1", "starts at t = 0"),
    ("x' = 1\nx(0) = §-1", "signed: x"),
    (rate("f") + "\nf§(x) = 2x", "Leave out the brackets"),
    # Starts that are formulas, and what is measured or summed.
    ("x' = 1\nx(0) = §K/2", "K has no value"),
    ("x' = 1; y' = 1\nx(0) = 5 - §y; y(0) = 1", "only numbers and parameters"),
    ("x' = 1\nx(0) = f\nf = 2§t", "only numbers and parameters"),
    ("x' = r\nx(0) = §r\nr = driver(0: 1)", "only numbers and parameters"),
    ("x' = 1\nx(0) = §1 - K\nK = 2", "signed: x"),
    ("x' = 1\nx(0) = §1/K\nK = 0", "not a number"),
    ("x' = 1\nx(0) = §sqrt(K)\nK = -1", "not a number"),
    (rate("1") + "\n§seen = 2x", "add measured: seen"),
    (rate("1") + "\nmeasured: §x", "not the name of a formula"),
    (rate("1") + "\nsummed: §cases", "not the name of a formula"),
    (rate("1") + "\nf = 2x\nmeasured: f\nsummed: §f", "listed twice"),
    (rate("1") + "\nf = §q x\nmeasured: f", "q has no value"),
    (rate("1") + "\nsummed: §2", "as in summed: x, y"),
    # Settings and drivers.
    ("{ anything }\nspeed: 2\n§format: 2", "Only format 1"),
    (rate("1") + "\n§speed: 2", "no setting called speed"),
    (rate("1") + "\nsigned: §y", "cannot be signed"),
    (rate("1") + "\ntime§:", "Name one unit"),
    (rate("r") + "\nr = driver(0: 1, §0: 2)", "must rise"),
    (rate("r") + "\nr = driver(540§, 610)", "a time before each value"),
    (rate("r(§x)") + "\nr = driver(0: 1)", "no population"),
    # Numbers that are none.
    (rate("x§/0"), "not a number"),
    (rate("§sqrt(-1)"), "not a number"),
    (rate("§log(0) x"), "not a number"),
    (rate("(-8)§^(1/3)"), "not a number"),
    (rate("§mod(x, 0)"), "not a number"),
    (rate("§1e999"), "too large"),
    (rate("9§^9^9"), "too large"),
    (rate("exp(§exp(exp(9)))"), "too large"),
    # Code is not text.
    (rate("__import__(§\"os\")"), "has no meaning"),
    (rate("x§.__class__"), "has no meaning"),
    (rate("1") + "\n</script><img src=x onerror=§\"alert(1)\">", "has no meaning"),
    # The limits.
    ("§" + "#" * 200_001, "limit is 200000 characters"),
    (rate("(" * 21 + "§" + "(" * 5000), "limit is 20 levels"),
    (rate("-" * 21 + "§" + "-" * 5000 + "x"), "limit is 20 levels"),
    (rate("x+" * 9999 + "§x"), "limit is 10000 parts"),
    (rate("[§[x>1]+[x>2]+[x>3]+[x>4] > 2]"), "at most 3 other switches"),
    ("".join(f"{'§' * (i == 100)}x{i}' = 1\n" for i in range(101)), "limit is 100"),
    (rate("f0") + DOUBLING + "\nf15 = x", "limit is 10000 parts"),
]  # fmt: skip


def unmarked(text):
    """The text without its mark, and the mark's line and column, if it has one."""
    before, mark, after = text.partition("§")
    lines = before.split("\n")
    return before + after, (len(lines), len(lines[-1]) + 1) if mark else None
