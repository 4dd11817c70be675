"""Random switches inside switches, each with a solution worked out in exact fractions.

Both rates are sums of conditions on x and t. Every threshold in x is a multiple of `CELL`, and
every jump in time a multiple of `PERIOD`, so the rates are constant from one to the next. The
reference walks from cell to cell. One formula is both the model's text and, through `eval`, the
reference's rate, and the two share no code.
"""

import math
from fractions import Fraction

import numpy as np

import kruger_lib as kl

CELL, PERIOD, END = Fraction(1, 4), 2, 6
FUNCTIONS = {
    "floor": math.floor,
    "ceil": math.ceil,
    "mod": lambda a, b: a % b,
    "sign": lambda a: (a > 0) - (a < 0),
    "choose": lambda test, yes, no: yes if test else no,
    "whether": int,
    "half": Fraction(1, 2),
}


def draw(generator):
    """The rates of x and y as Python formulas, and the start of x."""

    def pick(*options):
        return options[generator.integers(len(options))]

    def level():
        return pick("0", "1", "1", "2", "2", "3", "half", "3*half")

    def sloped(depth):
        """A value whose slope is 0, 1 or 2, up or down."""
        if not depth:
            return pick("x", "x", "2*x", f"(x - {level()})", f"({level()} - x)")
        inner = sloped(depth - 1)
        return pick(
            lambda: f"{pick('max', 'min')}({inner}, {pick(level(), '0', flat(depth - 1))})",
            lambda: f"abs({inner})",
            lambda: f"mod({inner}, {pick(1, 2)})",
            lambda: f"({inner} {pick('+', '-')} {flat(depth - 1)})",
            lambda: f"choose({condition(depth - 1)}, {inner}, {level()})",
        )()

    def flat(depth):
        return pick(
            lambda: f"{pick('floor', 'ceil', 'sign')}({sloped(depth)})",
            lambda: f"whether({condition(depth)})",
            lambda: f"mod(floor({sloped(depth)}), 2)",
            lambda: f"(whether({condition(0)}) + whether({condition(0)}))",
            lambda: f"floor(t/{PERIOD})",
        )()

    def condition(depth):
        value = pick(sloped(depth), flat(depth - 1)) if depth else sloped(0)
        return f"{value} {pick('>', '>=', '<', '<=', '==', '!=')} {pick(level(), '0')}"

    def term():
        return f"whether({condition(pick(1, 1, 2))})"

    speed = f"{pick(1, 1, 2, -1)} + {pick(1, -1, -1, -2, 2, '-half')}*{term()}"
    return speed, f"{term()} + 2*{term()}", pick(0, 0, 1, 2, 3, Fraction(3, 8), Fraction(21, 8))


def reference(speed, gain, start, times):
    """x and y at `times`, or None if the text leaves the answer open."""
    formula = compile(f"{speed}, {gain}", "rates", "eval")
    t, x, y, has_arrived = Fraction(0), Fraction(start), Fraction(0), False
    rows = [(t, x, y)]

    def rates(place):
        return eval(formula, {**FUNCTIONS, "x": place, "t": t})

    while t < END:
        dx, dy = rates(x)
        if x % CELL == 0:
            below, above = rates(x - CELL / 2), rates(x + CELL / 2)
            if below[0] * above[0] > 0 and (dx or has_arrived):
                dx, dy = below if below[0] < 0 else above
            elif dx and below[0] > 0 > above[0]:  # Filippov's blend
                share = Fraction(below[0]) / (below[0] - above[0])
                dx, dy = 0, below[1] + share * (above[1] - below[1])
            elif dx:
                beyond = above if dx > 0 else below
                is_repelled = t > 0 and below[0] < 0 < above[0]
                if has_arrived or is_repelled or beyond[0] * dx <= 0:
                    return None
                dx, dy = beyond
        wait = PERIOD - t % PERIOD
        way = (CELL - x % CELL if dx > 0 else x % CELL or CELL) / abs(dx) if dx else math.inf
        if way == wait:
            return None  # a threshold and a jump at once
        has_arrived = way < wait
        step = min(way, wait)
        t, x, y = t + step, x + dx * step, y + dy * step
        rows.append((t, x, y))
    known, *columns = np.array(rows, dtype=float).T
    return np.transpose([np.interp(times, known, column) for column in columns])


def generate(seed):
    """A model, times, and the expected populations."""
    generator, times = np.random.default_rng([seed, 2]), np.linspace(0, END, 13)
    while True:
        speed, gain, start = draw(generator)
        if (expected := reference(speed, gain, start, times)) is None:
            continue
        text = f"x' = {speed}; y' = {gain}; x(0) = {float(start)}; y(0) = 0\nsigned: x"
        try:
            return kl.Model.from_text(_as_text(text)), times, expected
        except ValueError as error:
            # The reader refuses some of the deepest nests, and says so.
            assert "may hold at most" in str(error) or "too intricate" in str(error), error


def _as_text(formula):
    while "whether(" in formula:
        before, _, rest = formula.rpartition("whether(")
        depths = np.cumsum([(letter == "(") - (letter == ")") for letter in rest])
        end = int(np.argmax(depths < 0))
        formula = f"{before}[{rest[:end]}]{rest[end + 1 :]}"
    return formula.replace("choose", "if").replace("half", "0.5")
