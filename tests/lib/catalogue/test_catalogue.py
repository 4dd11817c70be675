"""The stages against values calculated independently from Fay and Greeff's equations."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl

CENSUS = kl.kruger_census()
EARLY, LATE = (1974, 1987), (1988, 1994)


@pytest.mark.parametrize(
    ("name", "printed", "state", "pair", "real"),
    [
        ("mutualism", False, (5.95082, 0.61202, 6.04918), 0.05278 + 0.84463j, -0.10555),
        ("weighted", False, (7.34921, 0.64931, 8.06286), 0.06729 + 0.86907j, -0.13459),
        ("logistic", False, (7.33666, 0.34387, 8.07641), -0.05199 + 0.63216j, -0.37246),
        ("logistic", True, (5.79495, 0.37345, 6.20505), -0.04015 + 0.65953j, -0.29110),
        ("type2", False, (8.46073, 0.32230, 9.44081), -0.16435 + 0.61255j, -0.43251),
        ("type2", True, (7.56140, 0.65497, 8.36842), -0.11489 + 0.83691j, -0.14027),
    ],
)
def test_equilibrium(name, printed, state, pair, real):
    found = kl.coexistence(kl.stage(name, printed))
    assert found.state.tolist() == pytest.approx(state, abs=1e-5)
    assert found.eigenvalues == pytest.approx([pair, pair.conjugate(), real], abs=1e-5)
    assert found.kind == ("stable spiral" if pair.real < 0 else "unstable spiral")


@pytest.mark.parametrize(
    ("name", "early", "late"),
    [
        ("mutualism", 5.971, 8.240),
        ("weighted", 4.239, 8.491),
        ("logistic", 2.711, 3.589),
        ("type2", 1.983, 2.686),
        ("calving", 2.078, 2.597),
        ("cropping", 2.436, 2.669),
    ],
)
def test_scores(name, early, late):
    model = kl.stage(name)
    assert model.species == ("wildebeest", "lion", "zebra")
    assert kl.rmse(model, CENSUS, EARLY) == pytest.approx(early, abs=5e-4)
    assert kl.rmse(model, CENSUS, LATE) == pytest.approx(late, abs=5e-4)
    assert kl.rmse(model, CENSUS.loc[1988:]) == pytest.approx(late, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "time", "state"),
    [
        ("calving", 5, (8.32031, 0.25998, 8.76528)),
        ("calving", 10, (9.03051, 0.34901, 9.77721)),
        ("calving", 15, (8.63439, 0.31093, 9.29907)),
        ("calving", 22, (8.73897, 0.32657, 9.43551)),
        ("cropping", 5, (8.42496, 0.22340, 8.87776)),
        ("cropping", 10, (10.45416, 0.34845, 11.58618)),
        ("cropping", 15, (8.32249, 0.34330, 9.01923)),
        ("cropping", 22, (8.86886, 0.32694, 9.58305)),
    ],
)
def test_seasonal_runs(name, time, state):
    assert kl.simulate(kl.stage(name), [time]).iloc[0].tolist() == pytest.approx(state, abs=5e-5)


def test_births_without_the_factor_x():
    x, r_x = sp.symbols("wildebeest r_x")
    calving, cropping = (kl.stage(s).replace_term(x, r_x, r_x / x) for s in kl.STAGES[-2:])
    state = kl.simulate(calving, [10]).iloc[0].tolist()
    assert state == pytest.approx([7.63401, 0.20952, 11.67719], abs=5e-5)
    assert kl.rmse(calving, CENSUS, EARLY) == pytest.approx(1.484, abs=5e-4)
    for model, time in (cropping, 8.31), (kl.stage("cropping", printed=True), 7.99):
        extinctions = kl.simulate(model, [22]).attrs["extinctions"]
        assert extinctions == {"lion": pytest.approx(time, abs=0.005)}


@pytest.mark.parametrize(("m", "safe", "fatal"), [(0.5, 0.0938, 0.0940), (0.05, 0.0613, 0.0614)])
def test_extinction_threshold(m, safe, fatal):
    runs = [kl.simulate(kl.stage("cropping").with_params(m=m, crop=c), [22]) for c in (safe, fatal)]
    assert [list(run.attrs["extinctions"]) for run in runs] == [[], ["lion"]]


def test_hopf_bifurcation_then_fold():
    def kinds(crop):
        found = kl.equilibria(kl.stage("type2").add_term("lion", -crop))
        return [each.kind for each in found if (each.state > 0).all()]

    assert kinds(0.1098) == ["stable spiral", "saddle"]
    assert kinds(0.1099) == ["unstable spiral", "saddle"]
    assert (len(kinds(0.2877)), len(kinds(0.2879))) == (2, 0)


def test_nomads_hold_the_lions_at_their_threshold():
    lions = kl.simulate(kl.stage("cropping"), np.arange(0, 22, 0.001))["lion"]
    assert 0.001 * (abs(lions - 0.3) < 1e-6).sum() == pytest.approx(0.6, abs=0.07)


def test_census():
    assert kl.kruger_census(since=1968).shape == (24, 2)
    assert CENSUS.loc[1972].tolist() == [10.6, 10.5] and 1973 not in CENSUS.index
    assert CENSUS.attrs["undercounts"] == {"wildebeest": [1975], "zebra": [1983]}
    early, late = CENSUS.loc[1974:1987], CENSUS.loc[1988:]
    assert np.sqrt(((early - early.mean()) ** 2).mean(axis=None)) == pytest.approx(1.809, abs=5e-4)
    misses = late - CENSUS.loc[1987]
    assert np.sqrt((misses**2).mean(axis=None)) == pytest.approx(0.633, abs=5e-4)


def test_scoring_your_own_table():
    model = kl.Model({"hare": 1}, start={"hare": 0})
    data = pd.DataFrame({"hare": [0, 4, np.nan, -1], "note": "x"}, index=[1900, 1901, 1902, 1903])
    assert kl.residuals(model, data)["hare"].tolist() == pytest.approx([3, np.nan, -4], nan_ok=True)
    assert kl.rmse(model, data) == pytest.approx(12.5**0.5)
    assert kl.rmse(model, data, (1900, 1900), t0=1898) == pytest.approx(2)


@pytest.mark.parametrize(
    ("data", "between", "message"),
    [
        (CENSUS.rename(columns=str.upper), None, "No column"),
        (CENSUS, (2, 15), "cover 1972 to 1994"),
        (kl.kruger_census(1968), (1968, 1980), "starts in 1972"),
        (CENSUS.assign(zebra="many"), None, "must be numbers"),
        ([1, 2], None, "must be a table"),
    ],
)
def test_scoring_errors(data, between, message):
    with pytest.raises(ValueError, match=message):
        kl.rmse(kl.stage("logistic"), data, between)
