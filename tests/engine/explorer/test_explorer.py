"""Sliders as JupyterLab has them, and the HTML that they leave for the book."""

import html
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from IPython.core.formatters import DisplayFormatter

import kruger_lib as kl
from kruger_engine.explorer.controls import controls
from kruger_engine.explorer.trail import arrowheads, without_seasons
from tests.page_driver import html_of

x, a, on = sp.symbols("x a on")
DECAY = kl.Model({x: -on * a * x}, {"on": 1, "a": 0.5}, {"x": 4})


def python_line(explorer):
    return html.unescape(re.search('value="(.*?)"', explorer._python.value)[1])


def press_reset(explorer):
    explorer.children[-1].children[0].click()


def test_moving_copying_and_resetting():
    explorer = kl.explore(DECAY, ["a", "x"], switches=[on])
    first, page = bytes(explorer._image.value), html_of(explorer)
    pictures = {first}
    for name, value in {"a": 0.3, "x": 2, "on": False}.items():
        explorer._inputs[name].value = value
        pictures.add(bytes(explorer._image.value))
    assert len(pictures) == 4
    assert python_line(explorer) == "model.with_params(on=0, a=0.3).with_start(x=2)"
    assert html_of(explorer) == page
    press_reset(explorer)
    assert bytes(explorer._image.value) == first
    assert eval(python_line(explorer), {"model": DECAY}) == DECAY


def run_equations(explorer, text):
    explorer._equations.value = text
    explorer.children[2].children[0].children[2].click()


def test_equations_can_be_edited_in_a_notebook():
    explorer = kl.explore(DECAY, {"a": (0, 3)})
    first, page = bytes(explorer._image.value), html_of(explorer)
    text = explorer._equations.value + "\ny' = x - b*y\nb = 2\ny(0) = 1"
    run_equations(explorer, text + " +")
    assert "Line" in explorer._problem.value and bytes(explorer._image.value) == first
    run_equations(explorer, text)
    assert not explorer._problem.value and bytes(explorer._image.value) != first
    assert list(explorer._inputs) == ["b", "y", "a"] and explorer._inputs["a"].max == 3
    explorer._inputs["b"].value = 3
    assert eval(python_line(explorer)) == kl.Model.from_text(text).with_params(b=3)
    assert html_of(explorer) == page
    press_reset(explorer)
    assert bytes(explorer._image.value) == first and explorer._equations.value == text


def test_ipython_is_given_both_the_widget_and_the_html():
    formats = DisplayFormatter().format(kl.explore(DECAY))[0]
    assert {"application/vnd.jupyter.widget-view+json", "text/html"} < set(formats)


@pytest.mark.slow
def test_units_signs_and_cautions_reach_the_figure():
    text = "x' = y\ny' = -x\nx(0) = 2\ny(0) = 0\ntime: days\npopulation: volts\n"
    counts = pd.DataFrame({"x": [2, -1.999]}, index=[0, np.pi])
    explorer = kl.explore(kl.Model.from_text(text), data=counts)
    assert "held there" in explorer._text
    explorer = kl.explore(kl.Model.from_text(text + "signed: x, y"), {"y": (-1, 1)}, data=counts)
    (ax,) = explorer._view._figure._axes
    assert explorer._text == "RMSE, 3.14159 to 3.14159: 0.001 volts."
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (days)", "Value\n(volts)")
    assert ax.get_ylim()[0] < -2
    assert explorer._view.controls[0].label == "at the start (volts)"


def test_a_tiny_value_keeps_its_slider():
    slider = kl.explore(DECAY.with_params(a=3e-13), ["a"])._inputs["a"]
    assert (slider.min, slider.value, slider.max) == pytest.approx((6e-14, 3e-13, 6e-13), abs=1e-20)
    assert f"{slider.value:{slider.readout_format}}" == "3e-13"


def test_seasons_are_averaged_out_of_a_path_only_where_they_make_a_scribble():
    times = np.linspace(0, 10, 401)
    trend = np.column_stack([times, 2 * times])
    assert without_seasons(trend, 10, "years")[1] == ""
    average, word = without_seasons(trend + np.sin(2 * np.pi * times)[:, None], 10, "years")
    assert word == "year"
    np.testing.assert_allclose(average, trend[:-39] + (trend[39] - trend[0]) / 2)


def test_arrowheads_point_along_the_path():
    wing, tip = arrowheads(np.column_stack([np.arange(90.0, 0, -1), np.zeros(90)]))[:2]
    assert tip[0] < wing[0] and tip[1] == 0


def test_a_switch_is_not_also_a_slider_by_default():
    inputs = kl.explore(DECAY, switches="on")._inputs
    kinds = {name: type(each).__name__ for name, each in inputs.items()}
    assert kinds == {"on": "Checkbox", "a": "FloatSlider"}


def test_a_blow_up_is_a_message():
    explorer = kl.explore(DECAY, {"a": (-3, 1)})
    explorer._inputs["a"].value = -3
    assert "blows up" in explorer._status.value


@given(st.floats(-100, 100), st.floats(0, 50), st.floats(0.01, 50))
def test_a_slider_can_return_to_its_starting_value(value, below, above):
    (control,) = controls({"a": (value - below, value + above)}, {"a": value}, {})
    steps = (value - control.low) / control.step
    assert steps == pytest.approx(round(steps), abs=1e-6)
    assert control.low - 1e-9 <= value <= control.high + 1e-9


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: kl.explore(DECAY, ["aa"]), "Did you mean 'a'"),
        (lambda: kl.explore(DECAY, {"a": (1, 2)}), "include the starting value"),
        (lambda: kl.explore(DECAY, {"x": (-1, 5)}), "0 or more"),
        (lambda: kl.explore(DECAY, switches=["a"]), r"1 \(on\) or 0 \(off\)"),
        (lambda: kl.explore(DECAY, switches=["x"]), "Unknown switch"),
        (lambda: kl.explore(DECAY, ["on"], switches=["on"]), "both a slider and a switch"),
        (lambda: kl.explore_curves({"f": a * x}, (x, 1, 0), {"a": 1}), "lowest, highest"),
        (lambda: kl.explore_frames(plt.figure, {"num": range(201)}, ""), "201 figures"),
    ],
)
def test_bad_input_says_what_to_change(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_a_function_that_javascript_lacks_leaves_a_static_figure():
    page = html_of(kl.explore(DECAY.add_term(x, sp.gamma(a))))
    assert "<img" in page and "need JupyterLab" in page and "<script" not in page
