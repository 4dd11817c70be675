"""Every page of the built book, opened from disk in Chromium. One load serves a page's tests."""

import json
import re
from functools import cache
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_course.cells import tagged
from kruger_course.site.quiz import page_data
from kruger_engine.figures.plots import time_axis
from kruger_lib.exercises.keys import key_of
from tests.lib.exercises.typing_in import answer, as_text, status
from tests.page_driver import drawn, move

pytestmark = pytest.mark.browser
ROOT = Path(__file__).parents[2]
PAGES = re.findall(r"(?:root|file): chapters/([\w-]+)", (ROOT / "_toc.yml").read_text())
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 844}
FOLD = "open => document.querySelectorAll('article details').forEach(d => d.open = open)"
BROKEN = "all => all.filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.value)"
CUT_OFF = """() => [...document.querySelectorAll("article :is(table, mjx-math, .cell_output img)")]
    .filter(part => {
        for (let box = part.parentElement; box.tagName !== "ARTICLE"; box = box.parentElement) {
            const beyond = part.getBoundingClientRect().width - box.clientWidth;
            if (!part.checkVisibility() || getComputedStyle(box).overflowX === "visible") continue;
            const cue = (box.closest("div.math") ?? box).previousElementSibling;
            if (beyond > 3) return !cue?.matches(".kl-cue:not([hidden])");
        }
    }).map(part => (part.alt ?? part.parentElement.textContent).slice(0, 80))"""
PLOTS = """all => all.map(image => ({
    alt: image.alt, scale: image.width / image.naturalWidth, filter: getComputedStyle(image).filter
}))"""
SETTLE = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def open_page(browser, address, **options):
    """The page, with a list of its script errors and its outside or failed requests."""
    page = browser.new_page(viewport=DESKTOP, offline=True, reduced_motion="reduce", **options)
    page.set_default_timeout(120_000)
    page.faults = faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda note: note.type == "error" and faults.append(note.text))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
    page.goto(address)
    return page


@pytest.fixture(scope="module", params=PAGES)
def page(request, browser, site):
    file = site / "chapters" / f"{request.param}.html"
    page = open_page(browser, file.as_uri())
    page.file, master = file, ROOT / "chapters" / f"{request.param}.ipynb"
    page.cells = nbformat.read(master, 4).cells if master.exists() else []
    page.evaluate("window.MathJax?.startup?.promise")
    page.open_at_first = page.locator("details.kl-fold[open]").count()
    page.held_at_first = page.locator(".kl-result.kl-held").count()
    for skip in page.locator(".kl-guess").get_by_role("button", name="Skip").all()[::-1]:
        skip.press("Enter")
    page.evaluate(FOLD, True)
    page.evaluate(SETTLE)
    yield page
    page.close()


def explorers(page):
    roots = page.locator(".kl-explorer:not(.kl-exercise *, .kl-parks)").all()
    assert page.locator(".kl-explorer:not(.kl-ready)").count() == 0
    assert roots or not any("kl.explore" in c.source for c in page.cells if c.cell_type == "code")
    return [(root, json.loads(root.locator("script").text_content())) for root in roots]


def ends(control):
    """The positions at the two ends of a control."""
    options = control["options"]
    return (0, len(options) - 1) if options else (control["low"], control["high"])


def reset(root):
    root.evaluate("root => root.explorer.reset()")


def at_rest(root):
    """The figure, once a guess on a map of the error has stopped rolling."""
    if root.locator(".kl-error-map").count():
        expect(root.locator(".kl-status")).to_contain_text("the search ends", timeout=60_000)
    return root.locator(".kl-figure").inner_html()


def test_every_control_changes_its_figure(page):
    for root, spec in explorers(page):
        figure = root.locator(".kl-figure")
        before = at_rest(root)
        for i, control in enumerate(spec.get("controls", [])):
            pictures = {before}
            for end in ends(control):
                move(root, {i: end})
                pictures.add(figure.inner_html())
            assert len(pictures) > 1, f"{control['name']} does nothing in: {spec['description']}"
            reset(root)
        assert at_rest(root) == before


def test_runs_agree_with_simulate_at_default_and_extreme_settings(page):
    for root, spec in explorers(page):
        if spec["kind"] != "run" or "controls" not in spec:
            continue
        times = time_axis(None, spec["years"], None)[1]
        limits = list(enumerate(map(ends, spec["controls"])))
        alone = [{i: end} for i, pair in limits for end in pair]
        together = [{i: pair[side] for i, pair in limits} for side in (0, 1)]
        for settings in [{}, *alone, *together]:
            move(root, settings)
            model = kl.Model.from_text(root.evaluate("root => root.explorer.text()"))
            try:
                right = kl.simulate(model, times)
            except kl.SimulationError:
                assert re.search("blows up|not a number", root.locator(".kl-status").inner_text())
            else:
                # The relative allowance matters only beyond five thousand million animals.
                np.testing.assert_allclose(drawn(root).T, right, 1e-9, 0.005, err_msg=repr(model))
            reset(root)


def test_every_editor_opens_on_its_model(page):
    """They are left open, for the tests of width and accessibility."""
    for root, spec in explorers(page):
        for button in root.get_by_role("button", name="Edit the equations").all():
            button.press("Enter")
            expect(root.get_by_label("Equations")).to_have_value(spec["text"])
            expect(root.locator(".kl-remarks")).to_be_empty()
            expect(root.locator(".kl-typeset math").first).to_be_visible()


def test_exercises_can_be_answered_and_are_not_given_away(page):
    checks = "\n".join(cell.source for cell in page.cells if tagged(cell, "check"))
    keys = {name: key_of(name) for name in re.findall(r'kl\.check\(\s*"([^"]+)"', checks)}
    boxes = {name: key for name, key in keys.items() if page_data(key)["quiz"]}
    assert page.locator("form.kl-answer").count() == len(boxes)
    assert page.locator(".kl-python").count() >= sum(key.python for key in keys.values())
    assert page.open_at_first == 0
    for name, key in boxes.items():
        answer(page, name, as_text(key.answer, key))
        expect(status(page, name)).to_have_text(f"Exercise {name}: correct.")


def test_each_prediction_held_back_its_result(page):
    assert page.held_at_first == sum(tagged(cell, "predict") for cell in page.cells)
    assert page.locator(".kl-result.kl-held").count() == 0  # they have been skipped


def test_maths_is_typeset_and_images_have_alt_text(page):
    assert page.locator("article .math:not(:has(mjx-container)), mjx-merror").count() == 0
    for alt in page.locator("article img").evaluate_all("all => all.map(image => image.alt)"):
        assert alt.strip() and not alt.endswith(".png")


@cache
def anchors(file):
    return set(map(unescape, re.findall(r'\bid="([^"]+)"', file.read_text(encoding="utf-8"))))


def test_internal_links_lead_somewhere(page):
    links = page.locator("a[href]").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    for link in map(urlsplit, set(links)):
        if not link.scheme:
            target = (page.file.parent / unquote(link.path)).resolve() if link.path else page.file
            assert target.is_file(), link.geturl()
            assert not link.fragment or unquote(link.fragment) in anchors(target), link.geturl()


def test_the_download_is_the_student_edition(page):
    links = page.get_by_role("link", name="Download the notebook")
    assert links.count() == bool(page.cells)
    for link in links.all():
        cells = nbformat.read(page.file.parent / link.get_attribute("href"), 4).cells
        assert cells and not any(tagged(cell, "solution") or cell.get("outputs") for cell in cells)


def test_a_page_weighs_under_a_megabyte(page):
    images = set(re.findall(r'src="(\.\./_images/[^"]+)"', page.file.read_text(encoding="utf-8")))
    files = [page.file, *(page.file.parent / image for image in images)]
    assert sum(file.stat().st_size for file in files) < 1e6


@pytest.mark.parametrize(
    ("size", "scheme"), [(DESKTOP, "light"), (PHONE, "dark")], ids=["desktop", "dark phone"]
)
def test_a_page_fits_and_is_accessible(page, size, scheme):
    page.set_viewport_size(size)
    page.emulate_media(color_scheme=scheme)
    expect(page.locator("html")).to_have_attribute("data-theme", scheme)
    page.evaluate(SETTLE)
    page.evaluate("Promise.allSettled(document.getAnimations().map(each => each.finished))")
    assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
    assert page.locator(".kl-slider .kl-value").evaluate_all(BROKEN) == []
    options = {"resultTypes": ["violations"], "preload": False}  # file:// forbids preloading
    found = Axe().run(page, "article.bd-article", options).response
    serious = [each for each in found["violations"] if each["impact"] in ("serious", "critical")]
    assert not [(v["id"], n["html"][:90], n["any"][:1]) for v in serious for n in v["nodes"][:3]]


def test_no_box_sets_its_prose_in_bold(page):
    prose = page.locator("article :is(.admonition, .kl-fold) > :is(p:not(.admonition-title), ul)")
    weights = prose.evaluate_all("all => all.map(each => getComputedStyle(each).fontWeight)")
    assert set(weights) <= {"400"}


def test_no_table_prints_nan(page):
    cells = page.locator("article table :is(td, th)").all_text_contents()
    assert not [text for text in cells if re.fullmatch(r"nan%?|nat|<na>", text.strip().lower())]


def test_on_a_phone_nothing_is_cut_off_without_a_cue_and_plots_can_be_read(page):
    page.set_viewport_size(PHONE)
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    for _ in range(3):  # a box is measured, then fitted, and then measured again
        page.evaluate(SETTLE)
    assert page.evaluate(CUT_OFF) == []
    for plot in page.locator("article .cell_output img:visible").evaluate_all(PLOTS):
        assert plot["scale"] >= 0.5 and "invert" in plot["filter"], plot["alt"]


def test_the_sidebar_clips_no_title(page):
    page.set_viewport_size({"width": 1600, "height": 900})
    page.evaluate(SETTLE)
    # In one reading, since the sidebar may still be sliding in.
    overhangs = page.locator(".bd-sidebar-primary").evaluate(
        """bar => [...bar.querySelectorAll("p.caption")].map(title =>
            title.getBoundingClientRect().right - bar.getBoundingClientRect().left - bar.clientWidth
        )"""
    )
    assert max(overhangs) <= 0


def test_no_script_error_and_no_outside_request(page):
    assert not page.faults


def test_search_works_from_disk_and_holds_no_hidden_data(browser, site):
    page = open_page(browser, (site / "search.html").as_uri() + "?q=mutualism")
    page.locator("ul.search a[href*='03-mutualism']").first.wait_for()
    assert not page.faults
    page.close()
    index = (site / "searchindex.js").read_text(encoding="utf-8").lower()
    assert "is_switch" not in index and "eyj" not in index  # how an encoded key begins
    assert not list(site.glob("_sources/**/*.ipynb"))


def test_without_javascript_there_is_a_static_figure(browser, site):
    address = (site / "chapters/03-mutualism.html").as_uri()
    page = open_page(browser, address, java_script_enabled=False)
    expect(page.locator(".kl-explorer img")).to_be_visible()
    expect(page.locator(".kl-explorer")).to_contain_text("5.971")
    assert page.locator(".kl-exercise").count() and not page.locator(".kl-exercise:visible").count()
    page.close()
