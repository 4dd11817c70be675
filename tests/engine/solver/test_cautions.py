"""A run that may mislead says so, once. One that cannot be finished soon is refused."""

import os
import re

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_engine.solver import budget, quiet, segment
from kruger_engine.solver.simulation import solve
from kruger_lib import t
from tests.engine.solver.cases import ONLY_NOISE, REACTIONS, WHIRL, epidemic, one, when, x, y, z

pytestmark = pytest.mark.filterwarnings("error")

SIGNED = {"start": {"x": 2, "y": 0}, "signed": ["x", "y"]}
LORENZ = kl.Model(
    {x: 10 * (y - x), y: x * (28 - z) - y, z: x * y - 8 * z / 3},
    start={"x": 1, "y": 1, "z": 1},
    signed=["x", "y"],
)


@pytest.mark.parametrize("times", [[1972, 1977], 1987, np.arange(1900, 1921)])
def test_calendar_years_are_pointed_out(times):
    with pytest.warns(UserWarning, match="look like calendar years"):
        kl.simulate(one(1 - x, 2), times)
    with pytest.warns(UserWarning, match="look like calendar years"):
        kl.ensemble(one(1 - x, 2), pd.DataFrame({"x": [1]}), times)


def test_a_long_run_is_not_mistaken_for_calendar_years():
    in_days = kl.Model({x: 1 - x}, start={"x": 2}, units={"time": "days"})
    for model, times in ((one(1 - x, 2), 2000), (one(1 - x, 2), [0, 1977]), (in_days, [1977])):
        assert kl.simulate(model, times)["x"].iloc[-1] == pytest.approx(1)


@pytest.mark.parametrize(
    "model", [one(2 * x * (t - 30), 1), epidemic([t * y - 30 * x, t * x - 30 * y], 1, 2)]
)
def test_a_return_from_too_deep_a_trough_is_pointed_out(model):
    with pytest.warns(UserWarning, match="x falls too low"):
        kl.simulate(model, [60])


def test_a_population_that_never_returns_needs_no_digits():
    assert kl.simulate(one(-20 * x, 1), [60])["x"].item() == pytest.approx(0, abs=1e-100)


def test_chaos_is_pointed_out_from_when_it_matters():
    kl.simulate(LORENZ, np.arange(20))
    with pytest.warns(UserWarning, match="depends on rounding errors") as caught:
        kl.simulate(LORENZ, np.arange(60))
    # Errors grow e-fold in 1.1 units of time, so thirteen digits last about 33.
    assert 25 < float(re.search(r"t = (\S+)", str(caught[0].message))[1]) < 45


@pytest.mark.parametrize("text", ONLY_NOISE)
def test_a_species_with_no_digits_is_not_chaos(text):
    assert solve(kl.Model.from_text(text), np.linspace(0, 60, 13)).cautions == []


def test_a_stiff_ensemble_says_what_accuracy_was_given_up(monkeypatch):
    monkeypatch.setattr(budget, "SPARE", budget.SPARE / 20)
    model = kl.Model(REACTIONS, start={"x": 1, "y": 0, "z": 0})
    with pytest.warns(UserWarning, match="stiff.*1e-10.*values below 1e-11"):
        runs = kl.ensemble(model, pd.DataFrame({"x": [1]}), [1e11])
    assert runs[0, 0, 0] == pytest.approx(1 / 4.8e7, rel=1e-4)


def test_an_ensemble_gives_each_caution_once():
    model = one(sp.floor(x) - sp.Symbol("a"), 0, a=1)
    with pytest.warns(UserWarning, match="x starts at zero") as caught:
        kl.ensemble(model, pd.DataFrame({"a": np.linspace(1, 2, 9)}), [1])
    assert len(caught) == 1


def test_messages_use_the_units_of_the_model():
    model = kl.Model({x: 0}, start={"x": 2}, units={"time": "days", "population": "cells"})
    with pytest.raises(ValueError, match="list of days"):
        kl.simulate(model, [])
    with pytest.raises(kl.SimulationError, match=r'only 2 cells then. Take a smaller "number",'):
        kl.simulate(model, [2], culls={"species": "x", "at": 1, "number": 3})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (kl.Model(WHIRL, start={"x": 1, "y": 2}), "too quickly"),
        (one(sp.floor(1e6 * x) / 1e6, 1), "back and forth"),
        (
            kl.Model({x: 1e4 * y, y: 1e10 * ((1 - x**2) * y - x)}, **SIGNED),
            "too stiff.*Slow down the quickest",
        ),
    ],
)
def test_a_run_that_would_take_minutes_is_refused(model, message, monkeypatch):
    monkeypatch.setattr(budget, "SPARE", budget.SPARE / 20)
    with pytest.raises(kl.SimulationError, match=message):
        kl.simulate(model, [20])


def test_a_deep_nest_of_switches_is_refused():
    rate = x
    for k in range(30):
        rate = sp.Abs(rate - k, evaluate=False)
    with pytest.raises(ValueError, match="nest too many"):
        kl.simulate(one(rate, 1), [1])


@pytest.mark.slow
def test_a_crossing_too_slow_for_rounding_does_not_stall():
    deaths = sp.Symbol("delta")
    model = kl.stage("cropping").replace_term(
        "lion", deaths, sp.Piecewise((deaths, t < 12), (2, True))
    )
    model = model.add_term("wildebeest", when(abs(t - 3.03) < 0.01, 50))
    for each in (model, kl.Model.from_text(model.to_text())):
        assert solve(each, np.linspace(0, 22, 221)).work < 400 * budget.PER_SEGMENT


def test_what_the_fortran_solver_prints_is_dropped(monkeypatch, capfd):
    odeint = segment.odeint
    monkeypatch.setattr(quiet, "PRINTS", True)
    monkeypatch.setattr(
        segment, "odeint", lambda *a, **k: os.write(1, b"lsoda--") and odeint(*a, **k)
    )
    with pytest.raises(kl.SimulationError):
        kl.simulate(one(x**2, 1), [2])
    os.write(1, b"afterwards")
    assert capfd.readouterr().out == "afterwards"
