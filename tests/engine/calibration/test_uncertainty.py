"""The bootstrap and the profile agree with the exact theory of a straight line, and with `fit`."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl
from benchmarks import coverage
from kruger_engine.calibration import batch_refits, resampling, searching

pytestmark = pytest.mark.filterwarnings("error")
x, y, a, b = sp.symbols("x y a b")
TIMES = np.arange(15.0)
COUNTS = pd.DataFrame({"x": 20 + 2 * TIMES + np.random.default_rng(0).normal(size=15)}, TIMES)
LINE = kl.Model({x: a}, {"a": 1}, {"x": 10})
(SLOPE, START), COVARIANCE = np.polyfit(TIMES, COUNTS["x"], 1, cov=True)


@pytest.fixture(scope="module")
def line():
    return kl.fit(LINE, COUNTS, fit_start=True)


def test_the_bootstrap_of_a_line_has_the_textbook_spread(line):
    refits = line.bootstrap(2000)
    assert list(refits) == ["a", "x"] and len(refits) == 2000 and refits.attrs["failed"] == 0
    assert refits.mean().tolist() == pytest.approx([SLOPE, START], rel=3e-3)
    assert refits.cov().to_numpy() == pytest.approx(COVARIANCE, rel=0.08)


def test_the_bootstrap_is_seeded_and_survives_a_pickle(line):
    first = line.bootstrap(10, seed=1)
    assert first.equals(pickle.loads(pickle.dumps(line)).bootstrap(10, seed=1))
    assert not first.equals(line.bootstrap(10, seed=2))


def test_a_rough_count_is_imitated_roughly():
    errors = pd.Series(np.where(TIMES < 7, 0.1, 3), TIMES)
    data = pd.DataFrame({"x": 20 + 2 * TIMES + errors * (COUNTS["x"] - 20 - 2 * TIMES)})
    _, covariance = np.polyfit(TIMES, data["x"], 1, w=1 / errors, cov=True)
    refits = kl.fit(LINE, data, fit_start=True, standard_errors=errors).bootstrap(2000)
    assert refits.cov().to_numpy() == pytest.approx(covariance, rel=0.1)


def test_a_rare_species_is_not_given_a_common_one_s_errors():
    pair = LINE.add_species(y, b, 0.2, b=0.01).with_start(x=20)
    refits = kl.fit(pair, COUNTS.assign(y=COUNTS["x"] / 100)).bootstrap(500)
    assert refits["a"].std() / refits["b"].std() == pytest.approx(100, rel=0.15)


def test_evidence_is_imitated_too():
    known = {"a": (2, 2, 0.001)}
    refits = kl.fit(LINE, COUNTS, fit_start=True, evidence=known).bootstrap(500)
    assert refits["a"].std() == pytest.approx(0.001, rel=0.1)


def test_a_value_that_evidence_pins_widens_no_interval():
    counts = COUNTS.iloc[:6]
    held = kl.fit(LINE.with_params(a=2), counts, ["x"])
    pinned = kl.fit(LINE, counts, fit_start=True, evidence={"a": (2, 2, 1e-5)})
    spreads = [fit.bootstrap(4000)["x"].std() for fit in (pinned, held)]
    assert spreads[0] == pytest.approx(spreads[1], rel=0.04)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scale": "log", "undercounts": "at least"},
        {"bounds": {"delta": (0.55, 0.7)}},
        {"evidence": {"lion": (0.2, 0.7, 0.05)}},
    ],
)
@pytest.mark.slow
def test_refits_made_together_equal_those_made_alone(options, monkeypatch):
    past = kl.kruger_census().loc[:1987]
    fit = kl.fit(kl.stage("type2"), past, ["r_x", "delta", "c"], **options)
    alone = []
    monkeypatch.setattr(resampling, "descend", lambda *a: alone.append(1) or searching.descend(*a))
    together = fit.bootstrap(16)
    assert len(alone) <= 4
    monkeypatch.setattr(batch_refits, "_FEW", 16)
    assert ((fit.bootstrap(16) - together).abs() / together.std()).max(axis=None) < 0.05


@pytest.mark.parametrize("unit", [1e-7, 1e5])
def test_the_bootstrap_is_the_same_in_any_unit(unit):
    def refits(unit):
        growth = kl.Model({x: a * x * (1 - x / b)}, {"a": 0.2, "b": 60 * unit}, {"x": 20 * unit})
        return kl.fit(growth, COUNTS * unit).bootstrap(12) / [1, unit]

    assert refits(unit).to_numpy() == pytest.approx(refits(1).to_numpy(), rel=5e-3)


@pytest.mark.parametrize("world", coverage.WORLDS)
@pytest.mark.slow
def test_the_stored_coverage_table_is_what_today_s_bootstrap_gives(world):
    stored = kl.load_table("bootstrap-coverage").loc[world].set_index("seed").loc[3]
    assert coverage.study(world, 3) == pytest.approx(stored.to_dict(), rel=0.01)


def test_failed_refits_are_counted_and_left_out(line, monkeypatch):
    monkeypatch.setattr(searching, "MOST_STEPS", 1)
    with pytest.warns(UserWarning, match="3 of 3 refits failed"):
        refits = line.bootstrap(3)
    assert refits.empty and refits.attrs["failed"] == 3


def test_the_profile_of_a_line_is_the_textbook_parabola(line):
    slopes = [2.3, 1.8, 2.0, 2.3]
    profile = line.profile(a, slopes)
    assert list(profile.index) == slopes and list(profile) == ["worsening", "sum of squares", "x"]
    expected = (np.array(slopes) - SLOPE) ** 2 / COVARIANCE[0, 0]
    assert profile["worsening"].tolist() == pytest.approx(expected, rel=1e-3, abs=1e-3)
    assert profile.loc[2.0, "x"] == pytest.approx((COUNTS["x"] - 2 * TIMES).mean(), rel=1e-4)


def test_a_value_that_was_held_has_the_same_profile_as_if_it_had_been_free(line):
    held = kl.fit(LINE.with_start(x=20), COUNTS, ["a"], between=(0, 14))
    for name, values in (("x", [18, 22]), ("x", [25])):
        expected = line.profile(name, values)["worsening"].tolist()
        assert held.profile(name, values)["worsening"].tolist() == pytest.approx(expected, 1e-3)
    assert held.profile("a", [held.params["a"]])["worsening"].item() == pytest.approx(0, abs=1e-6)


def test_values_that_make_up_for_each_other_have_a_flat_profile():
    with pytest.warns(UserWarning, match="cannot tell a and b apart"):
        fit = kl.fit(kl.Model({x: a * b}, {"a": 1, "b": 1}, {"x": 20}), COUNTS)
    assert fit.profile("a", [0.5, 1, 4])["worsening"].max() < 1e-3


def test_a_profile_reports_a_better_fit_and_a_failed_run(line):
    with pytest.warns(UserWarning, match="found a better fit"):
        replace(line, model=line.model.with_params(a=1.5)).profile("a", [2])
    growth = kl.fit(kl.Model({x: a * x**2}, {"a": 0.001}, {"x": 20}), COUNTS)
    with pytest.warns(UserWarning, match="would not run with a = 1"):
        assert growth.profile("a", [0.002, 1])["worsening"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda fit: fit.bootstrap(0), "1 or more"),
        (lambda fit: fit.bootstrap(10, seed=0.5), "seed must be a whole number"),
        (lambda fit: fit.profile("q", [1]), "Unknown parameter 'q'"),
        (lambda fit: fit.profile("a", 2), "list of values"),
        (lambda fit: fit.profile("a", [np.nan]), "finite number"),
        (lambda fit: fit.profile("x", [-1]), "negative"),
        (lambda fit: kl.fit(LINE, COUNTS[:3], fit_start=True).bootstrap(), "too few"),
        (lambda fit: replace(fit, _problem=None).bootstrap(), "Fit again"),
    ],
)
def test_bad_input_is_explained(line, call, advice):
    with pytest.raises(ValueError, match=advice):
        call(line)
