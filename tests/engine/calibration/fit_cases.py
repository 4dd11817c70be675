"""Fits whose answers are known without our code. `kl.fit` and the page must both pass them.

The first four are from NIST's Statistical Reference Datasets for nonlinear regression
(https://www.itl.nist.gov/div898/strd/nls/nls_main.shtml), with NIST's first guesses and certified
values. Each curve is written here as the differential equation that it solves. The others have a
closed form, from linear regression.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import kruger_lib as kl


@dataclass(frozen=True)
class Case:
    """`values`, `cost` and `spreads` are the right answer. `doubts` are the kinds it raises."""

    text: str
    times: list
    counts: dict
    values: dict
    cost: float
    spreads: list | None = None
    scale: str = "linear"
    errors: list | None = None
    bounds: dict = field(default_factory=dict)
    doubts: tuple = ()

    @property
    def model(self):
        return kl.Model.from_text(self.text)

    @property
    def data(self):
        table = pd.DataFrame(self.counts, index=self.times, dtype=float)
        table.attrs["t0"] = 0
        return table


def nist(name, text, times, counts, cost, *rows):
    """A case for each of NIST's two first guesses. A row is (guess, guess, value, deviation)."""
    first, second, values, spreads = zip(*rows, strict=True)
    names = [f"b{j + 1}" for j in range(len(rows))]
    return {
        f"{name}, start {k + 1}": Case(
            text + "".join(f"\n{n} = {value}" for n, value in zip(names, guess, strict=True)),
            list(times),
            {"y": counts},
            dict(zip(names, values, strict=True)),
            cost,
            list(spreads),
        )
        for k, guess in enumerate([first, second])
    }


def numbers(text):
    return [float(word) for word in text.split()]


SATURATING = "y' = b2*(b1 - y)\ny(0) = 0"
CASES = {
    **nist(
        "Misra1a",
        SATURATING,
        numbers("77.6 114.9 141.1 190.8 239.9 289 332.8 378.4 434.8 477.3 536.8 593.1 689.1 760"),
        numbers(
            "10.07 14.73 17.94 23.93 29.61 35.18 40.02 44.82 50.76 55.05 61.01 66.4 75.47 81.78"
        ),
        1.2455138894e-01,
        (500, 250, 2.3894212918e02, 2.7070075241),
        (0.0001, 0.0005, 5.5015643181e-04, 7.2668688436e-06),
    ),
    **nist(
        "BoxBOD",
        SATURATING,
        [1, 2, 3, 5, 7, 10],
        [109, 149, 149, 191, 213, 224],
        1.1680088766e03,
        (1, 100, 2.1380940889e02, 1.2354515176e01),
        (1, 0.75, 5.4723748542e-01, 1.0455993237e-01),
    ),
    **nist(
        "Rat42",
        "y' = b3*y*(1 - y/b1)\ny(0) = b1/(1 + exp(b2))",
        [9, 14, 21, 28, 42, 57, 63, 70, 79],
        [8.93, 10.8, 18.59, 22.33, 39.35, 56.11, 61.73, 64.62, 67.08],
        8.0565229338,
        (100, 75, 7.2462237576e01, 1.7340283401),
        (1, 2.5, 2.6180768402, 8.8295217536e-02),
        (0.1, 0.07, 6.7359200066e-02, 3.4465663377e-03),
    ),
    **nist(
        "Rat43",
        "y' = (b3/b4)*y*(1 - (y/b1)^b4)\ny(0) = b1/(1 + exp(b2))^(1/b4)",
        range(1, 16),
        numbers(
            "16.08 33.83 65.8 97.2 191.55 326.2 386.87 520.53 590.03 651.92 724.93 699.56 689.96 "
            "637.56 717.41"
        ),
        8.7864049080e03,
        (100, 700, 6.9964151270e02, 1.6302297817e01),
        (10, 5, 5.2771253025, 2.0828735829),
        (1, 0.75, 7.5962938329e-01, 1.9566123451e-01),
        (1, 1.3, 1.2792483859, 6.8761936385e-01),
    ),
}

TIMES = np.array([0, 1, 2, 2, 3, 5, 6, 8.0])  # one has a replicate
COUNTS = np.array([10.4, 12.1, 16.9, 14.8, 19.0, 33.5, 38.2, 66.0])
ERRORS = np.array([0.5, 1, 3, 1, 2, 6, 2, 9])
STEADY, GROWING = "y' = a\ny(0) = 8\na = 2", "y' = a*y\ny(0) = 8\na = 0.1"


def line(text, heights, spreads, start=float, **options):
    """Regression of the heights on time gives the rate, and what `start` turns into y(0)."""
    (slope, intercept), (cost,), *_ = np.polyfit(TIMES, heights, 1, w=1 / spreads, full=True)
    values = {"a": slope, "y": start(intercept)}
    return Case(text, list(TIMES), {"y": COUNTS}, values, cost, **options)


def held(text, values, heights, **options):
    """A case whose best curve, after t = 0, has these heights."""
    cost = ((COUNTS - heights)[1:] ** 2).sum()
    return Case(text, list(TIMES), {"y": COUNTS}, values, cost, **options)


ONES, LOGS = np.ones(len(TIMES)), np.log(COUNTS)
SLOPE = TIMES @ (COUNTS - 8) / (TIMES @ TIMES)  # of the best line through y(0) = 8
CASES |= {
    "a free start": line(STEADY, COUNTS, ONES),
    "standard errors": line(STEADY, COUNTS, ERRORS, errors=list(ERRORS)),
    "the log scale": line(GROWING, LOGS, ONES, np.exp, scale="log"),
    "both": line(GROWING, LOGS, ERRORS / COUNTS, np.exp, scale="log", errors=list(ERRORS)),
    "an upper bound": held(
        STEADY, {"a": 5}, 8 + 5 * TIMES, bounds={"a": (0, 5)}, doubts=("bound",)
    ),
    "a loss that would be a gain": held(
        "y' = 5 - m\ny(0) = 8\nm = 1", {"m": 0}, 8 + 5 * TIMES, doubts=("bound",)
    ),
    "far below its guess, but not at 0": held(
        "y' = 1/k\ny(0) = 8\nk = 1000", {"k": 1 / SLOPE}, 8 + SLOPE * TIMES
    ),
    "births and deaths": held(
        "y' = b - d\ny(0) = 8\nb = 4\nd = 1",
        {"b": None, "d": None},
        8 + SLOPE * TIMES,
        doubts=("trade-off",),
    ),
    "a cull after the last count": held(
        "y' = a - h*[t > 20]\ny(0) = 8\na = 2\nh = 1",
        {"a": SLOPE, "h": None},
        8 + SLOPE * TIMES,
        doubts=("no effect",),
    ),
}

# Exact counts of a cycle, from a first guess that is out of step with them.
BEATS = np.arange(1, 41) / 2
CASES["a cycle out of step"] = Case(
    "u' = w*v\nv' = -w*u\nu(0) = 0\nv(0) = 1\nw = 0.6\nsigned: u, v",
    list(BEATS),
    {"u": np.sin(2 * BEATS), "v": np.cos(2 * BEATS)},
    {"w": 2},
    0,
)
(FALL, HEIGHT), (SCATTER,), *_ = np.polyfit(TIMES, LOGS[::-1], 1, full=True)
CASES["an index"] = Case(
    "B' = -m*B\nindex = q*B\nB(0) = 100\nm = 0.1\nq = 0.01\nmeasured: index",
    list(TIMES),
    {"index": COUNTS[::-1]},
    {"m": -FALL, "q": np.exp(HEIGHT) / 100},
    SCATTER,
    scale="log",
)
DAYS = np.arange(1, 9.0)
CASES["deaths in each day"] = Case(
    "N' = -m*N\ndead = m*N\nN(0) = 60\nm = 0.1\nsummed: dead",
    list(DAYS),
    {"dead": -np.diff(100 * np.exp(-0.3 * np.arange(9)))},
    {"m": 0.3, "N": 100},
    0,
)


def check(case, values, cost, aicc):
    """Assert that a fit's values, by name, and its scores are the right ones."""
    for name, right in case.values.items():
        if right is not None:
            np.testing.assert_allclose(values[name], right, rtol=1e-3, atol=1e-5 * (right == 0))
    np.testing.assert_allclose(cost, case.cost, rtol=1e-5, atol=1e-7)
    if case.cost and case.spreads:
        n, k = len(case.times), len(case.values) + 1
        right = n * np.log(case.cost / n) + 2 * k + 2 * k * (k + 1) / (n - k - 1)
        np.testing.assert_allclose(aicc, right, atol=1e-3)
