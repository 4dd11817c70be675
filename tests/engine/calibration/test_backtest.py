"""A backtest scores the right counts, and never sees one after its origin."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl

pytestmark = pytest.mark.filterwarnings("error")
x, y, a = sp.symbols("x y a")
LINE = kl.Model({x: a}, {"a": 1}, {"x": 10})
BENT = pd.DataFrame({"x": [10, 12, 14, 16, 16, 16, 16]}, range(2000, 2007))


def test_scores_by_hand():
    scores = kl.backtest(LINE, BENT, ["a"], origins=[2002, 2003], horizon=2)
    assert scores.index.name == "origin" and list(scores) == ["model", "no change"]
    assert scores.to_numpy() == pytest.approx(np.sqrt([[2, 4], [10, 0]]), abs=1e-3)
    assert scores.attrs["values"][2003] == pytest.approx({"a": 2}, rel=1e-4)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"fit_start": True, "scale": "log"},
        {"between": (2001, 2006)},
        {"standard_errors": BENT / 10, "evidence": {"x": (0, 17, 1)}},
    ],
)
def test_no_fit_sees_a_later_count(options):
    spoilt = BENT.astype(float)
    spoilt.loc[2004:] *= 50
    true, other = (
        kl.backtest(LINE, data, ["a"], [2003, 2002], **options) for data in (BENT, spoilt[::-1])
    )
    assert true.attrs["values"] == other.attrs["values"] and not true.equals(other)


def test_nothing_free_and_gaps():
    pair = LINE.add_species(y, 0, 1)
    data = BENT.assign(y=[np.nan] * 4 + [9] * 3).astype(float)
    data.loc[2003, "x"] = np.nan
    scores = kl.backtest(pair, data, [], [2003], horizon=1)
    assert scores.loc[2003].tolist() == pytest.approx([2, 2])


def test_a_forecast_that_blows_up_is_infinitely_bad():
    model = kl.Model({x: a * x**2}, {"a": 0.1}, {"x": 1})
    data = pd.DataFrame({"x": [1, 1.25, 1 / 0.6, 2.5, 3, 3, 3]})
    with pytest.warns(UserWarning, match="From 3: The forecast failed"):
        assert kl.backtest(model, data, ["a"], [3])["model"].item() == np.inf


def test_the_doubts_of_all_fits_make_one_warning():
    with pytest.warns(UserWarning, match="upper bound of a.*1 more") as caught:
        scores = kl.backtest(LINE, BENT, ["a"], [2002, 2003], bounds={"a": (1, 1.9)})
    assert len(caught) == 1 and len(scores.attrs["notes"]) == 2


@pytest.mark.slow
def test_the_lion_cycle_over_eight_origins():
    free = ["r_x", "delta", "c"]
    scores = kl.backtest(kl.stage("type2"), kl.kruger_census(), free, range(1980, 1988))
    expected = [0.81, 0.66, 0.87, 1.67, 1.12, 2.13, 2.26, 2.32]
    assert scores["model"].tolist() == pytest.approx(expected, abs=0.01)
    assert np.sqrt((scores**2).mean()).tolist() == pytest.approx([1.62, 1.69], abs=0.006)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"origins": 2003}, "list of dates"),
        ({"origins": []}, "list of dates"),
        ({"origins": [3]}, "no counts up to the origin 3.*first is in 2000"),
        ({"origins": [2006]}, "no counts to forecast after 2006"),
        ({"origins": [2000]}, "From the origin 2000: No counts"),
        ({"horizon": 0}, "above 0"),
        ({"scales": "log"}, "Did you mean 'scale'"),
        ({"free": ["q"]}, "Unknown parameter"),
    ],
)
def test_bad_input_is_explained(options, advice):
    with pytest.raises(ValueError, match=advice):
        kl.backtest(LINE, BENT, **{"free": ["a"], "origins": [2003], **options})
