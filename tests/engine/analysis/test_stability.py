"""Equilibria are all found, and named correctly."""

from itertools import combinations

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import kruger_lib as kl
from kruger_engine.analysis.stability import coexisting
from kruger_lib import t
from tests.engine.analysis.cases import CASES

x, y, z = sp.symbols("x y z")


def model(*rates):
    species = (x, y, z)[: len(rates)]
    return kl.Model(dict(zip(species, rates, strict=True)), start=dict.fromkeys(species, 1))


def found(*rates):
    return [(*e.state.round(5), e.kind) for e in kl.equilibria(model(*rates))]


@pytest.mark.parametrize("name", CASES)
def test_the_first_equilibria(name):
    text, expected = CASES[name]
    first = coexisting(kl.Model.from_text(text))[: len(expected)]
    assert [(e.kind, *e.state) for e in first] == [pytest.approx(e, abs=1e-6) for e in expected]


def test_one_species():
    assert found(x * (1 - x / 12)) == [(0, "unstable node"), (12, "stable node")]
    assert [e[0] for e in found(x * (x - 1e-3) * (1 - x / 1e6))] == [0, 1e-3, 1e6]
    assert found(x * (4 - x) - 3) == [(1, "unstable node"), (3, "stable node")]
    assert found(x * (4 - x) - 5) == []
    assert found(x * sp.log(7 / x))[-1] == (7, "stable node")
    assert found(x * sp.exp(-x)) == [(0, "unstable node")]


def test_an_infinite_slope_at_zero():
    empty = kl.equilibria(model(x * sp.log(7 / x) - x * y, y * (x - 2)))[0]
    assert (empty.eigenvalues.tolist(), empty.kind) == ([np.inf, -2], "saddle")
    assert found(-sp.sqrt(x)) == [(0, "stable node")]


def test_a_double_root_is_one_undecided_point():
    assert found(x * (4 - x) - 4) == [(2, "undecided")]


def test_lotka_volterra():
    assert found(x * (0.405 - 0.81 * y), y * (0.125 * x - 1.5)) == [
        (0, 0, "saddle"),
        (12, 0.5, "centre"),
    ]


def test_a_line_is_reported_once():
    lines = [e for e in found(x * (2 - x - y), y * (2 - x - y)) if e[2] == "line of equilibria"]
    assert len(lines) == 1 and lines[0][0] + lines[0][1] == pytest.approx(2, abs=1e-4)
    assert [e[-1] for e in found(-x * y, x * y - y)] == ["undecided", "line of equilibria"]


def test_a_population_held_at_a_switch():
    top_up = sp.Piecewise((5, x < 2), (0, True))
    assert found(top_up - x, x - y) == [(2, 2, "held at a switch")]
    assert kl.coexistence(model(top_up - x, x - y)).eigenvalues == pytest.approx([-1])
    assert found(top_up - 5 * x) == [(1, "stable node")]


@given(st.integers(0, 10**6))
def test_every_equilibrium_of_a_random_community_is_found(seed):
    generator = np.random.default_rng(seed)
    growth, effects = generator.uniform(-1, 2, 3), generator.uniform(-1, 0.5, (3, 3))
    exact = [np.zeros(3)]
    for present in (list(c) for size in (1, 2, 3) for c in combinations(range(3), size)):
        state = np.zeros(3)
        state[present] = np.linalg.solve(effects[np.ix_(present, present)], -growth[present])
        exact += [state] * bool((state[present] > 0).all())
    b, a = sp.symbols("b:3"), sp.Matrix(3, 3, sp.symbols("a:9"))
    rates = {s: s * (b[i] + a[i, :].dot([x, y, z])) for i, s in enumerate((x, y, z))}
    params = dict(zip([*b, *a], [*growth, *effects.flat], strict=True))
    states = [e.state for e in kl.equilibria(kl.Model(rates, params, dict.fromkeys(rates, 1)))]
    assert np.array(states) == pytest.approx(np.array(exact), rel=1e-7)


def test_a_seasonal_model_offers_its_average():
    with pytest.raises(ValueError, match="depend on time.*yearly_average"):
        kl.equilibria(kl.stage("calving"))
    assert kl.yearly_average(kl.stage("calving")) == kl.stage("type2")


def test_the_average_depends_on_the_year():
    harvest = model(sp.Piecewise((-x, (t > 4.75) & (t < 9)), (x**2, True)) + sp.sin(2 * sp.pi * t))
    assert kl.yearly_average(harvest) == model(x**2)
    assert kl.yearly_average(harvest, 4).rates["x"].subs(x, 2) == pytest.approx(2.5)
    with pytest.raises(ValueError, match="do not separate"):
        kl.yearly_average(model(sp.sin(x * t)))


def test_coexistence_must_be_unique():
    with pytest.raises(ValueError, match="has 2 equilibria"):
        kl.coexistence(model(x * (4 - x) - 3))


def test_a_conserved_total_picks_the_point_on_the_line():
    rates = {x: -0.0003 * x * y + 0.1 * y, y: 0.0003 * x * y - 0.1 * y}
    epidemic = kl.Model(rates, start={"x": 999, "y": 1})
    assert kl.coexistence(epidemic).state.tolist() == pytest.approx([1000 / 3, 2000 / 3])
    with pytest.raises(ValueError, match="no equilibria.*same total"):
        kl.coexistence(epidemic.with_start(x=99))


def test_a_weighted_total():
    dimers = kl.Model({x: 2 * (y - x**2), y: x**2 - y}, start={"x": 10, "y": 0})
    assert kl.coexistence(dimers).state.tolist() == pytest.approx([2, 4])


def test_a_small_power_has_a_finite_slope_at_zero():
    theta = sp.Symbol("theta")
    for power, params in ((0.02, {}), (theta, {"theta": 0.02})):
        growth = kl.Model({x: 0.8 * x * (1 - (x / 50) ** power)}, params, {"x": 1})
        assert [e.eigenvalues.item() for e in kl.equilibria(growth)] == pytest.approx([0.8, -0.016])


def test_signed_variables_are_sought_on_both_sides_of_zero():
    wells = kl.Model({x: y, y: x - x**3 - y / 4}, start={"x": 1, "y": 1}, signed=["x", "y"])
    assert [(*e.state.round(9), e.kind) for e in kl.equilibria(wells)] == [
        (0, 0, "saddle"),
        (-1, 0, "stable spiral"),
        (1, 0, "stable spiral"),
    ]


def test_rounding_and_tiny_thresholds_hold_a_population():
    assert found(x * (1 - x / 10) - 0.65 * sp.floor(x))[-1] == (4, "held at a switch")
    held = kl.coexistence(model(sp.Piecewise((1e-8, x < 1e-9), (0, True)) - x))
    assert (held.state.item(), held.kind) == (pytest.approx(1e-9, abs=1e-18), "held at a switch")


def test_a_slow_model_is_not_undecided():
    assert found(1e-8 * x * (1 - x / 12)) == [(0, "unstable node"), (12, "stable node")]


def test_the_average_of_a_driver_keeps_signs_and_units():
    rain = kl.driver({0: 1, 0.25: -3, 1: 7})
    options = {"start": {"x": -1}, "signed": ["x"], "units": {"population": "degrees"}}
    assert kl.yearly_average(kl.Model({x: rain * x}, **options)) == kl.Model({x: -2 * x}, **options)
