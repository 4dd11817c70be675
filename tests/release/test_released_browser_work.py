"""Links, logs and progress that the released site made open on today's pages."""

import pytest
from playwright.sync_api import expect
from released_promises import snapshot

import kruger_lib as kl
from kruger_course.site.forms import answer_forms
from kruger_course.site.front_page import progress_panel
from kruger_lib.workbench import workbench
from tests.lib.exercises.typing_in import status
from tests.page_driver import html_of, write_page

pytestmark = pytest.mark.browser
MADE = snapshot("c50f192", "browser")
BOXES = "".join(answer_forms('kl.check("3.1", mine)\nkl.check("3.3", mine)'))
NOTES = ["The book's", "Zoë's straight line"]


@pytest.fixture(scope="module")
def bench():
    return html_of(workbench(MADE["first"], kl.kruger_census(), (1974, 1987)))


@pytest.fixture
def visit(browser, tmp_path):
    page = browser.new_page()

    def load(name, body, ending=""):
        page.goto(write_page(tmp_path / f"{name}.html", body) + ending)
        return page

    yield load
    page.close()


def choose_file(page, button, text):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files({"name": "a.json", "mimeType": "text/json", "buffer": text.encode()})


def expect_the_yeast(page):
    expect(page.get_by_label("Equations", exact=True)).to_have_value(MADE["text"])
    expect(page.locator(".kl-status")).to_contain_text("7.071 grams")


def test_a_link_opens_its_model_and_table(visit, bench):
    expect_the_yeast(visit("workbench", bench, MADE["link"]))


def test_a_log_opens_and_its_models_are_restored(visit, bench):
    page = visit("workbench", bench)
    choose_file(page, "Open a saved log", MADE["log"])
    expect(page.locator(".kl-entries > li")).to_contain_text(NOTES)
    page.get_by_role("button", name="Restore model 2").click()
    expect_the_yeast(page)
    page.get_by_role("button", name="Restore model 1").click()
    score = kl.rmse(kl.stage("logistic"), kl.kruger_census(), (1974, 1987))
    expect(page.locator(".kl-status")).to_contain_text(f"{score:.3f}")


@pytest.mark.parametrize("kept_in", ["storage", "progress"])
def test_progress_comes_back(visit, bench, kept_in):
    page = visit("index", progress_panel([]))
    if kept_in == "storage":
        page.evaluate("items => { Object.assign(localStorage, items); }", MADE["storage"])
    else:
        choose_file(page, "Import", MADE["progress"])
        expect(page.get_by_role("status")).to_contain_text("Imported")
    visit("lesson", BOXES)
    expect(status(page, "3.1")).to_contain_text("3.1: correct")
    expect(page.get_by_label("a", exact=True)).to_be_checked()
    visit("workbench", bench)
    expect_the_yeast(page)
    expect(page.locator(".kl-entries > li")).to_contain_text(NOTES)
