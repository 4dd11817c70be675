"""Identification reproduces the 2008 paper, and recovers parameters that we know."""

import numpy as np
import pytest
import sympy as sp

import kruger_lib as kl

x, y, z, r, h, k = sp.symbols("wildebeest lion zebra r h k")
a10, a11, a12, a13, a20, a21, a23, a30, a31, a32, a33 = UNKNOWNS = sp.symbols(
    "a10:14 a20 a21 a23 a30:34"
)
TABLE = kl.load_table("identification-2008")
MODEL = kl.Model(
    {
        x: x * (a10 - a11 * x - a12 * y + a13 * z),
        y: y * (-a20 + a21 * x + a23 * z),
        z: z * (a30 + a31 * x - a32 * y - a33 * z),
    },
    dict.fromkeys(UNKNOWNS, 0),
    TABLE.loc[0].to_dict(),
)
PRINTED = [0.4257, 0.0342, 0.8397, 0.0136, 1.5927, 0.1139, 0.0937, 0.3563, 0.0185, 0.7824, 0.028]


def test_the_papers_example():
    found = kl.identify(MODEL, TABLE)
    expected = [0.42609, 0.03441, 0.83909, 0.01375, 1.58146, 0.11103, 0.09494]
    assert found.tolist() == pytest.approx(
        [*expected, 0.35726, 0.01826, 0.78225, 0.02796], abs=6e-6
    )
    assert found.tolist() == pytest.approx(PRINTED, rel=0.026)
    steady = kl.coexistence(MODEL.with_params(**found)).state
    assert steady.tolist() == pytest.approx([7.3368, 0.3393, 8.0776], abs=6e-5)
    simpson = kl.identify(MODEL, TABLE, rule="simpson")
    assert simpson[["a10", "a20"]].tolist() == pytest.approx([0.40188, 1.49521], abs=6e-6)


def test_the_table_is_the_logistic_stage_cut_to_two_decimals():
    extra = kl.simulate(kl.stage("logistic").with_start(**MODEL.start), TABLE.index) - TABLE
    assert TABLE.shape == (16, 3) and ((extra >= 0) & (extra < 0.01)).all(axis=None)


@pytest.mark.parametrize(("rule", "gain"), [("trapezoid", 4), ("simpson", 16)])
def test_halving_the_step_gains_what_the_rule_promises(rule, gain):
    growth = kl.Model({x: r * x}, {"r": 0.5}, {x: 1})
    runs = [kl.simulate(growth, np.linspace(0, 8, rows)) for rows in (17, 33)]
    coarse, fine = (kl.identify(growth, run, rule=rule)["r"] - 0.5 for run in runs)
    assert coarse / fine == pytest.approx(gain, rel=0.2)


def test_shared_and_fixed_parameters_on_uneven_unsorted_years():
    model = kl.stage("type2")
    run = kl.simulate(model, np.linspace(0, 4, 120) ** 2)[::-1]
    found = kl.identify(model.with_params(a_x=9, delta=9), run, ["a_x", "delta"], rule="simpson")
    assert found.to_dict() == pytest.approx({"a_x": 0.81, "delta": 1.5}, rel=1e-4)


@pytest.mark.parametrize("rule", ["trapezoid", "simpson"])
def test_a_season_between_censuses_is_not_missed(rule):
    season = sp.Piecewise((1, (kl.t > 2.3) & (kl.t < 2.4)), (0, True))
    model = kl.Model({x: r - h * season}, {"r": 0.2, "h": 5}, {x: 3})
    run = kl.simulate(model, range(6)).rename(lambda time: 1990 + time)
    expected = pytest.approx({"r": 0.2, "h": 5}, rel=1e-3)
    assert kl.identify(model, run, rule=rule).to_dict() == expected
    assert kl.identify(model, run.loc[1991:], rule=rule, t0=1990).to_dict() == expected
    run.attrs["t0"] = 1990
    assert kl.identify(model, run.loc[1991:], rule=rule).to_dict() == expected


def test_units_do_not_matter():
    thousands, animals = kl.identify(MODEL, TABLE), kl.identify(MODEL, 1000 * TABLE)
    assert 1000 * animals["a21"] == pytest.approx(thousands["a21"])
    assert animals.attrs["condition"] == pytest.approx(thousands.attrs["condition"])


def test_gaps_are_announced():
    holed = TABLE.copy()
    holed.loc[5, "lion"] = np.nan
    with pytest.warns(UserWarning, match="gap: 5"):
        assert kl.identify(MODEL, holed).equals(kl.identify(MODEL, TABLE.drop(5)))


@pytest.mark.parametrize(
    ("model", "data", "options", "message"),
    [
        (MODEL, kl.kruger_census(), {}, "no counts of lion"),
        (kl.stage("logistic"), TABLE, {}, "not linear in r_x, K_x"),
        (kl.stage("cropping"), TABLE, {"free": "t_on"}, "not linear in t_on"),
        (MODEL, TABLE[:4], {}, "Too few rows.*at least 5"),
        (MODEL, TABLE[:1], {}, "Too few rows"),
        (MODEL, TABLE.assign(lion=0.3), {}, "cannot determine a10, a12, a30, a32"),
        (MODEL.add_term(x, h * x, h=0), TABLE, {}, "cannot determine a10, h:"),
        (MODEL, TABLE.rename({1: 0}), {}, "two rows"),
        (MODEL, -TABLE, {}, "negative"),
        (kl.Model({x: k / x}, {k: 1}, {x: 1}), 0 * TABLE, {}, "zero"),
        (MODEL, TABLE, {"free": ["a22"]}, "Unknown parameter"),
        (MODEL, TABLE, {"rule": "simson"}, "Did you mean 'simpson'"),
    ],
)
def test_messages(model, data, options, message):
    with pytest.raises(ValueError, match=message):
        kl.identify(model, data, **options)


def test_an_unknown_table_lists_the_known():
    with pytest.raises(ValueError, match="Choices: .*identification-2008"):
        kl.load_table("../pyproject")
