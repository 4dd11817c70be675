"""Explorers in a browser, one at a time on a bare page."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from playwright.sync_api import expect

import kruger_lib as kl
from tests.page_driver import drawn, html_of, move

pytestmark = pytest.mark.browser
x, a, h, on = sp.symbols("x a h on")


def python_line(root):
    return root.get_by_label("The settings as Python").input_value()


def test_score_extinction_copy_and_reset_by_keyboard(show):
    model, census = kl.stage("cropping"), kl.kruger_census()
    sliders = {"crop": (0, 0.12), "lion": (0.1, 1)}
    explorer = kl.explore(model, sliders, data=census, between=(1974, 1987))
    root = show(html_of(explorer))
    status, keyboard = root.get_by_role("status"), root.page.keyboard
    expect(status).to_have_text("RMSE, 1974 to 1987: 2.436 thousand.")
    expect(root.locator(".kl-phase .kl-faint")).to_have_count(1)
    reference = root.locator(".kl-phase .kl-faint").get_attribute("d")
    assert root.locator(".kl-phase .kl-line:not(.kl-faint)").get_attribute("d") == reference

    root.get_by_role("slider", name="crop").press("End")
    in_python = explorer._view.draw({"crop": 0.12, "lion": 0.5})[1]
    assert "lion population reaches zero" in in_python
    expect(status).to_have_text(in_python)
    assert python_line(root) == "model.with_params(crop=0.12).with_start(lion=0.5)"

    for key in (*["Tab"] * 6, "Enter"):
        keyboard.press(key)
    expect(root.get_by_role("button", name="Copied")).to_be_visible()
    root.evaluate("root => root.after(document.createElement('textarea'))")
    root.page.locator("textarea").press("ControlOrMeta+v")
    assert "\ncrop = 0.12 " in root.page.locator("textarea").input_value()

    root.get_by_role("button", name="Reset").press("Enter")
    expect(status).to_contain_text("2.436")
    expect(root.get_by_role("slider", name="crop")).to_have_value("0.055")


def test_a_switch_and_a_blow_up(show):
    model = kl.Model({x: on * x**2 - a * x}, {"on": 0, "a": 0.5}, {"x": 1})
    root = show(html_of(kl.explore(model, switches=["on"])))
    root.get_by_role("checkbox").check()
    expect(root.get_by_role("status")).to_contain_text("blows up near t = 1.386")
    assert python_line(root) == "model.with_params(on=1, a=0.5)"
    root.get_by_role("checkbox").uncheck()
    assert drawn(root)[0, -1] == pytest.approx(np.exp(-10))


def test_curves_with_gaps_and_switches(show):
    curves = {
        "type II": a * x / (1 + a * h * x),
        "root": sp.Min(sp.sqrt(x - 2), h),
        "log": sp.log(x),
    }
    explorer = kl.explore_curves(curves, (x, 0, 12), {"a": 1, "h": 0.5})
    root = show(html_of(explorer))
    move(root, {0: 2, 1: 1})
    np.testing.assert_allclose(drawn(root), explorer._view.heights({"a": 2, "h": 1}))
    assert python_line(root) == "dict(a=2, h=1)"


def test_each_setting_shows_its_own_frame(show):
    def draw(wide, tall):
        return plt.figure(figsize=(wide, tall))

    sliders = {"wide": [1, 3, 2], "tall": np.array([1, 2])}
    root = show(html_of(kl.explore_frames(draw, sliders, "A box.", start={"wide": 3})))
    size = "async image => (await image.decode(), [image.naturalWidth, image.naturalHeight])"
    assert root.locator(".kl-figure img").evaluate(size) == [270, 90]
    move(root, {0: 2, 1: 1})
    assert root.locator(".kl-figure img").evaluate(size) == [180, 180]
    assert python_line(root) == "dict(wide=2, tall=2)"


def test_an_explorer_in_a_fold_is_drawn_when_opened(show):
    root = show(
        f"<details><summary>More</summary>{html_of(kl.explore(kl.stage('type2')))}</details>"
    )
    root.locator("summary").click()
    expect(root.locator(".kl-phase .kl-faint")).to_be_visible()


@pytest.mark.parametrize(
    "name", ["</script><b>x</b>", "\"'><b>$x$ &amp; \\", "<!--<script>", "__proto__", "lambda"]
)
def test_names_and_labels_stay_text(show, name):
    prey, rate = sp.Symbol(f"{name} prey"), sp.Symbol(name)
    model = kl.Model({prey: -rate, x: -x}, {name: 1}, {prey: 2, x: 1}, labels={name: name})
    curves = kl.explore_curves({name: rate * x}, (x, 0, 1), {name: 1}, xlabel=name, ylabel=name)
    root = show(html_of(kl.explore(model)) + html_of(curves))
    expect(root.get_by_role("status")).to_contain_text(f"{name} prey population reaches zero")
    for selector in (".kl-name", ".kl-meaning"):
        expect(root.locator(selector)).to_have_text(name)
    expect(root.page.locator(".kl-curves text").last).to_have_text(name)
    assert root.page.locator("b").count() == 0
    move(root, {0: 2})
    assert eval(python_line(root), {"model": model}).params == {name: 2}
