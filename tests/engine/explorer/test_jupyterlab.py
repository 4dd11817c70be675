"""A real browser moves a slider and edits the equations in JupyterLab."""

import pytest
from playwright.sync_api import expect

from tests.jupyterlab_driver import PATIENCE, running_chapter


@pytest.mark.browser
def test_a_slider_changes_its_figure(browser, tmp_path):
    with running_chapter(browser, tmp_path, "03-mutualism.ipynb") as page:
        figure, score = page.locator("img.widget-image"), page.locator(".widget-html-content").first
        expect(score).to_contain_text("5.971", timeout=PATIENCE)
        figure.scroll_into_view_if_needed()
        before = figure.screenshot()
        source = figure.get_attribute("src")

        for _ in range(10):
            page.locator(".noUi-handle").first.press("ArrowRight")

        expect(score).not_to_contain_text("5.971", timeout=PATIENCE)
        expect(figure).not_to_have_attribute("src", source, timeout=PATIENCE)
        assert figure.screenshot() != before
        page.get_by_role("button", name="Reset", exact=True).click()
        expect(score).to_contain_text("5.971", timeout=PATIENCE)

        page.get_by_text("Edit the equations", exact=True).first.click()
        page.locator(".kl-equations textarea").first.fill("zebra' = k\nk = 0\nzebra(0) = 9")
        page.get_by_role("button", name="Run these equations").first.click()
        expect(score).to_contain_text("for zebra only", timeout=PATIENCE)
        expect(page.get_by_text("Exercise 3.1: not answered yet")).to_be_attached()
