"""A guess on the map of the error rolls into its own valley, in a notebook and on the page."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_engine.explorer.error_map import explore_error
from tests.page_driver import html_of

# x = 5 + (a - 1)(a - 3) t + (b - 2) t^2 is level at b = 2, with a = 1 or a = 3.
MODEL = kl.Model.from_text("x' = (a - 1)*(a - 3) + 2*(b - 2)*t; a = 0.5; b = 3; x(0) = 5")
LEVEL = pd.DataFrame({"x": [5.0] * 4}, [0, 0.5, 1, 1.5])


@pytest.fixture(scope="module")
def explorer():
    return explore_error(MODEL, {"a": (0, 4, 0.1), "b": (1.5, 3.5, 0.1)}, LEVEL)


def test_the_map_holds_the_rmse_and_each_guess_finds_its_valley(explorer):
    a, b, rmse = explorer._view.grid
    t = LEVEL.index.to_numpy()[1:, None, None]
    exact = np.sqrt((((a - 1) * (a - 3) * t + (b - 2) * t**2) ** 2).mean(axis=0))
    assert rmse == pytest.approx(exact, abs=5e-3)
    assert "ends at a = 1, b = 2:" in explorer._text
    assert explorer._view.path(np.array([3.5, 3]))[-1] == pytest.approx([3, 2, 0], abs=1e-3)


@pytest.mark.browser
def test_the_guess_moves_by_pointer_and_by_key(explorer, show):
    root = show(html_of(explorer))
    status = root.locator(".kl-status")
    expect(status).to_contain_text("ends at a = 1, b = 2:", timeout=60_000)
    box = root.locator(".kl-map image").bounding_box()
    root.page.mouse.move(box["x"] + 20, box["y"] + 20)
    root.page.mouse.down()
    root.page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + box["height"] / 2)
    root.page.mouse.up()
    expect(status).to_contain_text("ends at a = 3, b = 2:", timeout=60_000)
    root.locator(".kl-map").press("ArrowUp")
    settings = root.get_by_label("The settings as Python")
    expect(settings).to_have_value(re.compile(r"a=3\.6, b=2\.6"))
