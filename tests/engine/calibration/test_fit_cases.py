"""`kl.fit` and the page's fit, against one table of cases. And the page's backtest and profile."""

import warnings

import numpy as np
import pandas as pd
import pytest

import kruger_lib as kl
from kruger_engine.explorer.runs import run_spec
from tests.page_driver import import_modules

from .fit_cases import CASES, check

WORDS = {"bound": "sits on", "no effect": "cannot find", "trade-off": "apart"}
FIT = """([spec, options]) => {
    const limits = new Map(options.bounds.map(([name, [low, high]]) => [name, {low, high}]));
    const misfit = kruger.misfitOf(kruger.readModel(spec.text), spec, {...options, limits});
    return kruger.finish(kruger.fit(misfit));
}"""
THREE = ["r_x", "delta", "c"]


@pytest.fixture(scope="module")
def page(browser):
    modules = (f"fitting/{name}" for name in ("misfit", "fit", "slices", "holding-out", "sweep"))
    return import_modules(browser.new_page(), "explorer/draft", *modules)


@pytest.mark.parametrize("name", CASES)
def test_python(name):
    case = CASES[name]
    errors = case.errors and pd.DataFrame({"y": case.errors}, index=case.data.index)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The fit")
        fit = kl.fit(
            case.model,
            case.data,
            case.values,
            scale=case.scale,
            bounds=case.bounds,
            standard_errors=errors,
        )
    check(case, {**fit.model.params, **fit.model.start}, fit.sum_of_squares, fit.aicc)
    assert len(fit.notes) == len(case.doubts)
    assert all(WORDS[kind] in note for kind, note in zip(case.doubts, fit.notes, strict=True))


@pytest.mark.browser
@pytest.mark.parametrize("name", CASES)
def test_page(page, name):
    case = CASES[name]
    spec = run_spec(case.model, data=case.data)
    if case.errors:
        spec["census"]["columns"][0]["errors"] = case.errors
    options = {"free": [*case.values], "isLog": case.scale == "log"}
    fit = page.evaluate(FIT, [spec, {**options, "bounds": [*case.bounds.items()]}])
    for values in (fit["values"], fit["written"]):
        check(case, dict(zip(case.values, values, strict=True)), fit["cost"], fit["aicc"])
    assert tuple(doubt["kind"] for doubt in fit["doubts"]) == case.doubts
    if case.spreads:
        assert fit["spreads"] == pytest.approx(case.spreads, rel=2e-3)


@pytest.mark.browser
def test_the_pages_backtest_is_pythons(page):
    model, census = kl.stage("type2"), kl.kruger_census()
    plan, found = page.evaluate(
        """([spec, free]) => {
            const model = kruger.readModel(spec.text), plan = kruger.usualPlan(model, spec);
            const {forecasts} = kruger.finish(kruger.backtest(model, spec, {free}, plan));
            return [plan, forecasts.map(each => [each.model, each.noChange])];
        }""",
        [run_spec(model, data=census, between=(1974, 1987)), THREE],
    )
    assert plan == {"first": 1980, "last": 1987, "horizon": 7}
    right = kl.backtest(model, census, THREE, range(1980, 1988))
    np.testing.assert_allclose(found, right, atol=0.005)


@pytest.mark.browser
def test_the_pages_profile_is_that_of_a_regression(page):
    """The 95% interval of a slope is 1.96 of its standard errors each way."""
    case = CASES["a free start"]
    _, covariance = np.polyfit(case.times, case.counts["y"], 1, cov=True)
    found = page.evaluate(
        """([spec, values]) => kruger.intervalOf(kruger.finish(
            kruger.profile(kruger.readModel(spec.text), spec, {free: ["y"]}, "a", values)))""",
        [run_spec(case.model, data=case.data), np.linspace(3, 9, 61).tolist()],
    )
    reach = 1.96 * np.sqrt(covariance[0, 0])
    assert found[1] == pytest.approx(case.values["a"] + reach, abs=0.1)
    assert found[0] == pytest.approx(case.values["a"] - reach, abs=0.005)
