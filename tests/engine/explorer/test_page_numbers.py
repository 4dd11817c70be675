"""A slider's value can be typed, and a chart's values can be read."""

import numpy as np
import pytest
import sympy as sp
from playwright.sync_api import expect

import kruger_lib as kl
from tests.page_driver import drawn, html_of

pytestmark = pytest.mark.browser
x, a = sp.symbols("x a")


@pytest.fixture
def root(show):
    return show(html_of(kl.explore_curves({"arch": a * x * (10 - x)}, (x, 0, 10), {"a": 1})))


def enter(root, text):
    box = root.get_by_label("Value of a")
    box.fill(text)
    box.press("Enter")
    return box


@pytest.mark.parametrize("value", [12, 0.123456, -3, 2e-9])
def test_a_typed_value_is_used_exactly_and_the_range_follows(root, value):
    enter(root, str(value))
    assert np.abs(drawn(root)).max() == pytest.approx(25 * abs(value), rel=1e-4)
    slider = root.get_by_role("slider")
    assert float(slider.get_attribute("min")) <= value <= float(slider.get_attribute("max"))
    root.get_by_role("button", name="Reset").click()
    expect(slider).to_have_attribute("max", "2")


@pytest.mark.parametrize("text", ["", "1,5", "many", "1e999"])
def test_what_is_no_number_changes_nothing_and_says_so(root, text):
    assert "Type a number" in enter(root, text).evaluate("box => box.validationMessage")
    assert drawn(root).max() == pytest.approx(25, rel=1e-4)


def test_a_typed_value_goes_into_a_model_s_text(show):
    root = show(html_of(kl.explore(kl.Model({x: -a * x}, {"a": 1}, {"x": 1}))))
    enter(root, "12.5")
    assert "a = 12.5" in root.evaluate("root => root.explorer.text()")


def readout(root):
    pairs = (words.split(": ") for words in root.locator(".kl-readout text").all_text_contents())
    return [float(value) for _, value in pairs]


def test_pointing_and_the_arrow_keys_give_values(root):
    chart = root.locator(".kl-curves")
    chart.hover()
    across, up = readout(root)
    assert 4 < across < 6 and up == pytest.approx(across * (10 - across), abs=0.01)
    root.page.mouse.move(0, 0)
    assert readout(root) == []
    chart.press("End")
    assert readout(root) == [10, 0]
    chart.press("ArrowLeft")
    across, up = readout(root)
    assert 9.8 < across < 10 and up == pytest.approx(across * (10 - across), abs=0.01)
    expect(root.page.locator(".kl-spoken")).to_contain_text(f"arch: {up:g}")
