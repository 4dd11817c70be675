"""The simulation rules, as one table that `simulate`, `ensemble` and the page must all pass.

No expected value comes from kruger_lib's solvers. A `Case` holds a closed form. A `solved` case
holds numbers from SciPy's DOP853, restarted at every switch (Radau for the stiff system), which
references.py computes. A `refused` case holds a pattern that the message must match.
"""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy.optimize import brentq
from scipy.special import i0e

import kruger_lib as kl
from kruger_lib import t

x, y, z, a, b, lion, wildebeest = sp.symbols("x y z a b lion wildebeest")
ANIMAL = 1e-3
ALL = ("simulate", "ensemble", "page")
ENSEMBLE = ("ensemble",)
REFERENCES = json.loads(Path(__file__).with_name("references.json").read_text(encoding="utf-8"))


@dataclass
class Case:
    name: str
    model: kl.Model
    times: Any
    expected: Any = None  # a row per time, or a function of one time
    tolerance: float = 1e-5  # for `simulate`; the page is held to one animal and `ensemble` to five
    relative: float = 0  # a relative tolerance for `simulate`, where that is what matters
    extinctions: dict[str, float] = field(default_factory=dict)
    timing: float = 1e-3  # the tolerance of `simulate` on the time of an extinction
    caution: str | None = None  # a pattern for the one warning; otherwise there must be none
    exact: tuple[str, ...] = ()  # the solvers that need no such warning
    refusal: str | None = None
    same_words: bool = True  # the page's refusal is that of `simulate`, word for word
    batched: bool = True  # False if `ensemble` may give up on the batch and call `simulate`
    solvers: tuple[str, ...] = ALL
    slow: tuple[str, ...] = ()  # the solvers that take over a second
    wrong: dict[str, str] = field(default_factory=dict)  # known faults, by solver; must still fail

    def marks(self, solver):
        marks = [pytest.mark.slow] if solver in self.slow else []
        if solver in self.wrong:
            fault = self.wrong[solver]
            marks.append(pytest.mark.xfail(reason=fault, raises=AssertionError, strict=True))
        return marks

    @property
    def values(self):
        """The expected populations, by time and species."""
        rows = list(map(self.expected, self.times)) if callable(self.expected) else self.expected
        return np.reshape(rows, (len(self.times), len(self.model.species))).astype(float)


def solved(name, model, tolerance=1e-5, **options):
    return Case(name, model, **REFERENCES[name], tolerance=tolerance, **options)


def refused(name, model, refusal, **options):
    return Case(name, model, [20], refusal=refusal, **options)


def cases_for(solver, refusals=False):
    """The rows that a solver must answer, or those it must refuse, as pytest parameters."""
    return [
        pytest.param(case, id=case.name, marks=case.marks(solver))
        for case in CASES
        if solver in case.solvers and bool(case.refusal) == refusals
    ]


def when(condition, value=1):
    return sp.Piecewise((value, condition), (0, True))


def one(rate, start, **params):
    return kl.Model({x: rate}, params, {"x": start})


def until(end, *others):
    """Eleven even times from 0 to `end`, and any others."""
    return np.union1d(np.linspace(0, end, 11), others)


def unchecked(t):
    """The solution of x' = 1.25 sin t - 0.2 from 1, if it could go negative."""
    return 1 + 1.25 * (1 - np.cos(t)) - 0.2 * t


def refilled(t):
    """The same, held at zero: it is raised by the deepest trough so far."""
    trough = max(0, t - (t - np.arcsin(0.16)) % (2 * np.pi))
    return unchecked(t) - min(0, unchecked(trough), unchecked(t))


def pulses(width):
    """Each pulse at t = a, of width b, and what it adds to x = 1 in ten years."""
    s, root_pi, cosine = (t - a) / b, np.sqrt(np.pi), sp.cos(2 * sp.pi * (t - a))
    return {
        "window": (when((t >= a) & (t < a + b), 1 / b), 1),
        "absolute window": (when(sp.Abs(t - a) < b, 1 / b), 2),
        "squared window": (when((t - a) ** 2 < b**2, 1 / b), 2),
        "two steps": ((sp.Heaviside(t - a) - sp.Heaviside(t - a - b)) / b, 1),
        "yearly window": (when(sp.Mod(t + a, 1) < b, 1 / b), 10),
        "yearly window, negative phase": (when(sp.Mod(t - a, 1) < b, 1 / b), 10),
        "cosine window": (when(cosine > sp.cos(2 * sp.pi * b), 1 / b), 20),
        "triangle": (sp.Max(0, 1 - sp.Abs(t - a) / b) / b, 1),
        "bell": (sp.exp(-(s**2)) / b, root_pi),
        "yearly bell": (sp.exp(-((sp.Mod(t + a, 1) - 0.5) ** 2) / b**2) / b, 10 * root_pi),
        "von Mises": (
            sp.exp((cosine - 1) / (2 * sp.pi * b) ** 2) / b,
            10 * i0e((2 * np.pi * width) ** -2) / width,
        ),
        "twin peaks": ((t - a) ** 2 * sp.exp(-(s**2)) / b**3, root_pi / 2),
        "tanh": ((sp.tanh(s) - sp.tanh(s - 5)) / b, 10),
        "erf": ((sp.erf(s) - sp.erf(s - 5)) / b, 10),
        "sigmoids": (1 / (1 + sp.exp((a - t) / b)) / (1 + sp.exp(s)) / b, 1),
        "self-narrowing": (
            sp.exp(-x * (t - a) ** 2 / b**2) / b,
            REFERENCES["self-narrowing pulse"]["expected"][0][0] - 1,
        ),
    }


def windows(width):
    """Each window at x = a, of width b, and what it adds to y while x climbs from 0 to 100."""
    s, inside = (x - a) / b, 1 / b
    return {
        "product": (when((x - a) * (x - a - b) < 0, inside), 1),
        "multiplied out": (when(sp.expand((x - a) * (x - a - b)) < 0, inside), 1),
        "fourth power": (when(s**4 < 1, inside), 2),
        "bell over a level": (when(sp.exp(-(s**2)) > sp.exp(-1), inside), 2),
        "remainder": (when(sp.Mod(x + a, 10) < b, inside), 10),
        "cosine": (when(sp.cos(x - a) > sp.cos(b), inside), 2 * 16),
        "bell": (sp.exp(-(s**2)) / b, np.sqrt(np.pi)),
        "bell in a log": (sp.exp(-((a * sp.log(x / a) / b) ** 2)) / b, np.sqrt(np.pi)),
        "tanh": ((sp.tanh(s) - sp.tanh(s - 5)) / b, 10),
        "slow tails": (1 / (1 + s**2) / b, np.arctan(49.7 / width) + np.arctan(50.3 / width)),
    }


def epidemic(rates, *start):
    return kl.Model(
        dict(zip((x, y, z), rates, strict=False)), start=dict(zip("xyz", start, strict=False))
    )


def total_rain(time):
    """The integral of RAIN, whose rows last a tenth each."""
    return np.interp(time, np.arange(1001) / 10, np.append(0, np.cumsum(RAIN)) / 10)


SLIDES = {
    "a window": -1 + when(x < 2, 3),
    "three branches": sp.Piecewise((2, x < 2), (-1, x > 2), (50, True)),
    "sign": 0.5 - 1.5 * sp.sign(x - 2),
    "a curved step": 2 - 3 * sp.Heaviside(x**2 - 4),
}
SEASONAL = 0.405 * x * (1 + sp.sin(2 * sp.pi * t))
FORCED = {x: SEASONAL - 0.81 * x * y, y: y * (0.125 * x - 1.5)}
THRESHOLDS = {x: -1 + when(x < 2, 3), y: -y + when(y < 1 + t / 10, 9), z: when(x < 2)}
REACTIONS = {x: -0.04 * x + 1e4 * y * z, y: 0.04 * x - 1e4 * y * z - 3e7 * y**2, z: 3e7 * y**2}
TANGLED = {x: 0, y: sp.exp(-x * (t - 6.3137) ** 2 / 1e-8) * 1e4}
RELAY = kl.stage("type2").add_term(lion, -when(wildebeest < 9, 0.2))
WHIRL = {x: 1e5 * (y - 2), y: 1e5 * (2 - x)}
POWERS = sp.E - x ** sp.Rational(1, 3) / sp.GoldenRatio - 1 / x**2
ODD_YEARS = one(when(sp.Mod(t, 2) < 1), 1)
BESIDE_JUMPS = [0, 1e-300, 1e-13, 1 - 1e-13, 1, 1 + 1e-13, 1 + 3e-12, 2, 2, 3 - 1e-12]
REFILLS, FIRST_EMPTY = one(1.25 * sp.sin(t) - 0.2, 1), {"x": brentq(unchecked, np.pi, 2 * np.pi)}
SEIR = [0.02 * (1000 - x) - 0.5 * x * z, 0.5 * x * z - 50.02 * y, 50 * y - 50.02 * z]
SPREAD = 476 * x * y * sp.Heaviside(y - 1e-8)
OSCILLATOR = {x: y, y: (1 - x**2) * y - x}
RAIN = pd.Series(np.random.default_rng(0).gamma(0.3, 3, 1000).round(1), np.arange(1000) / 10)
YEARLY = sp.Piecewise(*[(k % 7, t < k + 1) for k in range(150)], (0, True))
TWO_ROWS = kl.driver({0: 1, 1: 2})

CYCLE = "x' = x*(1 - y); y' = y*(x - 1); w' = w*(1 - y); x(0) = 1; y(0) = 2; w(0) = 3; z(0) = 0"
ONLY_NOISE = [  # z stays near 1e-30, beside a regular cycle
    f"{CYCLE}; z' = 1e-16*(3x - w) - z\nsigned: z",
    f"{CYCLE}; z' = 1e-30*x^8 - 50z",
]
# Rates, a time, and the values then. Every species starts at zero, unless the text says otherwise.
NESTED = [
    # A condition on a value that is rounded, or switched.
    ("x' = 1 + [floor(x) >= 1]", 2, [3]),
    ("x' = 1 + mod(floor(x), 2)", 2.5, [3]),
    ("x' = 1 + [sign(x - 1) == 1]", 2, [3]),
    ("x' = 1 - if(open == 1, 0.5, 0); open = [x > 1]", 3, [2]),
    ("x' = 1; y' = mod([x > 1] + [x > 3], 2)", 4, [4, 2]),
    ("x' = 1; y' = [ceil(x) != 2] + [heaviside(x - 1) >= 1]", 3, [3, 4]),
    ("x' = 1; y' = [floor(10x)/10 == 0.3] + [0.1*floor(10x) <= 0.3]", 1, [1, 0.5]),
    ("x' = 1; y' = [mod(floor(t), 49) == 0]", 51, [51, 2]),
    ("x' = 1; y' = [floor(x) + z >= 2]; z' = 0; z(0) = 1", 3, [3, 2, 1]),
    ("x' = 2; y' = [floor(x) > t] + [floor(x) == floor(t)]", 2, [4, 2]),
    # On a value that is flat from a threshold on, or from a time on.
    ("x' = if(room > 0, 1, 0); room = max(2 - x, 0)", 22, [2]),
    ("x' = if(room^2 > 0, 1, 0.5); room = max(2 - x, 0)", 4, [3]),
    ("x' = 1; y' = [min(x, 2) >= 2] + [sqrt(max(x - 1, 0)) == 0]", 5, [5, 4]),
    ("x' = -1; y' = [max(x - 1, 0) > 0]; x(0) = 4", 3.5, [0.5, 3]),
    ("x' = 1; y' = [max(2 - t, 0)*x > 0] + [x*[t < 1] == 0]", 3, [3, 4]),
    # A run that comes to rest is exactly on the threshold.
    ("x' = [x < 2]; y' = [x == 2] + 2[x > 2] + 4[x^2 > 4]", 5, [2, 3]),
    ("x' = sign(2 - x); y' = [x >= 2]", 5, [2, 3]),
    ("x' = -[x > 2]; y' = floor(x); x(0) = 2.5", 3, [2, 6]),
    ("x' = [x < 2]; y' = [x >= floor(t)]", 5, [2, 3]),
    # While it slides, whatever flips at the threshold is on for a share of the time.
    ("x' = 1 - 4[floor(x) >= 1]; y' = floor(x)", 5, [1, 1]),
    ("x' = if(room > 0, 1, -1); y' = [room == 0]; room = max(2 - x, 0)", 4, [2, 1]),
    ("x' = 2[mod(x, 1) > 0.5] - 1; x(0) = 0.75", 3, [1]),
    ("x' = 1 - 2[x > 1]; y' = [2x > 2]", 3, [1, 1]),
    ("x' = 1 - 2[x > 1]; y' = [[x > 1]*z > 2] + 4[[x < 1]*z > 3]; z' = 1", 4, [1, 3, 4]),
    ("x' = 2 - 4[x > y]; y' = 1 - 2[max(x, y) > 3]; x(0) = 1", 5, [3, 3]),
]


def from_zero(text):
    """The model of a text, in which a species with no starting value starts at zero."""
    names = [name for name in re.findall(r"(\w)'", text) if f"{name}(0)" not in text]
    return kl.Model.from_text("; ".join([text, *(f"{name}(0) = 0" for name in names)]))


# fmt: off
CASES = [
    # The answer is right with no settings, whatever the times and the scale.
    *(solved(name, kl.stage(name), 1e-4) for name in kl.STAGES),
    *(solved(f"{name} as printed", kl.stage(name, printed=True), 1e-4) for name in kl.STAGES),
    solved("deep crashes", kl.stage("mutualism"), ANIMAL, slow=ENSEMBLE),
    solved("long and forced", kl.Model(FORCED, start={"x": 8, "y": 0.5}), ANIMAL, slow=ENSEMBLE),
    solved("powers and constants", one(POWERS, 1)),
    solved("stiff system", kl.Model(REACTIONS, start={"x": 1, "y": 0, "z": 0}),
           batched=False, slow=ENSEMBLE),
    # By then y = 4e-6 x, and x' = -3e7 y^2, so that x = 1 / (4.8e-4 t).
    Case("stiff for ages", kl.Model(REACTIONS, start={"x": 1, "y": 0, "z": 0}), [1e11],
         [1 / 4.8e7, 4e-6 / 4.8e7, 1], 1e-15, relative=1e-4, caution="stiff.*error of 1e-10",
         exact=("page",), solvers=("simulate", "page"), slow=ALL),
    Case("stiff", one(1e6 * (2 + sp.cos(t) - x), 1), until(10),
         lambda t: 2 + np.cos(t) + 1e-6 * np.sin(t) - 2 * np.exp(-1e6 * t), 1e-4,
         batched=False, slow=ENSEMBLE),
    solved("second epidemic", epidemic(SEIR, 999.998, 0.001, 0.001), batched=False, slow=ENSEMBLE),
    Case("a rare mutant", epidemic([0, 1e-20 * x + y], 1, 0), [46], [1, 1e-20 * np.expm1(46)]),
    Case("a chain that starts empty", epidemic([1e-12, 1e-12 * x, y + z], 0, 0, 0), [55],
         [55e-12, 1e-24 * 55**2 / 2, 1e-24 * np.exp(55)]),
    Case("huge", one(0.405 * x, 10.6), until(25), lambda t: 10.6 * np.exp(0.405 * t), ANIMAL),
    Case("huge and seasonal", one(SEASONAL, 10.6), [22], [10.6 * np.exp(0.405 * 22)], ANIMAL),
    Case("times beside jumps", ODD_YEARS, [*BESIDE_JUMPS, 3], [1] * 3 + [2] * 6 + [3, 3], 1e-9),
    Case("times in any order", ODD_YEARS, [3, *BESIDE_JUMPS], [3] + [1] * 3 + [2] * 6 + [3], 1e-9),
    Case("only the start", one(x, 2), [0], [2], 0, batched=False),
    Case("a jump at the start", one(when(t > 0), 2), [1], [3], 1e-6),

    # No pulse, switch or threshold is stepped over, and none stalls the solver.
    *(Case(f"pulse: {name}, {width:g} wide", one(rate, 1, a=6.3137, b=width), [10], [1 + area],
           ANIMAL, slow=ALL if (name, width) == ("von Mises", 1e-5) else ())
      for width in (1e-3, 1e-5) for name, (rate, area) in pulses(width).items()),
    Case("pulse tangled with a population", kl.Model(TANGLED, start={"x": 4, "y": 0}), [10],
         [4, np.sqrt(np.pi) / 2]),
    *(Case(f"window in a population: {name}",
           kl.Model({x: 1, y: rate}, {"a": 50.3, "b": 0.01}, {"x": 0, "y": 0}), [100], [100, area],
           1e-4, batched=False)
      for name, (rate, area) in windows(0.01).items()),
    Case("grazes a threshold", epidemic([sp.cos(t), when(x > 3 - 5e-7, 500)], 2, 0), [10],
         [2 + np.sin(10), 2000 * np.arccos(1 - 5e-7)], ANIMAL, batched=False),
    solved("fade-out", epidemic([0.02 * (1 - x) - SPREAD, SPREAD - 28.02 * y], 1, 1e-4),
           batched=False),
    Case("a threshold at 1e-30", epidemic([-x, when(x < 1e-30)], 1, 0), [80],
         [np.exp(-80), 80 - 30 * np.log(10)]),
    Case("held by rounding down", one(x * (1 - x / 10) - 0.65 * sp.floor(x), 9), [30], [4],
         batched=False),
    Case("held by rounding up", one(4.5 - sp.ceiling(x), 9), [30], [4], batched=False),
    Case("climbs by whole animals", one(sp.floor(x), 1), [sum(1 / k for k in range(1, 50))], [50],
         batched=False),
    Case("150 branches", one(YEARLY, 0), [150], [sum(k % 7 for k in range(150))], slow=ALL),
    *(Case(f"slides by {name}", one(rate, 5), until(50, 1, 3), lambda t: max(5 - t, 2))
      for name, rate in SLIDES.items()),
    *(Case(f"starts sliding by {name}", one(rate, 2), until(10), lambda t: 2)
      for name, rate in SLIDES.items()),
    # The drain t outgrows the top-up of 2 at t = 2.
    Case("stops sliding", one(-t + when(x < 5, 2), 5), until(4, 2),
         lambda t: 5 - max(t - 2, 0) ** 2 / 2, batched=False),
    *(Case(f"moving curve of size {size}",
           one(x / 2 - when(x > a * (3 + sp.sin(t)), 1.3 * x), size, a=size),
           until(40, *range(5, 40, 5)), lambda t, a=size: a * min(np.exp(t / 2), 3 + np.sin(t)))
      for size in (1, 1000)),
    # While x slides, its switch is on a third of the time.
    Case("two thresholds", kl.Model(THRESHOLDS, start={"x": 3, "y": 2, "z": 0}), until(10),
         lambda t: [max(3 - t, 2), max(2 * np.exp(-t), 1 + t / 10), max(t - 1, 0) / 3],
         batched=False),
    solved("acts on another", RELAY, ANIMAL, slow=ALL),
    Case("no value past the switch", one(-when(x > 1, sp.sqrt(x - 1)), 2), until(5),
         lambda t: 1 + max(1 - t / 2, 0) ** 2, batched=False),

    # A switch may hold another, or share its threshold.
    *(Case(text, from_zero(text), [time], values, batched=False) for text, time, values in NESTED),
    Case("a flat condition in a batch", from_zero("x' = 1 + [[x > 1] + [x > 3] == 1]"), [3], [4]),
    Case("a clamp in a batch", from_zero("x' = 1; y' = max(1, min(x, 2))"), [3], [3, 4.5]),

    # A population that reaches zero stays there until its rate is positive, and that is reported.
    Case("revives", one(t - 3, 2.5), until(5),
         lambda t: 2.5 - 3 * t + t**2 / 2 if t < 1 else max(t - 3, 0) ** 2 / 2, 1e-6,
         extinctions={"x": 1}, timing=1e-6),
    Case("refills", REFILLS, until(60), refilled, extinctions=FIRST_EMPTY),
    Case("refills 200 times", REFILLS, [2 + 400 * np.pi], refilled, extinctions=FIRST_EMPTY,
         slow=ALL),
    Case("drained", one(-sp.S.One, 4), until(10), lambda t: max(4 - t, 0), extinctions={"x": 4}),
    Case("drained while present", one(-when(x > 0), 4), until(10), lambda t: max(4 - t, 0),
         extinctions={"x": 4}, batched=False),
    Case("drained ever slower", one(-sp.sqrt(x), 4), until(10), lambda t: max(2 - t / 2, 0) ** 2,
         extinctions={"x": 4}),
    # The idle drain means x could reach zero; it only dwindles.
    Case("returns from 1e-44", one(x * (t - 10) * 2 - a, 1, a=0), until(20),
         lambda t: np.exp(t * (t - 20)), 0, relative=1e-6),
    Case("absent", one(5 * x, 0), until(500), lambda t: 0, 0),
    Case("absent, with a log", one(x * sp.log(12 / x), 0), until(500), lambda t: 0, 0),
    Case("absent, with a root", one(sp.sqrt(x), 0), until(500), lambda t: 0, 0, batched=False),
    Case("absent, with both", one(5 * x + x * sp.log(12 / x) + sp.sqrt(x), 0), until(500),
         lambda t: 0, 0),

    # Signed variables cross zero. One that is not signed, but wants to, is pointed out.
    solved("signed oscillator", kl.Model(OSCILLATOR, start={"x": 2, "y": 0}, signed=["x", "y"])),
    Case("unsigned oscillator", kl.Model(OSCILLATOR, start={"x": 2, "y": 0}), [10], [2, 0],
         caution="y starts at zero and is held there.*signed"),
    Case("signed beside a population",
         kl.Model({x: -1, y: x}, start={"x": 1, "y": 1.5}, signed=["x"]), until(5),
         lambda t: [1 - t, max(1.5 + t - t**2 / 2, 0)], extinctions={"y": 3}),
    # Dry friction takes 0.6 off each swing, and stops the third.
    Case("sticks at zero",
         kl.Model({x: y, y: -x - 0.3 * sp.sign(y)}, start={"x": 2, "y": 0}, signed=["x", "y"]),
         [np.pi, 2 * np.pi, 20], [[-1.4, 0], [0.8, 0], [-0.2, 0]], batched=False),

    # Each value of a driver holds from its index to the next, and leaving the table is reported.
    Case("a driver of 1,000 rows", one(kl.driver(RAIN), 0), until(100, 33.33), total_rain,
         slow=ALL),
    Case("a delayed driver", one(kl.driver(RAIN).subs(t, t + a), 0, a=90.05), until(5),
         lambda t: total_rain(t + 90.05) - total_rain(90.05)),
    Case("a driver's narrow row", one(kl.driver({0: 0, 3.3: 1e6, 3.300001: 0, 9: 0}), 0), [9], [1]),
    Case("a driver as a threshold", one(when(x < TWO_ROWS, 4), 0), [0.2, 1, 1.1, 2],
         [0.8, 1, 1.4, 2], batched=False),
    Case("a driver that runs out", one(TWO_ROWS, 0), [3], [5], caution="table ends at t = 2"),
    Case("a driver switched off in time", one(TWO_ROWS * when(t < 2), 0), [3], [3]),
    refused("a driver by calendar year", one(kl.driver({1972: 1, 1973: 2}), 1), "begins at 1972"),

    # A run that cannot finish gets a message that names the cause.
    refused("quadratic blow-up", one(x**2, 1), "blows up near t = 1: x"),
    refused("endless growth", one(3 * x, 1), "blows up near t = 9.21"),
    refused("too large a capacity", one(3 * x * (1 - x / 1e13), 1), "passes 1e12.*larger units"),
    refused("signed blow-up", kl.Model({x: 3 * x}, start={"x": -1}, signed=["x"]), "near t = 9.21"),
    refused("exponential blow-up", one(sp.exp(x), 1), "blows up near t = 0.367", slow=ENSEMBLE),
    refused("pole in time", one(1 / (2 - t) ** 2, 1), "near t = 2", same_words=False,
            slow=ENSEMBLE),
    refused("negative root", one(sp.sqrt(2 - t), 1), "rate of x is not a number .* at t = 2"),
    refused("negative log", one(sp.log(x - 5), 1), "rate of x is not a number .* at t = 0"),
    refused("no last branch", one(sp.Piecewise((1, t < 3)), 1), "at t = 3.*Piecewise"),
    refused("division by zero", kl.stage("logistic").with_params(K_x=0),
            "rate of wildebeest is not a number"),
    # Python's refusals of these take seconds, so test_cautions.py tries them on a small budget.
    refused("frantic forcing", one(sp.sin(1e9 * t), 1), "too quickly", solvers=("page",)),
    refused("frantic cycle", kl.Model(WHIRL, start={"x": 1, "y": 2}), "too quickly",
            solvers=("page",)),
]
# fmt: on
