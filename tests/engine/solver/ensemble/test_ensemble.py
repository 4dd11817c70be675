"""`ensemble` on runs that differ from each other, whichever way it takes."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_engine.model import varied
from kruger_engine.solver.budget import BatchBudget
from kruger_engine.solver.ensemble import ensembles
from kruger_engine.solver.ensemble.batch import Batch
from kruger_engine.solver.ensemble.batch_step import BatchStep
from kruger_engine.solver.system import system_of
from tests.engine.solver.cases import REACTIONS, when

x, y, a, b, w = sp.symbols("x y a b w")
t = kl.t
RUNS = 64
RAIN = kl.driver(pd.Series(np.arange(30) % 4))
CROPPING = kl.stage("cropping")


def draw(ranges, runs=RUNS):
    generator = np.random.default_rng(0)
    return pd.DataFrame({name: generator.uniform(*ends, runs) for name, ends in ranges.items()})


def toy(rates, ranges, **start):
    params = {name: np.mean(ends) for name, ends in ranges.items() if name not in start}
    return kl.Model(rates, params, start), ranges


def bell(centre, width):
    return sp.exp(-((t - centre) ** 2) / (2 * width**2)) / (width * sp.sqrt(2 * sp.pi))


QUICK = {
    "cropping": (CROPPING, {"crop": (0, 0.14), "delta": (1.2, 1.8), "lion": (0.2, 0.7)}),
    "seasons": (CROPPING, {"mu": (0.001, 0.999), "sigma": (0.001, 0.1), "t_on": (0, 8)}),
    "long slides": (CROPPING, {"nomads": (0, 0.2), "y_low": (0.2, 0.5), "zebra": (0, 12)}),
    "printed": (kl.stage("cropping", printed=True), {"crop": (0, 0.1)}),
    "deep swings": (kl.stage("mutualism"), {"b_x": (0, 0.02), "lion": (0.2, 1)}),
    "needle": toy({x: bell(a, w) * x - x / 9}, {"a": (1, 21), "w": (1e-6, 1e-3)}, x=1),
    "shared needle": toy({x: a * bell(7.3, 1e-5) - x / 9}, {"a": (0, 3)}, x=1),
    "blink": toy({x: when(t % b < w, 1 / w) - x / 5}, {"b": (0.7, 3), "w": (1e-5, 1e-3)}, x=1),
    "revival": toy({x: a * sp.sin(t) - b}, {"a": (0.5, 2), "b": (0, 0.4), "x": (0, 1)}, x=1),
    "band": toy({x: a + when((x > 5) & (x < 5.01), -a * 0.99)}, {"a": (0.5, 2)}, x=1),
    "round band": toy({x: a + when((x - 5) ** 2 < 1e-3, -a * 0.9)}, {"a": (0.5, 2)}, x=1),
    "graze": toy({x: a * sp.cos(t), y: when(x > 2.99)}, {"a": (0.98, 1.02)}, x=2, y=0),
    "moving threshold": toy({x: x / 2 - when(x > 3 + t / 9, a * x)}, {"a": (0.6, 2)}, x=1),
    "kinks": toy({x: 2 - sp.Min(a * x, 2.5) + sp.Abs(sp.sin(t))}, {"a": (0.3, 2)}, x=1),
    "drained root": toy({x: -sp.sqrt(x) / 5 - a, y: x / 9}, {"a": (0.1, 1)}, x=4, y=1),
    "lagged driver": toy({x: RAIN.subs(t, t + a) - x / 3}, {"a": (0, 5)}, x=1),
    "huge": toy({x: a * x}, {"a": (0.3, 0.6)}, x=1),
    "no parameters": toy({x: x * (1 - x / 5)}, {"x": (0, 9)}, x=1),
}
AWKWARD = {
    "rounding": toy({x: 3.5 - a * sp.floor(x) / 9}, {"a": (0.1, 0.2)}, x=1),
    "two slides": toy({x: 1 - when(x > 2, a), y: 1 - when(y > 3, a)}, {"a": (2, 3)}, x=1, y=1),
    "root": toy({x: -a * sp.sqrt(x)}, {"a": (0.1, 0.19)}, x=4),
    "on the threshold": toy({x: -when(x > 0, a)}, {"a": (0.1, 1)}, x=4),
}
SLOW = {"cropping", "seasons", "long slides", "printed", "rounding"}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.slow if n in SLOW else ()) for n in QUICK | AWKWARD]
)
def test_agrees_with_simulate(name, slow_runs, patient):
    model, ranges = (QUICK | AWKWARD)[name]
    samples, times = draw(ranges), np.linspace(0, 22, 58)
    runs, every = kl.ensemble(model, samples, times), 16 if name == "revival" else 4
    exact = [kl.simulate(varied(model, row), times) for row in samples[::every].to_dict("records")]
    assert np.abs(runs[::every] - exact).max() < 0.005
    assert runs.min() >= 0
    if name in QUICK:
        assert len(slow_runs) < RUNS / 2


def test_a_step_that_ends_on_a_threshold_takes_the_new_side():
    model = kl.Model({x: 1 + when(x > 2, a)}, {"a": 1}, {"x": 1})
    stops = np.array([[0, 2.0]]), np.zeros(1, dtype=int), BatchBudget(1, np.inf)
    batch = Batch(system_of(model), [np.float64(1)], np.ones((1, 1)), np.array([0, 2.0]), *stops)
    with np.errstate(all="ignore"):
        assert batch.in_step(np.array([0, 1, 2.0]), 1e-4)[-1].item() == pytest.approx(4)


def test_a_stiff_minority_is_not_mistaken_for_extinct(patient):
    rates = np.where(np.arange(RUNS) % 8, 0.5, 400)
    model = kl.Model({x: a * x * (1 - x / 5)}, {"a": 1}, {"x": 9})
    runs = kl.ensemble(model, pd.DataFrame({"a": rates}), [3])
    assert runs[:, 0, 0] == pytest.approx(5 / (1 - 4 / 9 * np.exp(-3 * rates)), abs=0.005)


def test_a_stiff_ensemble_soon_gives_up_on_the_batch(monkeypatch, slow_runs):
    steps, take_step = [], BatchStep.__init__
    monkeypatch.setattr(BatchStep, "__init__", lambda *a: steps.append(1) or take_step(*a))
    model = kl.Model(REACTIONS, start={"x": 1, "y": 0, "z": 0})
    runs = kl.ensemble(model, pd.DataFrame({"x": np.linspace(1, 2, 12)}), [40])
    assert runs[0, 0] == pytest.approx([0.7158271, 9.185535e-6, 0.2841637], rel=1e-6)
    assert len(steps) < 200 and len(slow_runs) == 12


def test_small_populations_keep_their_accuracy(patient):
    model = kl.Model({x: a * x * (1 - x / 1e-6)}, {"a": 1}, {"x": 1e-9})
    samples = draw({"a": (0.1, 30)})
    exact = 1e-6 / (1 + 999 * np.exp(-np.outer(samples["a"], [1, 9])))
    assert kl.ensemble(model, samples, [1, 9])[:, :, 0] == pytest.approx(exact, abs=5e-10)


def test_a_blow_up_spoils_no_other_run(patient):
    rates = np.linspace(-0.5, 0.08, RUNS)
    rates[[5, 40]] = 3, 0.11
    model = kl.Model({x: a * x**2}, {"a": 0}, {"x": 1})
    with pytest.warns(UserWarning, match="2 of 64 runs failed.*row 5.*blows up"):
        runs = kl.ensemble(model, pd.DataFrame({"a": rates}), [1, 10])[:, :, 0]
    fine = rates < 0.1
    assert np.isnan(runs[~fine]).all()
    assert runs[fine] == pytest.approx(1 / (1 - np.outer(rates[fine], [1, 10])), abs=0.005)


@pytest.mark.parametrize("count", [0, 1, 45, 170])
@pytest.mark.parametrize("times", [[3, 0, 1.5, 3], [0], 2])
def test_runs_and_times_keep_their_order(count, times, monkeypatch, patient):
    monkeypatch.setattr(ensembles, "_BATCH", 130)
    samples = draw({"a": (0, 1), "x": (0, 5)}, count).set_axis(np.arange(count)[::-1])
    runs = kl.ensemble(kl.Model({x: -a * x, y: 0}, {"a": 1}, {"x": 1, "y": 2}), samples, times)
    assert runs.shape == (count, np.size(times), 2)
    exact = samples[["x"]].to_numpy() * np.exp(-np.outer(samples["a"], times))
    assert np.allclose(runs[:, :, 0], exact, atol=0.005) and (runs[:, :, 1] == 2).all()


@pytest.mark.parametrize(
    ("samples", "advice"),
    [
        (pd.DataFrame({"corp": [0.1]}), "Did you mean 'crop'"),
        (pd.DataFrame({"crop": [0.1, np.nan]}), "row 1 of samples, crop is nan"),
        (pd.DataFrame({"crop": ["many"]}), "crop is many"),
        (pd.DataFrame({"lion": [-1]}), "negative"),
        (pd.DataFrame([[1, 2]], columns=["c", "c"]), "two columns"),
        (np.ones((3, 2)), "pd.DataFrame"),
    ],
)
def test_bad_samples_are_explained(samples, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        kl.ensemble(CROPPING, samples, [1])
