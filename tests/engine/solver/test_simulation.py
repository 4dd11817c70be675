"""`simulate` at random settings, and given bad input. Its fixed cases are in cases.py."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import example, given
from hypothesis import strategies as st

import kruger_lib as kl
from kruger_lib import t
from tests.engine.solver.cases import ANIMAL, RELAY, a, b, one, when, x, y


def run(rate, start, times, **params):
    return kl.simulate(one(rate, start, **params), times)


@given(st.floats(0.05, 3), st.floats(1, 50), st.floats(0.01, 60))
def test_logistic_growth_matches_its_closed_form(rate, capacity, start):
    times = np.linspace(0, 30, 7)
    exact = capacity / (1 + (capacity / start - 1) * np.exp(-rate * times))
    result = run(a * x * (1 - x / b), start, times, a=rate, b=capacity)
    assert result["x"].to_numpy() == pytest.approx(exact, abs=1e-6)


@given(st.floats(2, 30), st.floats(0.05, 2))
def test_lotka_volterra_keeps_its_invariant(prey, lions):
    rates = {x: 0.405 * x - 0.81 * x * y, y: -1.5 * y + 0.125 * x * y}
    u = kl.simulate(kl.Model(rates, start={"x": prey, "y": lions}), np.linspace(0, 200, 50))
    invariant = 0.125 * u.x - 1.5 * np.log(u.x) + 0.81 * u.y - 0.405 * np.log(u.y)
    assert np.ptp(invariant.to_numpy()) < 1e-7


@pytest.mark.slow
@given(st.lists(st.floats(0, 22), min_size=1, max_size=6))
def test_the_answer_does_not_depend_on_the_other_times_asked_for(times):
    model = kl.stage("cropping")
    sparse = kl.simulate(model, times)
    dense = kl.simulate(model, [*times, *np.linspace(0, 22, 89)])
    assert sparse.index.tolist() == times
    assert sparse.to_numpy() == pytest.approx(dense.to_numpy()[: len(times)], abs=1e-4)


@pytest.mark.slow
@given(st.floats(0, 0.4), st.floats(0, 0.3), st.floats(0, 2), st.floats(0, 1))
@example(0.05, 0.01, 0, 1e-300)
@example(0, 0, 0, 5e-324)
def test_no_population_goes_negative(crop, nomads, m, lions):
    model = kl.stage("cropping").with_params(crop=crop, nomads=nomads, m=m).with_start(lion=lions)
    assert (kl.simulate(model, np.linspace(0, 22, 100)) >= 0).all(axis=None)


@pytest.mark.slow
def test_a_switch_on_one_species_that_acts_on_another_holds_it_at_the_threshold():
    assert kl.simulate(RELAY, [60])["wildebeest"].item() == pytest.approx(9, abs=ANIMAL)


def test_one_time_needs_no_list():
    assert run(when(t > 0), 2, 1)["x"].tolist() == pytest.approx([3])


def test_a_function_that_cannot_be_simulated():
    with pytest.raises(ValueError, match="DiracDelta"):
        run(sp.DiracDelta(t - 1), 1, [2])


@pytest.mark.parametrize(
    ("times", "message"),
    [([], "list of years"), ("ten", "list of years"), ([[1]], "list"), ([-1], "negative"),
     ([np.nan], "NaN")],
)  # fmt: skip
def test_bad_times(times, message):
    with pytest.raises(ValueError, match=message):
        run(x, 1, times)


def test_early_times_keep_their_accuracy_in_a_very_long_run():
    assert run(-1e4 * x, 1, [1e-4, 1e10])["x"].tolist() == pytest.approx([np.exp(-1), 0])


def test_a_cull_may_take_a_signed_variable_below_zero():
    model = kl.Model({x: 0}, start={"x": 1}, signed=["x"])
    result = kl.simulate(model, [2], culls={"species": "x", "at": 1, "number": 3})
    assert (result["x"].item(), result.attrs["extinctions"]) == (-2, {})


def test_a_driver_from_a_census_starts_at_its_year():
    rain = pd.Series([1, 2, 4], [1971, 1972, 1973])
    rain.attrs["t0"] = 1972
    for series in (rain, rain.set_axis(rain.index - 1972)):
        assert run(kl.driver(series), 0, [2])["x"].item() == pytest.approx(6)


def test_a_driver_cannot_be_read_at_a_population():
    with pytest.raises(ValueError, match="table by time"):
        run(kl.driver({0: 1, 1: 2}).subs(t, x), 1, [1])
