"""Show Python, Present and the PDF's answers, on a page laid out as Sphinx lays out a chapter."""

import re
from pathlib import Path

import nbformat
import pytest
from markdown_it import MarkdownIt
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_course.cells import tagged
from kruger_course.site.editions import book_edition, student_edition
from kruger_course.site.predictions import asked_on_page, result_on_page
from tests.page_driver import html_of, write_page

MASTERS = sorted(Path(__file__).parents[3].glob("chapters/*.ipynb"))
CHOICE = "Which?\n\n- [ ] Shrink\n  Tempting.\n- [x] Grow"


def text(tag, source):
    return new_markdown_cell(source, metadata={"tags": [tag]})


def cell(source, output, tag=""):
    code = f'<div class="cell_input"><pre>{source}</pre></div>'
    return f'<div class="cell tag_{tag}">{code}<div class="cell_output">{output}</div></div>'


def rendered(master_cell):
    return MarkdownIt().render(book_edition(new_notebook(cells=[master_cell])).cells[0].source)


@pytest.fixture
def page(browser, tmp_path):
    opening, closing = result_on_page("guess", CHOICE)
    box = f'<div class="kl-predict">\n\n{asked_on_page(CHOICE)}\n\n</div>\n\n{opening}'
    explorer = html_of(kl.explore(kl.stage("logistic"), {"K_x": (6, 30)}, years=5))
    about = rendered(text("python", "## In code\n\nCall simulate."))
    chapter = f"""<article class="bd-article"><p class="kl-launch"></p>
        <span id="document-a"></span><section><h1>Hares</h1><p>Why so few?</p>
        <section>{about}
        {cell("simulate()", "an array", "python")}</section>
        <section><h2>Growth</h2><p>Chatter. <span class="python">One line.</span></p>
        <p>So we have</p><div class="math">x' = r x</div>{rendered(text("slide", "Note this."))}
        {MarkdownIt().render(box)}{cell("show()", "<table><td>Counts</td></table>")}{closing}
        {cell("explore()", explorer)}<div class="kl-try"><ol><li>Raise it.<li>Lower it.</ol></div>
        </section><section><h2>The verdict</h2><p>It fails.</p></section>
        <section id="exercises"><h3>Exercise 1.1</h3><details class="kl-fold kl-solution">
        <summary>Solution</summary><p>Twelve.</p></details><p>The last question.</p></section>
        </section></article>"""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(write_page(tmp_path / "chapter.html", chapter))
    yield page
    page.close()
    assert not errors


def words(page):
    return " ".join(page.locator("article").inner_text().split())


@pytest.mark.browser
def test_python_folds_away_and_stays_so(page):
    about = ["Call simulate.", "simulate()", "an array", "One line.", "explore()"]
    assert all(each in words(page) for each in about) and "about Python" not in words(page)
    page.get_by_label("Show Python").uncheck()
    page.reload()
    assert not any(each in words(page) for each in about)
    assert "In code This section is about Python." in words(page) and "Chatter." in words(page)
    expect(page.get_by_role("slider").first).to_be_visible()
    page.get_by_role("button", name="Show it").click()
    assert [each in words(page) for each in about] == [True, True, True, False, False]


@pytest.mark.browser
def test_a_lecture_goes_screen_by_screen(page):
    page.get_by_label("Grow").check()
    page.get_by_role("button", name="Show the result").click()
    whole = words(page)
    page.get_by_role("button", name="Present").click()
    screens = []
    for _ in range(9):
        screens.append(words(page))
        box = page.locator("article").bounding_box()
        assert box["height"] <= 720 and round(box["width"]) == 1280
        page.keyboard.press("ArrowRight")
    assert screens[:5] + screens[-1:] == [
        "Hares Why so few?",
        "Growth So we have x' = r x",
        "Growth Note this.",
        "Growth Which? Shrink Grow Show the result Skip",
        "Growth The answer: Grow Counts",
        "The verdict It fails.",
    ]
    assert [re.findall(r"\w+ it\.", each) for each in screens[5:8]] == [
        [],
        ["Raise it."],
        ["Lower it."],
    ]
    page.keyboard.press("ArrowLeft")
    line = page.locator(".kl-time .kl-line:not(.kl-faint)").first
    before = line.get_attribute("d")
    page.get_by_role("slider").first.press("End")  # the key is the slider's, while it has the focus
    expect(line).not_to_have_attribute("d", before)
    expect(page.get_by_text("8 of 9")).to_be_visible()
    page.keyboard.press("Escape")
    # The charts take up their old size, and so their old ticks, a frame later.
    expect(page.locator("article")).to_have_text(whole, use_inner_text=True)


@pytest.mark.browser
def test_print_has_the_answers_at_the_end_of_their_chapter(page):
    page.emulate_media(media="print")
    matter = {"title": "", "subtitle": "", "imprint": [], "parts": {}}
    page.evaluate("matter => { krugerPrinting.prepareForPrint(matter).catch(() => {}); }", matter)
    lesson, answers = words(page).split("Answers and solutions")
    assert answers.split("Exercise 1.1") == [
        " Prediction 1 The answer: Grow Why not “Shrink”? Tempting. ",
        " Twelve.",
    ]
    assert "The last question." in lesson and not re.search("Twelve|Tempting|The answer:", lesson)


def test_the_imports_run_first_but_are_shown_below_the_plan():
    setup = new_code_cell("import numpy as np", metadata={"tags": ["setup"]})
    master = new_notebook(cells=[setup, new_code_cell("np.pi"), text("plan", "We will.")])
    first, _, plan, shown = book_edition(master).cells
    assert first.source == setup.source and tagged(first, "remove-cell")
    assert "We will." in plan.source and re.match("(?s)<details.*import numpy", shown.source)
    assert student_edition(master).cells[0].source == setup.source


@pytest.mark.parametrize("path", MASTERS, ids=lambda path: path.stem)
def test_no_chapter_opens_with_its_imports(path):
    cells = nbformat.read(path, 4).cells
    first = next(each for each in cells if "import kruger_lib" in each.source)
    assert tagged(first, "setup", "python", "remove-input", "remove-cell")
