"""A figure's tools, as a reader uses them: Fit, Test, the sweep, the log and the downloads."""

import io
import re
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_engine.explorer.page import spec_html
from kruger_engine.explorer.runs import run_spec
from tests.page_driver import drawn, import_modules

pytestmark = pytest.mark.browser
CENSUS, YEARS, THREE = kl.kruger_census(), (1974, 1987), ["r_x", "delta", "c"]
SLOWLY = 60_000  # milliseconds, for a search on a busy machine
HARVEST = "fish' = r*fish*(1 - fish/K) - quota\nr = 0.4\nK = 100\nquota = 5\nfish(0) = 100"


def figure(model, **setting):
    return spec_html({**run_spec(model, **setting), "open": True})


@pytest.fixture
def root(show):
    return show(figure(kl.stage("type2"), data=CENSUS, between=YEARS))


@pytest.fixture(scope="module")
def fitted():
    return kl.fit(kl.stage("type2"), CENSUS, THREE, between=YEARS)


def press(root, *names):
    for name in names:
        root.get_by_role("button", name=name, exact=True).press("Enter")


def tick(root, *names):
    for name in names:
        root.get_by_role("checkbox", name=name, exact=True).press("Space")


def outcome(root, words):
    message = root.locator(".kl-panel-news:visible")
    expect(message).to_contain_text(words, timeout=SLOWLY)
    return message.text_content()


def fit(root, *names):
    tick(root, *names)
    press(root, "Fit the ticked values")
    return outcome(root, "Fitted to")


def text(root):
    return root.get_by_label("Equations", exact=True).input_value()


def table(root, name):
    rows = root.get_by_role("group", name=name).locator("tbody tr")
    return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(c => c.textContent))")


def downloaded(root, button):
    with root.page.expect_download() as download:
        press(root, button)
    return download.value.path().read_bytes()


def test_a_fit_moves_the_curve_and_writes_values_that_can_be_undone(root, fitted):
    expect(root.locator(".kl-tools button:visible")).to_have_text(["Fit", "Test", "More tools"])
    before = text(root)
    press(root, "Fit", "Fit the ticked values")
    outcome(root, "Tick at least one")
    root.get_by_role("status").evaluate(
        """status => {
            window.seen = new Set();
            const observer = new MutationObserver(() => seen.add(status.textContent));
            observer.observe(status, {childList: true});
        }"""
    )
    assert f"RMSE {fitted.rmse:.3f} thousand, AICc {fitted.aicc:.1f}." in fit(root, *THREE)
    assert root.evaluate("() => seen.size") >= 3
    assert dict(kl.Model.from_text(text(root)).params) == pytest.approx(dict(fitted.params), 2e-3)
    assert [row[0] for row in table(root, "The fitted values")] == THREE
    press(root, "Undo the fit")
    assert text(root) == before

    fit(root)
    root.get_by_label("Equations", exact=True).fill(f"{text(root)}# my own remark\n")
    press(root, "Undo the fit")
    assert text(root) == f"{before}# my own remark\n"


@pytest.mark.parametrize("stop", ["the button", "an edit"])
def test_a_long_search_can_be_stopped(show, stop):
    root = show(figure(kl.stage("cropping"), data=CENSUS))
    press(root, "Fit", "Tick all")
    # A timer can fire only if the search lets the page have its turn.
    root.evaluate(
        """(root, stop) => {
            const button = root.querySelector(".kl-panel .kl-main");
            const box = root.querySelector("textarea");
            button.click();
            setTimeout(() => {
                if (stop === "the button") return button.click();
                box.value += "# mine";
                box.dispatchEvent(new Event("input"));
            });
        }""",
        stop,
    )
    outcome(root, "You stopped" if stop == "the button" else "as you changed the model")
    assert stop == "the button" or text(root) == f"{kl.stage('cropping').to_text()}# mine"


def test_doubts_and_refusals_are_in_words(show):
    model = kl.Model.from_text("x' = b - d - m*t\nb = 3\nd = 1\nm = 0.5\nx(0) = 0")
    root = show(figure(model, data=pd.DataFrame({"x": [0, 1, 3, 4, 8, 10.0]})))
    press(root, "Fit")
    for names in (["b", "d", "m"], []):  # the second fit begins on the bound, and keeps to it
        fit(root, *names)
        expect(root.locator(".kl-doubts")).to_contain_text("m sits on its lower bound, 0")
        expect(root.locator(".kl-doubts")).to_contain_text("b and d only make up for each other")
    root.get_by_text("Limits", exact=True).click()
    root.get_by_label("Lowest m").fill("-5")
    fit(root)
    assert kl.Model.from_text(text(root)).params["m"] < 0
    tick(root, "Log scale", "x(0)")
    press(root, "Fit the ticked values")
    outcome(root, "The count of x at 0 is 0, which has no logarithm")


def test_held_out_counts_and_the_backtest_go_into_the_log(root, fitted):
    press(root, "Fit")
    fit(root, *THREE)
    press(root, "Test")
    held = kl.rmse(fitted.model, CENSUS, (1988, 1994))
    still = np.sqrt(((CENSUS.loc[1988:] - CENSUS.loc[1987]) ** 2).mean(axis=None))
    assert table(root, "The scores")[1] == ["Held out, 1988 to 1994", f"{held:.2f}", f"{still:.2f}"]
    press(root, "Run the backtest")
    outcome(root, "1.62 for the model, and 1.69 for “no change”")
    press(root, "More tools", "Log")
    root.get_by_label("What did you change").fill('=HYPERLINK("x", "y")')
    press(root, "Add to the log", "Reset", "Fit")
    fit(root, "r_x", "K_x")
    press(root, "Log", "Add to the log")
    tick(root, "Compare model 1", "Compare model 2")
    expect(root.locator(".kl-log .kl-chart")).to_have_count(3)
    expect(root.locator(".kl-log")).to_contain_text("The AICc prefers model")

    first, second = pd.read_csv(io.BytesIO(downloaded(root, "Download as CSV"))).to_dict("records")
    assert first["note"] == '\'=HYPERLINK("x", "y")'
    scores = [first[name] for name in ("RMSE", "AICc", "held-out RMSE", "backtest RMSE")]
    assert scores == pytest.approx([fitted.rmse, fitted.aicc, held, 1.62], abs=0.01)
    assert np.isnan(second["backtest RMSE"]) and second["fitted"] == "delta c K_x"

    press(root, "Test")
    root.get_by_label("Hold out the counts after").select_option("1982")
    expect(root.get_by_role("status")).to_contain_text("1974 to 1982")
    expect(root).to_contain_text("your fit saw these counts")
    press(root, "Reset")
    expect(root.get_by_role("status")).to_contain_text("1974 to 1987")


@pytest.mark.parametrize("years", [22, 16], ids=["within the figure", "beyond its edge"])
def test_the_held_out_score_follows_a_slider(show, years):
    model = kl.stage("type2")
    root = show(figure(model, data=CENSUS, between=YEARS, years=years))
    press(root, "Test")
    root.get_by_role("slider").first.press("PageDown")
    moved = kl.Model.from_text(text(root))
    assert moved.params != model.params
    expected = [kl.rmse(moved, CENSUS, period) for period in (YEARS, (1988, 1994))]
    assert [float(row[1]) for row in table(root, "The scores")] == pytest.approx(expected, abs=0.01)


def test_a_measured_quantity_has_its_own_panel_and_score(show):
    text = "herd' = 0\nlion' = 0\nkills = 2*lion\nherd(0) = 10\nlion(0) = 1\nmeasured: kills"
    data = pd.DataFrame({"herd": [10, 13], "kills": [6, 6]})
    root = show(figure(kl.Model.from_text(text), data=data))
    expect(root.locator(".kl-time")).to_have_count(3)
    expect(root.get_by_role("status")).to_contain_text("herd 3.000 thousand and kills 4.000.")
    assert root.locator(".kl-charts").bounding_box()["height"] == 290 + 70


def test_a_sweep_finds_the_quota_at_which_a_fishery_tips(show):
    root = show(figure(kl.Model.from_text(HARVEST), years=50))
    expect(root.locator(".kl-tools button:visible")).to_have_text(["More tools"])
    press(root, "More tools", "Sweep")
    root.get_by_label("Vary").select_option("quota")
    for label, value in [("From", "1"), ("To", "15"), ("Runs", "8")]:
        root.get_by_label(label, exact=True).fill(value)
    press(root, "Run the sweep")
    outcome(root, "fish settles when quota is 1 to 9 and dies out when quota is 11 to 15")
    swept = pd.read_csv(io.BytesIO(downloaded(root, "Sweep as CSV")), index_col="quota")
    levels = [
        50 + np.sqrt(max(2500 - 250 * quota, 0)) if quota < 10 else 0 for quota in swept.index
    ]
    assert list(swept["fish long-run low"]) == pytest.approx(levels)


def test_a_sweep_refits_as_a_profile_does(root, fitted):
    press(root, "Fit")
    fit(root, *THREE)
    press(root, "More tools", "Sweep")
    root.get_by_label("Vary").select_option("delta")
    root.get_by_label("Runs", exact=True).fill("3")
    press(root, "Run the sweep")
    outcome(root, "With r_x and c refitted")
    rows = table(root, "The sweep, run by run")
    right = fitted.profile("delta", [float(row[0]) for row in rows])["sum of squares"]
    assert [float(row[-1]) for row in rows] == pytest.approx(list(np.sqrt(right / 28)), abs=0.006)


def test_the_run_and_the_figure_are_downloaded(root):
    press(root, "More tools", "Download")
    run = pd.read_csv(io.BytesIO(downloaded(root, "Run as CSV")), index_col="Year")
    right = kl.simulate(kl.stage("type2"), run.index - 1972)
    np.testing.assert_allclose(run.iloc[:, :3], right, atol=1e-4)
    assert list(run["zebra counted (thousands)"].dropna()) == list(CENSUS["zebra"].dropna())
    drawing = ElementTree.fromstring(downloaded(root, "Figure as SVG"))
    assert {"wildebeest", "Year"} < set(drawing.itertext())
    dots = plt.imread(io.BytesIO(downloaded(root, "Figure as PNG")))[..., :3]
    blue = plt.matplotlib.colors.to_rgb(kl.colour("wildebeest"))
    assert (abs(dots - blue).max(axis=-1) < 0.01).sum() > 1000 and dots[0, 0].min() == 1


def test_a_page_can_mount_a_figure_with_its_own_log_and_replace_the_counts(browser, tmp_path):
    (tmp_path / "page.html").write_text("<div class='kl-explorer'></div>")
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    model, root = kl.Model.from_text(HARVEST), page.locator(".kl-explorer")
    first, second = (run_spec(model, data=pd.DataFrame({"fish": [100, 90, n]})) for n in (80, 70))
    import_modules(page, "explorer/mounting")
    root.evaluate("(root, spec) => void kruger.mount(root, spec, {open: true, log: 'park'})", first)
    root.get_by_label("Equations", exact=True).fill(HARVEST.replace("quota = 5", "quota = 9"))
    press(root, "Add to the log")
    curves = drawn(root)
    root.evaluate("(root, census) => root.explorer.setCounts(census)", second["census"])
    press(root, "Add to the log")
    np.testing.assert_array_equal(drawn(root), curves)
    early, late = root.evaluate("root => root.explorer.logEntries()")
    assert "quota = 9" in late["text"] and late["rmse"] > early["rmse"]
    assert page.evaluate("Object.keys(localStorage)") == ["kruger:log:park"]


def test_every_panel_fits_a_phone_and_passes_axe(root):
    root.page.set_viewport_size({"width": 390, "height": 844})
    press(root, "More tools", "Fit")
    fit(root, "r_x")
    for panel, button, words in [
        ("Fit", "Fit the ticked values", "Fitted"),
        ("Test", "Run the backtest", "Pooled"),
        ("Sweep", "Run the sweep", re.compile("refitted,")),
    ]:
        if panel != "Fit":
            press(root, panel, button)
        outcome(root, words)
        assert root.page.evaluate("document.documentElement.scrollWidth") <= 390
        options = {"runOnly": ["wcag2a", "wcag2aa"], "resultTypes": ["violations"]}
        found = Axe().run(root.page, context=".kl-panel:not([hidden])", options=options)
        assert not found.violations_count, found.generate_report()
