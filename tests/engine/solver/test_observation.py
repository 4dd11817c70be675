"""Measured and summed quantities, and starts that are formulas, in Python and on the page."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_engine.solver.simulation import observe
from tests.page_driver import copied, drawn, html_of, import_modules

pytestmark = pytest.mark.filterwarnings("error")
x, k, q, K = sp.symbols("x k q K")
DECAY = (
    "x' = -lost; lost = k*x; seen = q*x; x(0) = K/2; k = 0.5; q = 3; K = 8\n"
    "measured: seen\nsummed: lost"
)
MODEL = kl.Model.from_text(DECAY)


def left(t):
    return 4 * np.exp(-0.5 * t)


def decay(t, since):
    return [left(t), 3 * left(t), left(since) - left(t)]


# A text, the times, the table's rows, and each time's columns, worked out by hand.
CASES = [
    (DECAY, [0, 1, 3], [0, 1, 3], [decay(0, 0), decay(1, 0), decay(3, 1)]),
    (DECAY, [3, 1, 3], [3, 1, 3], [decay(3, 1), decay(1, 0), decay(3, 1)]),
    (DECAY, [4], [-2, 1, 3, 4, 9], [decay(4, 3)]),
    (DECAY, [1, 3, 7], [2, 4], [decay(1, 0), decay(3, 1), decay(7, 5)]),
    ("x' = -1; f = -[x > 1]; x(0) = 2.5\nsummed: f", [1, 2], [1, 2], [[1.5, -1], [0.5, -0.5]]),
    (
        "x' = 1; f = x*effort; g = x*effort; effort = driver(0: 2, 1: 4); x(0) = 0\n"
        "measured: f\nsummed: g",
        [0.5, 1.5],
        [0.5, 1.5],
        [[0.5, 1, 0.25], [1.5, 6, 3.25]],
    ),
    ("x' = 0; f = max(x, t); x(0) = 1\nmeasured: f", [0, 2], [0, 2], [[1, 1], [1, 2]]),
]
OBSERVE = """([text, values, times, rows]) => {
    const model = kruger.varied(kruger.readModel(text), new Map(Object.entries(values)));
    return kruger.observe(model, times, rows).states;
}"""


@pytest.fixture
def on_page(browser):
    page = import_modules(browser.new_page(), "explorer/draft", "solver/observation")
    return lambda *case: np.array(page.evaluate(OBSERVE, list(case)))


@pytest.mark.parametrize(("text", "times", "rows", "expected"), CASES)
def test_columns(text, times, rows, expected):
    found = observe(kl.Model.from_text(text), times, rows=rows).states
    assert found == pytest.approx(np.array(expected), abs=1e-6)


@pytest.mark.browser
def test_columns_on_the_page(on_page):
    for text, times, rows, expected in CASES:
        assert on_page(text, {}, times, rows) == pytest.approx(np.array(expected), abs=1e-6)
    assert on_page(DECAY, {"K": 20}, [0], [0]).tolist() == [[10, 30, 0]]
    assert on_page(DECAY, {"K": 20, "x": 1}, [0], [0]).tolist() == [[1, 3, 0]]
    with pytest.raises(Exception, match="start of x is negative"):
        on_page(DECAY, {"K": -1}, [1], [1])
    with pytest.raises(Exception, match="f has no value at t = 0"):
        on_page("x' = 1; f = 1/x; x(0) = 0\nmeasured: f", {}, [0, 1], [1])


def test_a_model_in_symbols_is_the_same_and_survives_every_round_trip():
    model = kl.Model(
        {x: -k * x}, MODEL.params, {x: K / 2}, measured={"seen": q * x}, summed={"lost": k * x}
    )
    assert model == MODEL == kl.Model.from_text(model.to_text())
    assert pickle.loads(pickle.dumps(model)) == model != model.with_start(x=4)
    assert list(kl.simulate(model, [1])) == ["x", "seen", "lost"]
    assert r"\int" in model._repr_latex_() and r"x(0) = \frac{K}{2}" in model._repr_latex_()


def test_a_start_follows_its_parameters_until_it_is_given_a_number():
    assert MODEL.with_params(K=20).start == {"x": 10}
    assert MODEL.add_term(x, 1).with_params(K=20).start == {"x": 10}
    assert MODEL.with_start(x=q).with_params(q=7).start == {"x": 7}
    assert MODEL.with_start(x=1).params == {"k": 0.5, "q": 3}


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: MODEL.with_params(K=-1), "start of x is negative"),
        (lambda: MODEL.with_start(x=2 * x), "only parameters"),
        (lambda: kl.Model({x: 1}, {}, {x: 1}, measured={"x": 2 * x}), "used twice"),
        (lambda: kl.Model({x: 1}, {}, {x: 1}, summed=["x"]), "dictionary of formulas"),
        (lambda: kl.simulate(kl.Model({x: 1}, {}, {x: 0}, measured={"f": 1 / x}), [0]), "no value"),
        (lambda: kl.simulate(MODEL, [2], culls={"species": "lost", "at": 1, "share": 0.5}), "lost"),
        (lambda: kl.fit(MODEL, kl.simulate(MODEL, [0, 1, 2]), ["K", "x"]), "Free one of the two"),
    ],
)
def test_bad_input_is_explained(make, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        make()


def test_an_ensemble_has_the_columns_of_simulate():
    samples = pd.DataFrame({"K": np.linspace(-1, 9, 30), "q": np.linspace(1, 2, 30)})
    with pytest.warns(UserWarning, match="3 of 30 runs failed"):
        runs = kl.ensemble(MODEL, samples, [0, 3, 1])
    exact = [kl.simulate(MODEL.with_params(**row), [0, 3, 1]) for _, row in samples[3:].iterrows()]
    assert np.isnan(runs[:3]).all() and runs[3:] == pytest.approx(np.array(exact), abs=5e-3)
    assert kl.ensemble(MODEL, samples[3:].assign(x=1), [0])[:, 0, 0].tolist() == [1] * 27


def test_a_total_runs_from_the_row_before_even_if_that_is_blank_or_unscored():
    data = pd.DataFrame({"lost": [0, 9, np.nan, left(2) - left(4)]}, [2000, 2001, 2002, 2004])
    assert kl.rmse(MODEL, data, between=(2003, 2004)) < 1e-6
    assert kl.residuals(MODEL, data, between=(2000, 2004))["lost"].count() == 2


def test_the_first_row_is_scored_where_the_model_works_it_out():
    data = kl.simulate(MODEL, [0, 1])
    assert kl.residuals(MODEL, data).count().to_dict() == {"x": 2, "seen": 2, "lost": 1}
    assert kl.residuals(MODEL.with_start(x=4), data)["x"].count() == 1


def test_a_table_of_totals_starts_one_row_before_its_first():
    data = kl.simulate(MODEL, [2, 4, 6]).set_axis([2002, 2004, 2006])
    assert kl.rmse(MODEL, data[["lost"]]) < 1e-6 < kl.rmse(MODEL, data[["lost"]], t0=2002)
    assert kl.residuals(MODEL, data)["lost"].count() == 2


@pytest.mark.parametrize("column", ["seen", "lost"])
def test_fits_and_refits(column):
    data = kl.simulate(MODEL, np.arange(10.0))[[column]]
    data *= np.random.default_rng(0).lognormal(0, 0.01, (10, 1))
    guess = MODEL.with_params(k=0.2, K=3)
    fit = kl.fit(guess, data, ["k", "K"], scale="log", fit_start=True)
    assert fit.free == ("k", "K") and fit.model.start["x"] == fit.params["K"] / 2
    assert fit.params[["k", "K"]].tolist() == pytest.approx([0.5, 8], rel=0.02)
    refits = pickle.loads(pickle.dumps(fit)).bootstrap(20)
    assert refits.mean().tolist() == pytest.approx([0.5, 8], rel=0.02) and (refits.std() > 0).all()
    assert fit.profile("K", [7, 9])["worsening"].min() > 3.84
    assert kl.backtest(guess, data, ["k", "K"], [5], horizon=3)["model"].item() < 0.02


def test_a_drawn_total_passes_through_the_counts():
    data = kl.simulate(MODEL, [0, 2, 3, 6, 10])
    lines = [line for ax in kl.plot_run(MODEL, data) for line in ax.lines]
    curves = [
        np.interp(data.index, *each.get_data()) for each in lines if len(each.get_xdata()) > 9
    ]
    for name in data:
        assert any(np.allclose(curve, data[name], atol=1e-5) for curve in curves)


@pytest.mark.browser
def test_an_explorer_scores_draws_and_copies_them(show, capsys):
    data = kl.simulate(MODEL.with_params(K=9), [2, 4, 6, 8])[["seen", "lost"]]
    data.loc[4] = np.nan
    explorer = kl.explore(MODEL, data=data)
    root = show(html_of(explorer))
    score = f"{kl.rmse(MODEL, data):.3f}"
    assert score in explorer._text and score in root.locator(".kl-status").inner_text()
    assert drawn(root)[:, -1] == pytest.approx(decay(8, 6), abs=1e-6)
    exec(copied(root, "Copy as Python").replace("plt.show()", ""), {})
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(kl.rmse(MODEL, data))
