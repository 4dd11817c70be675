"""`fit` finds known values, and says when it should be doubted."""

import os
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_engine.calibration import searching

pytestmark = pytest.mark.filterwarnings("error")
x, y, a, b, c, d = sp.symbols("x y a b c d")
TRUE = {"a": 0.55, "b": 0.028, "c": 0.8, "d": 0.024}
CYCLE = kl.Model({x: a * x - b * x * y, y: -c * y + d * x * y}, TRUE, {"x": 33, "y": 6})
COUNTS = kl.simulate(CYCLE, np.arange(21)).set_axis(np.arange(1900, 1921))
DECAY = kl.Model({x: -a * x}, {"a": 1}, {"x": 8})
DECAYED = pd.DataFrame({"x": 8 * np.exp(-0.3 * np.arange(6))}, np.arange(2000, 2006))
STILL = kl.Model({x: 0}, start={"x": 1})


@pytest.fixture
def also_poor():
    """A flat model, or one that is made to fail in another way, rightly says that it is poor."""
    warnings.filterwarnings("ignore", "The fit (leaves|is worse)")


@pytest.mark.parametrize("guess", [(1, 0.05, 1, 0.05), (0.1, 0.01, 0.1, 0.01), (1, 1, 1, 1)])
@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_rough_guess_finds_a_cycle(guess, scale):
    rough = CYCLE.with_params(**dict(zip(TRUE, guess, strict=True))).with_start(x=20, y=10)
    fit = kl.fit(rough, COUNTS, scale=scale, fit_start=True)
    assert dict(fit.params) == pytest.approx(TRUE, rel=1e-3)
    assert dict(fit.model.start) == pytest.approx({"x": 33, "y": 6}, rel=1e-3)
    assert fit.converged and not fit.notes and fit.residuals.index[0] == 1900


def test_an_uncounted_species_gaps_and_disorder():
    data = COUNTS[["x"]].drop([1903, 1904]).sample(frac=1, random_state=0)
    data.loc[1910] = np.nan
    fit = kl.fit(CYCLE.with_params(a=1.2, c=0.4), data, [a, "c"])
    assert dict(fit.params) == pytest.approx(TRUE, rel=1e-3)
    assert fit.residuals["x"].count() == 17


def test_the_kruger_census_without_its_late_years():
    census, free = kl.kruger_census(), ["r_x", "delta", "c", "crop"]
    spoilt = census.copy()
    spoilt.loc[1988:] *= 5
    fit = kl.fit(kl.stage("cropping"), spoilt, free, between=(1974, 1987))
    assert fit.rmse == pytest.approx(0.58, abs=0.005)
    assert fit.rmse == pytest.approx(kl.rmse(fit.model, census, (1974, 1987)))
    assert kl.rmse(fit.model, census, (1988, 1994)) == pytest.approx(2.15, abs=0.01)


def test_t0():
    assert kl.fit(DECAY, DECAYED[2:], t0=2000).params["a"] == pytest.approx(0.3, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "flagged", "level"),
    [
        ({}, 1, 7),
        ({"scale": "log"}, 1, 4),
        ({"undercounts": "drop"}, 1, 10),
        ({"undercounts": "drop"}, 3, 2.5),
        ({"undercounts": "at least"}, 1, 10),
        ({"undercounts": "at least"}, 3, 7),
    ],
)
@pytest.mark.usefixtures("also_poor")
def test_a_constant_fits_the_right_kind_of_mean(options, flagged, level):
    data = pd.DataFrame({"x": [1, 4, 16]}, [1, 2, 3])
    data.attrs["undercounts"] = {"x": [flagged]}
    fit = kl.fit(STILL, data, "x", **options)
    assert fit.model.start["x"] == pytest.approx(level, rel=1e-3)
    assert fit.sum_of_squares == pytest.approx(fit.tries["sum of squares"][0])


@pytest.mark.parametrize(
    ("data", "bounds", "value", "side"),
    [
        (DECAYED, {"a": (0.5, None)}, 0.5, "lower"),
        (DECAYED, {"a": (0, 0.2)}, 0.2, "upper"),
        (64 / DECAYED, None, 0, "lower"),
    ],
)
@pytest.mark.usefixtures("also_poor")
def test_a_fit_on_a_bound_says_so(data, bounds, value, side):
    with pytest.warns(UserWarning, match=f"{side} bound of a"):
        fit = kl.fit(DECAY, data, bounds=bounds)
    assert fit.params["a"] == pytest.approx(value, abs=1e-4) and "bound" in repr(fit)


def test_a_sign_can_be_freed_and_a_guess_can_be_zero():
    for model, bounds in ((DECAY, {"a": (None, None)}), (DECAY.with_params(a=0), None)):
        assert kl.fit(model, 64 / DECAYED, bounds=bounds).params["a"] == pytest.approx(-0.3, 1e-4)


def test_a_perfect_guess_is_kept():
    assert kl.fit(STILL, pd.DataFrame({"x": [1, 1]}), "x").converged


@pytest.mark.usefixtures("also_poor")
def test_an_unfinished_search_says_so(monkeypatch):
    monkeypatch.setattr(searching, "MOST_STEPS", 2)
    with pytest.warns(UserWarning, match="did not converge"):
        assert not kl.fit(DECAY.with_params(a=0.01), DECAYED).converged


@pytest.mark.parametrize("free", [["b"], ["a", "b"]])
@pytest.mark.usefixtures("also_poor")
def test_a_value_without_effect_is_named(free):
    model = DECAY.add_species(y, -b * y, 1, b=1)
    with pytest.warns(UserWarning, match="cannot find b"):
        kl.fit(model, DECAYED, free)


def test_several_tries_are_seeded_and_find_the_deepest_valley():
    wave = kl.Model({x: sp.cos(a * kl.t)}, {"a": 2}, {"x": 3})
    data = kl.simulate(wave, np.arange(0, 12, 0.5))
    one, same, other = (
        kl.fit(wave.with_params(a=4), data, bounds={"a": (1, 5)}, tries=12, seed=seed)
        for seed in (1, 1, 2)
    )
    assert one.tries.equals(same.tries) and not one.tries.equals(other.tries)
    assert one.params["a"] == pytest.approx(2, rel=1e-4) and np.ptp(one.tries["a"]) > 0.5


def test_a_poor_fit_tries_other_starts_by_itself():
    wave = kl.Model({x: a * sp.cos(a * kl.t), y: 0}, {"a": 2}, {"x": 3, "y": 1})
    data = kl.simulate(wave, np.arange(3, 12, 0.5))[["x"]]
    fit = kl.fit(wave.with_params(a=4.3), data, t0=0, bounds={"a": (1, 5)})
    assert fit.params["a"] == pytest.approx(2, rel=1e-4) and len(fit.tries) > 2


def test_a_fit_that_stays_poor_says_how_poor():
    line = kl.Model({x: a}, {"a": 1}, {"x": 5})
    data = pd.DataFrame({"x": [5, 9, 4, 9, 5, 10, 6, 10]})
    left = 1 - np.corrcoef(data.index, data["x"])[0, 1] ** 2
    with pytest.warns(UserWarning, match=f"leaves {left:.0%} of the counts' variance"):
        assert "unexplained" in repr(kl.fit(line, data, fit_start=True))
    with pytest.warns(UserWarning, match="worse than a flat line"):
        kl.fit(line.with_start(x=0), data)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e6])
def test_the_unit_of_the_counts_does_not_matter(unit):
    fit = kl.fit(DECAY.with_start(x=8 * unit), DECAYED * unit)
    assert fit.params["a"] == pytest.approx(0.3, rel=1e-4)


def test_a_guess_that_an_earlier_fit_left_at_nearly_zero_can_move():
    assert kl.fit(DECAY.with_params(a=1e-16), DECAYED).params["a"] == pytest.approx(0.3, rel=1e-4)


@pytest.mark.usefixtures("also_poor")
@pytest.mark.parametrize("form", [pd.DataFrame, dict, lambda table: table["x"][::-1]])
def test_standard_errors_give_the_weighted_mean(form):
    data = pd.DataFrame({"x": [10, np.nan, 20, 40]})
    errors = pd.DataFrame({"x": [1, np.nan, 2, 4]})
    fit = kl.fit(STILL, data, "x", standard_errors=form(errors))
    mean = (10 + 20 / 4 + 40 / 16) / (1 + 1 / 4 + 1 / 16)
    assert fit.model.start["x"] == pytest.approx(mean, rel=1e-3)
    assert fit.residuals.loc[3, "x"] == pytest.approx((40 - mean) / 4, rel=1e-3)
    assert fit.rmse == pytest.approx(np.sqrt(np.nanmean((data - mean) ** 2)), rel=1e-3)
    in_logs = kl.fit(STILL, data, "x", standard_errors=form(errors), scale="log")
    assert in_logs.model.start["x"] == pytest.approx(20, rel=1e-3)


@pytest.mark.usefixtures("also_poor")
@pytest.mark.parametrize(
    ("known", "level"), [((0, 9, 1), 2), ((6, 9, 1), 3), ((None, 0, 2), 24 / 13)]
)
@pytest.mark.parametrize("errors", [None, 1])
def test_evidence_on_a_parameter_weighs_as_its_leeway_says(known, level, errors):
    settled = kl.Model({x: 50 * (a - x)}, {"a": 1}, {"x": 1})
    data = pd.DataFrame({"x": [1, 2, 3]}, [1, 2, 3])  # Their standard deviation is 1.
    fit = kl.fit(settled, data, t0=0, evidence={"a": known}, standard_errors=errors)
    assert fit.params["a"] == pytest.approx(level, rel=1e-3)


def test_evidence_on_an_uncounted_species_settles_what_the_counts_cannot():
    hidden = kl.Model({x: -a * x * y, y: 0}, {"a": 1}, {"x": 8, "y": 1})
    fit = kl.fit(hidden, DECAYED, ["a", "y"], evidence={y: (3, 3, 0.1)}, standard_errors=0.1)
    assert (fit.params["a"], fit.model.start["y"]) == pytest.approx((0.1, 3), rel=1e-3)


def test_aicc_is_the_textbook_formula():
    fit = kl.fit(DECAY, DECAYED.mul([1, 1.1, 0.9, 1, 1.1, 1], axis=0))
    n, k = 5, 2
    plain = n * np.log(fit.sum_of_squares / n) + 2 * k
    assert fit.aicc == pytest.approx(plain + 2 * k * (k + 1) / (n - k - 1))
    assert kl.fit(DECAY, DECAYED[:4]).aicc == np.inf


def test_other_units_are_named_once():
    daily = DECAYED.copy()
    daily.attrs["units"] = {"time": "days", "population": "cells"}
    in_cells = kl.Model(DECAY.rates, DECAY.params, DECAY.start, units={"population": "cells"})
    for score in (kl.fit, kl.rmse, kl.residuals, kl.identify):
        with pytest.warns(UserWarning, match="time in days") as caught:
            score(in_cells, daily)
        assert len(caught) == 1
    assert " cells\n" in repr(kl.fit(in_cells, DECAYED))


def test_a_signed_variable_is_fitted_on_both_sides_of_zero():
    spring = kl.Model({x: y, y: -a * x}, {"a": 1.1}, {"x": 1, "y": 0.3}, signed=["x", "y"])
    times = np.linspace(0, 6, 25)
    data = pd.DataFrame({"x": np.cos(times) - 0.5 * np.sin(times)}, times)
    fit = kl.fit(spring, data, fit_start=True)
    assert (fit.params["a"], fit.model.start["y"]) == pytest.approx((1, -0.5), rel=1e-3)
    found = kl.identify(spring, kl.simulate(fit.model, times), rule="simpson")
    assert found["a"] == pytest.approx(1, rel=1e-2)
    with pytest.raises(ValueError, match="no logarithm"):
        kl.fit(spring, data, scale="log")


def test_a_driven_model_is_fitted_and_identified():
    rain = pd.Series([3.0, 0, 5, 1, 2, 4])
    filling = kl.Model({x: a * kl.driver(rain)}, {"a": 1}, {"x": 1})
    data = pd.DataFrame({"x": 1 + 0.4 * np.append(0, rain.cumsum())})
    assert kl.fit(filling, data).params["a"] == pytest.approx(0.4, rel=1e-4)
    assert kl.identify(filling, data)["a"] == pytest.approx(0.4, rel=1e-4)
    with pytest.warns(UserWarning, match="table ends") as caught:
        kl.fit(filling, pd.DataFrame({"x": [1, 7, 8.6]}, [0, 6, 7]))
    assert len(caught) == 1


def test_runs_that_blow_up():
    model = kl.Model({x: a * x**2}, {"a": 0.19}, {"x": 1})
    data = kl.simulate(model, np.arange(6))
    assert kl.fit(model.with_params(a=0.1), data).params["a"] == pytest.approx(0.19, rel=1e-4)
    with pytest.raises(kl.SimulationError, match="first guess that runs.*blows up"):
        kl.fit(model.with_params(a=5), data, bounds={"a": (4, 6)})


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"free": ["q"]}, "Unknown parameter 'q'"),
        ({"free": []}, "nothing to fit"),
        ({"scale": "logs"}, "Did you mean 'log'"),
        ({"undercounts": "ignore"}, "keep, drop, at least"),
        ({"tries": 0}, "1 or more"),
        ({"fit_start": ["x"]}, "name its species in free"),
        ({"bounds": (0, 1)}, "dictionary"),
        ({"bounds": {"a": (2, 1)}}, "lowest, highest"),
        ({"bounds": {"x": (0, 1)}}, "Choices: a"),
        ({"bounds": {"x": (-1, 1)}, "fit_start": True}, "zero or more"),
        ({"data": DECAYED * 0, "scale": "log"}, "x in 2001 is 0.*linear"),
        ({"data": -DECAYED}, "x in 2001 is -"),
        ({"standard_errors": [1, 2]}, "a number or column for each species"),
        ({"standard_errors": {"y": 1}}, "needs a number for x"),
        ({"standard_errors": DECAYED[:3]}, "x in 2003 needs a standard error"),
        ({"standard_errors": 0}, "x in 2001 needs a standard error above zero"),
        ({"evidence": (0, 1)}, "dictionary"),
        ({"evidence": {"x": (0, 1)}}, "lowest, highest, leeway"),
        ({"evidence": {"x": (2, 1, 1)}}, "lowest, highest, leeway"),
        ({"evidence": {"x": (0, 1, 0)}}, "lowest, highest, leeway"),
        ({"evidence": {"q": (0, 1, 1)}}, "Choices: x, a"),
        ({"evidence": {"a": (0, 1, 1)}, "between": (2001, 2001)}, "size of a typical error"),
        ({"between": (2001, 2001), "fit_start": True}, "Too few counts"),
    ],
)
def test_bad_input_is_explained(options, advice):
    with pytest.raises(ValueError, match=advice):
        kl.fit(DECAY, **{"data": DECAYED, **options})


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.slow
def test_long_work_shows_a_bar_unless_told_not_to(hidden):
    code = "from kruger_engine.progress import *; import time; b = progress(9, 'runs')"
    code += "; time.sleep(2.1); b.update()"
    env = {k: v for k, v in os.environ.items() if k != "TQDM_DISABLE"}
    env |= {"TQDM_DISABLE": "1"} if hidden else {}
    shown = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, check=True)
    assert (b"1/9" in shown.stderr) != hidden
