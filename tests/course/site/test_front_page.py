"""What the front page says of its figure is so, and the figure is on a phone's first screen."""

import re

import numpy as np
import pytest
import yaml
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_course.site.front_page import LAST_YEAR, SLIDER
from kruger_course.site.handouts import handout
from kruger_course.sources import SOURCE

PAGE = SOURCE / "chapters/index.md"


def test_the_wildebeest_can_fall_far_enough_but_too_soon_and_do_not_climb_back():
    counts = kl.kruger_census().loc[:LAST_YEAR, "wildebeest"]
    assert counts.min() / counts.iloc[0] == pytest.approx(0.5, abs=0.03)
    times, lowest = np.linspace(0, LAST_YEAR - 1972, 151), []
    for attack in np.linspace(kl.stage("type2").params["a_x"], SLIDER["a_x"][1], 5):
        run = kl.simulate(kl.stage("type2").with_params(a_x=attack), times)["wildebeest"]
        assert 1972 + run.idxmin() < counts.idxmin() - 1 and run.iloc[-1] < counts.iloc[-1] - 1
        lowest.append(run.min())
    assert lowest[0] > counts.min() > lowest[-1]


def test_the_page_leads_to_every_other():
    toc = yaml.safe_load((SOURCE / "_toc.yml").read_bytes())
    listed = {chapter["file"] for part in toc["parts"] for chapter in part["chapters"]}
    linked = re.findall(r"\]\(([\w-]+)\.(?:ipynb|md)", PAGE.read_text(encoding="utf-8"))
    assert listed == {f"chapters/{name}" for name in linked}


def test_the_student_s_copy_promises_nothing_that_only_the_site_has():
    text = "\n".join(cell.source for cell in handout(PAGE).cells)
    assert not re.search("Move the slider|course.zip|kl-progress|Teach|<!--", text)
    assert text.count("<div") == text.count("</div>") and "01-puzzle.ipynb" in text


@pytest.mark.browser
def test_the_slider_is_on_a_phone_s_first_screen(browser, site):
    page = browser.new_page(viewport={"width": 390, "height": 664})  # less the browser's own bars
    page.goto((site / "chapters/index.html").as_uri())
    expect(page.get_by_role("slider")).to_be_in_viewport(ratio=1)
    expect(page.locator(".kl-puzzle .kl-chart").first).to_be_in_viewport(ratio=1)
    page.close()
