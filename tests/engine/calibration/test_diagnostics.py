"""A fit claims no more than the counts show, and a wild first guess does not hold it up."""

import numpy as np
import pandas as pd
import pytest

import kruger_lib as kl
from kruger_engine.calibration.misfit import Misfit

pytestmark = pytest.mark.filterwarnings("error")
read = kl.Model.from_text
LOGISTIC = read("x' = r*x*(1 - x/K); r = 0.4; K = 100; x(0) = 3")
NET = read("x' = (b - d)*x*(1 - x/K); b = 0.5; d = 0.1; K = 90; x(0) = 3")
EXACT = kl.simulate(LOGISTIC, np.arange(20.0))
NOISY = EXACT + np.random.default_rng(0).normal(0, 1, (20, 1))
SIR = read("S' = -b*S*I; I' = b*S*I - g*I; b = 0.004335; g = 0.472; S(0) = 398; I(0) = 2")
ILL = pd.DataFrame({"I": [2, 7, 19, 55, 118, 160, 141, 104, 69, 44, 27, 16]})


def doubtful_fit(model, **options):
    with pytest.warns(UserWarning, match="The fit"):
        return kl.fit(model, NOISY, **options)


@pytest.fixture
def work(monkeypatch):
    """The solver's work on each run of a search."""
    spent, run = [], Misfit.errors_and_work

    def counted(*arguments):
        errors, work = run(*arguments)
        spent.append(np.nan_to_num(work))
        return errors, work

    monkeypatch.setattr(Misfit, "errors_and_work", counted)
    return spent


@pytest.mark.parametrize("data", [EXACT, NOISY, NOISY[:8]])
def test_a_difference_is_found_and_its_parts_are_not(data):
    with pytest.warns(UserWarning, match="cannot tell b and d apart"):
        fit = kl.fit(NET, data)
    assert fit.params["b"] - fit.params["d"] == pytest.approx(0.4, rel=0.1)


def test_a_hidden_scale_is_named():
    model = read("x' = -k*x; seen = q*x; k = 0.3; q = 2; x(0) = 5\nmeasured: seen")
    with pytest.warns(UserWarning, match="cannot tell q and x apart"):
        kl.fit(model, kl.simulate(model, range(6))[["seen"]], fit_start=True)


def test_values_that_are_only_correlated_pass():
    assert not kl.fit(LOGISTIC, NOISY, fit_start=True).notes


def test_refits_spread_along_a_level_valley():
    fit = doubtful_fit(NET)
    with pytest.warns(UserWarning, match="cannot tell b and d apart"):
        refits = fit.bootstrap(28)
    low, high = refits["b"].quantile([0.05, 0.95])
    assert high > 2.5 * low
    alone = kl.fit(LOGISTIC, NOISY).bootstrap(28)
    assert (refits["b"] - refits["d"]).std() == pytest.approx(alone["r"].std(), rel=0.05)
    assert refits["K"].std() == pytest.approx(alone["K"].std(), rel=0.05)


def test_a_value_without_effect_or_on_a_bound_gets_no_narrow_interval():
    idle = read("x' = r*x*(1 - x/100); y' = -m*y; r = 0.4; m = 1; x(0) = 3; y(0) = 1")
    fit = doubtful_fit(idle)
    with pytest.warns(UserWarning, match="cannot fix m"):
        refits = fit.bootstrap(14)
    assert refits["m"].max() > 8 * refits["m"].min()
    fit = doubtful_fit(LOGISTIC.with_params(K=80), bounds={"K": (0, 90)})
    assert np.ptp(fit.bootstrap(14)["K"]) > 1


@pytest.mark.parametrize("guess", [(0.1, 0.1), (0.43, 0.47), (0.0043, 47), (0.43, 47)])
def test_a_guess_that_is_far_too_large_recovers(guess, work):
    fit = kl.fit(SIR.with_params(b=guess[0], g=guess[1]), ILL)
    assert fit.params.tolist() == pytest.approx([0.004335, 0.472], rel=2e-3)
    assert sum(work) < 5e5


def test_an_ordinary_guess_is_not_taken_for_a_wild_one(work):
    free = ["r_x", "delta", "c", "crop"]
    fit = kl.fit(kl.stage("cropping"), kl.kruger_census(), free, between=(1974, 1987))
    assert fit.rmse == pytest.approx(0.58, abs=0.005)
    assert sum(work) < 5e5


@pytest.mark.slow
def test_a_search_that_is_lost_gives_up(work):
    with pytest.warns(UserWarning, match="The fit"):
        fit = kl.fit(SIR.with_params(b=1, g=0.1), ILL, bounds={"b": (0.5, None)})
    assert "flat line" in repr(fit) and sum(work) < 2.5e6


def test_a_start_of_zero_is_explained_and_can_be_freed():
    data = pd.DataFrame({"x": [0, 3, 11, 30, 52, 61]})
    with pytest.warns(UserWarning) as caught:
        kl.fit(LOGISTIC.with_start(x=0), data)
    assert any("starts x at 0" in str(each.message) for each in caught)
    assert kl.fit(LOGISTIC.with_start(x=0), data, fit_start=True).rmse < 1


def test_a_column_that_matches_nothing_is_named():
    with pytest.warns(UserWarning, match="leaves out the counts of healthy,"):
        kl.fit(SIR, ILL.assign(healthy=300, standard_error=1))
    assert "not scored: other" in repr(kl.fit(LOGISTIC, NOISY.assign(other=1)))
    driven = SIR.add_term("S", kl.driver(pd.Series(np.arange(12) / 100)))
    assert not kl.fit(driven, ILL.assign(arrivals=np.arange(12) / 100)).notes
