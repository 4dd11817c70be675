"""A forecast agrees with the same model written as one large normal distribution."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kruger_lib as kl

pytestmark = pytest.mark.filterwarnings("error", "ignore:The fit")
GROWTH = kl.Model.from_text("x' = r*x\nr = 0.1\nx(0) = 10")
STILL = kl.Model({"x": 0}, start={"x": 10})
YEARS = np.arange(1.0, 16)


def invented(times, shock=0.05, miscount=0.07, rate=0.08, seed=0):
    """Counts of a herd that grows from 10 in the year 2000."""
    generator = np.random.default_rng(seed)
    drift = np.cumsum(generator.normal(0, shock * np.sqrt(np.diff(times, prepend=0))))
    logs = rate * times + drift + generator.normal(0, miscount, len(times))
    return pd.DataFrame({"x": 10 * np.exp([0, *logs])}, 2000 + np.append(0, times))


def by_matrices(data, ahead, level):
    """Generalised least squares for GROWTH, which is a straight line in logs. It has no filter."""
    counts = data["x"].iloc[1:].dropna()
    t, y = counts.index.to_numpy() - 2000, np.log(counts.to_numpy() / 10)
    usual, freedom = np.median(np.diff(np.union1d(0, t))), len(t) - 1
    shares = np.linspace(0.025, 0.975, 20)

    def solved(share):
        def covariance(a, b):
            return 1 - share + share**2 * np.minimum.outer(a, b) / usual

        inverse = np.linalg.inv(covariance(t, t) + (1 - share) * np.eye(len(t)))
        information = t @ inverse @ t
        rate = t @ inverse @ y / information
        squares = (y - rate * t) @ inverse @ (y - rate * t)
        likelihood = np.sqrt(np.linalg.det(inverse) / information / squares**freedom)
        carried = covariance(ahead, t) @ inverse
        left = np.diag(covariance(ahead, ahead) - carried @ covariance(t, ahead)) + 1 - share
        variance = squares / freedom * (left + (ahead - carried @ t) ** 2 / information)
        return likelihood, rate, carried, variance

    weights, _, carried, variances = map(np.array, zip(*map(solved, shares), strict=True))
    weights /= weights.sum()
    rate = solved(weights @ shares)[1]
    middles = rate * ahead + carried @ (y - rate * t)
    middle = weights @ middles
    spread = np.sqrt(weights @ (variances + (middles - middle) ** 2))
    edges = middle + np.outer(stats.t.ppf([0.5 - level / 2, 0.5, 0.5 + level / 2], freedom), spread)
    return 10 * np.exp(edges.T), weights @ shares, rate


@pytest.mark.parametrize(
    ("times", "level"),
    [(YEARS, 0.9), ([0.5, 2, 2.5, 5, 9, 9.25, 12], 0.9), (YEARS[:8].repeat(2), 0.5)],
    ids=["yearly", "uneven", "replicates"],
)
def test_against_generalised_least_squares(times, level):
    data = invented(np.array(times))
    data.iloc[3] = np.nan
    ahead = max(times) + np.array([0, 1, 7.5])
    right, share, rate = by_matrices(data, ahead, level)
    bands = kl.forecast(GROWTH, data, ["r"], 2000 + ahead, level)
    assert list(bands) == [("low", "x"), ("middle", "x"), ("high", "x")]
    assert bands.to_numpy() == pytest.approx(right, rel=1e-3)
    assert bands.attrs["share"] == pytest.approx(share, abs=1e-3)
    assert bands.attrs["values"] == pytest.approx({"r": rate}, rel=1e-3)


@pytest.mark.parametrize(("shock", "miscount", "share"), [(0, 7, 0), (5, 7, 0.5), (7, 0, 1)])
def test_a_long_series_shows_its_share(shock, miscount, share):
    data = invented(np.arange(1.0, 501), shock / 100, miscount / 100, rate=0)
    assert kl.forecast(STILL, data, [], 2501).attrs["share"] == pytest.approx(share, abs=0.08)


def test_a_short_series_keeps_about_half():
    shares = [kl.forecast(STILL, invented(YEARS[:2], seed=s), [], 2003).attrs for s in range(5)]
    assert [each["share"] for each in shares] == pytest.approx([0.5] * 5, abs=0.12)


def test_a_random_walk_starts_from_its_last_count_and_widens_as_a_root():
    data = invented(np.arange(1.0, 501), miscount=0, rate=0)
    logs = np.log(kl.forecast(STILL, data, [], [2504, 2516]).xs("x", axis=1, level=1))
    assert logs["middle"].to_numpy() == pytest.approx(np.log(data["x"].iloc[-1]), abs=0.005)
    reach = (logs["high"] - logs["middle"]).to_numpy()
    assert reach == pytest.approx(1.645 * 0.05 * np.array([2, 4]), rel=0.07)


@pytest.mark.parametrize(("size", "pace"), [(1e-6, 1), (1e7, 1), (1, 365)])
def test_the_units_do_not_matter(size, pace):
    data = invented(YEARS)
    usual = kl.forecast(GROWTH, data, ["r"], [2016, 2020])
    model = GROWTH.with_start(x=10 * size).with_params(r=0.1 / pace)
    other = (size * data).set_axis((data.index - 2000) * pace)
    bands = kl.forecast(model, other, ["r"], [16 * pace, 20 * pace])
    assert bands.to_numpy() == pytest.approx(size * usual.to_numpy(), rel=1e-3)


def test_times_and_rows_may_come_in_any_order():
    data = invented(YEARS)
    usual = kl.forecast(GROWTH, data, ["r"], range(2000, 2021))
    bands = kl.forecast(GROWTH, data[::-1], ["r"], [2020, 2003, 2020])
    assert list(bands.index) == [2020, 2003, 2020]
    assert bands.to_numpy() == pytest.approx(usual.loc[[2020, 2003, 2020]].to_numpy(), rel=1e-4)


def test_an_index_of_an_uncounted_stock_is_forecast_as_the_stock_would_be():
    data = invented(YEARS)
    index = kl.Model.from_text("B' = r*B\nx = q*B\nr = 0.1\nq = 0.01\nB(0) = 1000\nmeasured: x")
    data.iloc[0] = np.nan
    bands = kl.forecast(index, data, ["r"], [2016, 2020])
    right = by_matrices(data, np.array([16, 20]), 0.9)[0]
    assert bands.xs("x", axis=1, level=1).to_numpy() == pytest.approx(right, rel=1e-3)
    run = 1000 * np.exp(bands.attrs["values"]["r"] * np.array([16, 20]))
    assert bands["middle"]["B"].to_numpy() == pytest.approx(run, rel=1e-4)
    assert (bands["low"] < bands["middle"]).all(axis=None)


def test_a_summed_quantity_is_forecast_since_the_row_before():
    model = kl.Model.from_text("x' = r*x\nborn = r*x\nr = 0.1\nx(0) = 10\nsummed: born")
    weeks = np.arange(0, 50, 7)
    data = pd.DataFrame({"born": np.diff(10 * np.exp(0.05 * weeks), prepend=np.nan)}, weeks)
    bands = kl.forecast(model, data, ["r"], [45.5, 56, 70])
    right = 10 * (np.exp(0.05 * np.array([45.5, 56, 70])) - np.exp(0.05 * np.array([38.5, 49, 56])))
    for edge in ("low", "middle", "high"):
        assert bands[edge]["born"].to_numpy() == pytest.approx(right, rel=1e-3)


def test_a_roughly_counted_species_has_the_wider_band():
    model = kl.Model({"x": 0, "y": 0}, start={"x": 10, "y": 10})
    years = np.arange(1.0, 101)
    data = invented(years, 0.02, 0.03, 0).assign(y=invented(years, 0.06, 0.09, 0)["x"])
    bands = np.log(kl.forecast(model, data, [], 2101)).iloc[0]
    width = bands["high"] - bands["low"]
    assert width["y"] / width["x"] == pytest.approx(3, rel=0.1)


def test_values_that_only_make_up_for_each_other_do_not_widen_the_band():
    data = invented(YEARS)
    both = kl.Model.from_text("x' = (b - d)*x\nb = 0.3\nd = 0.2\nx(0) = 10")
    usual = kl.forecast(GROWTH, data, ["r"], [2020]).to_numpy()
    assert kl.forecast(both, data, None, [2020]).to_numpy() == pytest.approx(usual, rel=0.02)


def test_a_value_that_acts_only_later_is_named_and_widens_the_band():
    model = kl.Model.from_text("x' = r*x - h*x*[t > 16]\nr = 0.1\nh = 0.1\nx(0) = 10")
    with pytest.warns(UserWarning, match="cannot find h"):
        bands = kl.forecast(model, invented(YEARS), None, [2016, 2020])
    before, after = (bands["high"] / bands["low"])["x"]
    assert before < 2 and after > 100


def test_a_free_start_is_fitted_and_a_signed_variable_has_no_band():
    model = kl.Model.from_text("x' = r*x\nv' = -1\nr = 0.1\nx(0) = 3\nv(0) = 1\nsigned: v")
    bands = kl.forecast(model, invented(YEARS, 0, 0), ["r", "x"], [2020]).iloc[0]
    assert bands["middle"].tolist() == pytest.approx([10 * np.exp(1.6), -19], rel=1e-4)
    assert bands["high"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    "times",
    [["2024-03-08"], pd.date_range("2024-03-08", periods=1), [2024 + 67 / 366], [7]],
    ids=["text", "timestamps", "years", "days"],
)
def test_a_table_of_dates_with_a_model_in_days(times):
    rows = [f"2024-03-0{day + 1},{10 * 2**day}" for day in range(5)]
    data = kl.read_census("\n".join(["date,x", *rows]).encode())
    model = kl.Model.from_text("x' = r*x\nr = 0.5\nx(0) = 10\ntime: days")
    bands = kl.forecast(model, data, ["r"], times)
    assert bands["middle"]["x"].to_dict() == pytest.approx({times[0]: 1280}, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"data": invented(YEARS).replace(invented(YEARS).iloc[4, 0], 0)}, "x in 2004 is 0. A for"),
        ({"data": -invented(YEARS)}, "x in 2001 is -.*logarithms"),
        ({"data": invented(YEARS[:2])}, "2 counts after the start.*at least 3"),
        ({"model": GROWTH.add_term("x", -20), "free": []}, "run has x at 0 in 2001.*logarithms"),
        ({"model": kl.Model.from_text("x' = r*x - 99*[t > 15]\nr = 0.1\nx(0) = 10")}, "0 in 2020"),
        ({"times": [1, 2]}, "starts in 2000, so it cannot forecast 1"),
        *[({"times": bad}, "list of dates") for bad in ([], [np.nan], "soon", None, [[2020]])],
        *[({"level": bad}, "level") for bad in (0, 1, 90, np.nan, "high")],
        ({"free": ["s"]}, "parameter"),
    ],
)
def test_refusals(change, message):
    given = {"model": GROWTH, "data": invented(YEARS), "free": ["r"], "times": [2020]} | change
    with pytest.raises(ValueError, match=message):
        kl.forecast(**given)
