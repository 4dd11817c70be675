"""Solve the cases that have no closed form, with SciPy alone and equations typed out afresh.

`python tests/engine/solver/references.py` rewrites references.json, which cases.py reads. The
method is DOP853 at a relative tolerance of 1e-12, restarted at every switch; the stiff system uses
Radau.
"""

import json
from math import e, exp, log, pi, sin, sqrt
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

START = [10.6, 0.5, 10.5]
YEARS = np.linspace(0, 22, 45)


def solve(rates, span, start, **options):
    options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-14, **options}
    run = solve_ivp(rates, span, start, dense_output=True, **options)
    assert run.success, run.message
    return run


def stop_when(function, direction):
    function.terminal, function.direction = True, direction
    return function


def record(times, legs, extinctions=None):
    states = [next(leg for leg in legs if leg.t[-1] >= t).sol(t).tolist() for t in times]
    return {"times": list(times), "expected": states, "extinctions": extinctions or {}}


def smooth(rates, start, times, **options):
    return record(times, [solve(rates, (0, times[-1]), start, **options)])


def kruger(stage, printed=False):
    """The rates of Fay and Greeff's stage 1 to 5."""
    weighted = stage == 2 or (stage > 2 and not printed)
    crowding = 1 / 12 if stage > 2 and not (stage == 4 and printed) else 0
    interference = 0.5 if stage > 3 else 0

    def rates(t, state):
        x, y, z = state
        births = 0.405 * x
        if stage == 5:
            season = exp(-(((t % 1 - 0.8) / 0.014) ** 2) / 2) / (0.014 * sqrt(2 * pi))
            births = 0.405 * season * (1 if printed else x)
        food = 0.81 * x + 0.75 * z if weighted else x + z
        return np.array(
            [
                births * (1 - crowding * x) - 0.81 * x * y + 0.015 * x * z,
                -1.5 * y + 0.125 * y * food / (1 + interference * y),
                0.34 * z * (1 - crowding * z) - 0.75 * y * z + 0.02 * x * z,
            ]
        )

    return rates


def cropping(printed):
    """The lions are `above` 0.3, `held` at it by nomads, `below` it, or `gone`."""
    calving = kruger(5, printed)

    def own(t, state):  # the lions' rate without nomads
        return calving(t, state)[1] - crop

    def rates(t, state):
        result = calving(t, state)
        result[1] = {"above": result[1] - crop, "below": result[1] - crop + 0.01}.get(mode, 0)
        return result

    def at_threshold(t, state):
        return "above" if own(t, state) > 0 else "held" if own(t, state) > -0.01 else "below"

    exits = {
        "above": [(stop_when(lambda t, u: u[1] - 0.3, -1), None)],
        "held": [
            (stop_when(lambda t, u: own(t, u), 1), "above"),
            (stop_when(lambda t, u: own(t, u) + 0.01, -1), "below"),
        ],
        "below": [
            (stop_when(lambda t, u: u[1] - 0.3, 1), None),
            (stop_when(lambda t, u: u[1], -1), "gone"),
        ],
        "gone": [],
    }
    t, state, mode, legs, extinctions = 0, START, "above", [], {}
    for end, crop in ((4, 0), (12, 0.055), (22, 0)):
        if mode == "held":
            mode = at_threshold(t, state)
        if mode == "gone" and crop < 0.01:
            mode = "below"
        while t < end:
            events = [event for event, _ in exits[mode]]
            legs.append(leg := solve(rates, (t, end), state, events=events, max_step=0.005))
            t, state = leg.t[-1], leg.y[:, -1].copy()
            if leg.status == 1:
                following = exits[mode][np.argmax([len(hits) for hits in leg.t_events])][1]
                mode = following or at_threshold(t, state)
                state[1] = 0 if mode == "gone" else 0.3
                if mode == "gone":
                    extinctions.setdefault("lion", t)
    return record(YEARS, legs, extinctions)


def relay():
    """Lions are cropped while wildebeest are below 9, which they cross ever more often."""
    type2, t, state, below, legs = kruger(4), 0, START, False, []

    def rates(t, state):
        return type2(t, state) - [0, 0.2 * below, 0]

    while t < 60:
        crossing = stop_when(lambda t, u: u[0] - 9, 1 if below else -1)
        step = (legs[-1].t[-1] - legs[-1].t[0]) / 10 if legs else 0.1
        legs.append(leg := solve(rates, (t, 60), state, events=crossing, max_step=step))
        t, state, below = leg.t[-1], leg.y[:, -1], not below
        assert leg.y[1].min() > 0
    return record(np.linspace(0, 60, 11), legs)


def forced(t, state):
    x, y = state
    return [0.405 * x * (1 + sin(2 * pi * t)) - 0.81 * x * y, y * (0.125 * x - 1.5)]


def robertson(t, state):
    x, y, z = state
    return [-0.04 * x + 1e4 * y * z, 0.04 * x - 1e4 * y * z - 3e7 * y**2, 3e7 * y**2]


def powers(t, x):
    return e - x ** (1 / 3) / ((1 + sqrt(5)) / 2) - 1 / x**2


def self_narrowing_pulse():
    """In the time s = (t - a) / b, the pulse is the same whatever its width."""
    leg = solve(lambda s, x: np.exp(-x * s**2), (-10, 10), [1], max_step=0.1)
    return record([10], [leg])


def in_logs(rates, start, times):
    """Solve for the logarithms of the populations, in which no trough is deep."""
    leg = solve(lambda t, u: rates(np.exp(u)) / np.exp(u), (0, times[-1]), np.log(start))
    return {**record(times, [leg]), "expected": np.exp(leg.sol(times)).T.tolist()}


def seir(state):
    s, e, i = state
    return np.array([0.02 * (1000 - s) - 0.5 * s * i, 0.5 * s * i - 50.02 * e, 50 * e - 50.02 * i])


def fade_out():
    """An epidemic that stops for good at 1e-8. The state is S and the logarithm of I."""

    def rates(t, u):
        return [0.02 * (1 - u[0]) - 476 * spreads * u[0] * exp(u[1]), 476 * spreads * u[0] - 28.02]

    spreads = True
    faded = stop_when(lambda t, u: u[1] - log(1e-8), -1)
    first = solve(rates, (0, 30), [1, log(1e-4)], events=faded, max_step=0.001)
    spreads = False
    run = record(np.linspace(0, 30, 11), [first, solve(rates, (first.t[-1], 30), first.y[:, -1])])
    return {**run, "expected": [[s, exp(u)] for s, u in run["expected"]]}


def van_der_pol(t, state):
    x, y = state
    return [y, (1 - x**2) * y - x]


def references():
    result = {}
    for printed, suffix in ((False, ""), (True, " as printed")):
        for stage, name in enumerate(["mutualism", "weighted", "logistic", "type2", "calving"], 1):
            result[name + suffix] = smooth(kruger(stage, printed), START, YEARS, max_step=0.005)
        result["cropping" + suffix] = cropping(printed)
    return result | {
        "deep crashes": smooth(kruger(1), START, np.linspace(0, 60, 11), atol=1e-100),
        "long and forced": smooth(forced, [8, 0.5], np.linspace(0, 200, 11)),
        "acts on another": relay(),
        "stiff system": smooth(robertson, [1, 0, 0], np.linspace(0, 40, 11), method="Radau"),
        "powers and constants": smooth(powers, [1], np.linspace(0, 5, 11)),
        "self-narrowing pulse": self_narrowing_pulse(),
        "second epidemic": in_logs(seir, [999.998, 0.001, 0.001], np.linspace(0, 25, 11)),
        "fade-out": fade_out(),
        "signed oscillator": smooth(van_der_pol, [2, 0], np.linspace(0, 10, 11)),
    }


if __name__ == "__main__":
    rounded = json.loads(json.dumps(references()), parse_float=lambda s: float(f"{float(s):.10g}"))
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(row)}" for name, row in rounded.items())
    Path(__file__).with_suffix(".json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
