"""Answer boxes, predictions and progress, in a browser, on bare pages opened from files."""

import numpy as np
import pytest
import sympy as sp
from markdown_it import MarkdownIt
from nbformat.v4 import new_markdown_cell, new_notebook
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_course.site import forms
from kruger_course.site.front_page import progress_panel
from kruger_course.site.predictions import asked_on_page, result_on_page
from kruger_course.site.quiz import page_data
from kruger_lib.exercises import Key, Sketch, keys
from kruger_lib.exercises.comparing import as_numbers
from tests import other_browsers
from tests.lib.exercises.typing_in import answer, as_text, status
from tests.page_driver import import_modules, write_page

pytestmark = pytest.mark.browser
CHOICE = "Which?\n\n- [ ] Shrink\n  Tempting.\n- [ ] Stay\n  Dull.\n- [x] Grow"
BLOCKED = "Object.defineProperty(window, 'localStorage', {get() { throw new Error('blocked'); }})"
FULL = "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError'); }"
# Right, nearly right and unreadable, for whichever exercise they are typed into.
TYPED = {
    "numbers": [
        *("", "0", "-1e7", "1,5", "1 2", "[1, 2, 3, 4]", "-3 / 2", "1/0", "1e999", "<b>many"),
        *("13.5%", "75 years", "75 days", "52 per cent", "55 lions a year", "2 thousand zebra"),
        *("z = 10.317, y = 0.405", "{wildebeest: 1, zebra: 2}", "\u2248 \u22120.5.", "1 and 2"),
    ],
    "formula": [
        "0",
        "1.215",
        "-v/y",
        "dx/dt = rx Kx/4",
        "δ ε - v φ",
        "ax/(1 + ahx)",
        "r K/4",
        "1/0",
        "2 +",
        "<b>",
    ],
    "function": ["0", "u^2", "q0 u", "sqrt(-u)", "(u"],
}


def box(name):
    return "".join(forms.answer_forms(f'kl.check("{name}", mine)'))


def prediction(source, curve=""):
    opening, closing = result_on_page("guess", source)
    text = f'<div class="kl-predict">\n\n{asked_on_page(source)}\n\n</div>\n\n{opening}'
    return f'{MarkdownIt().render(text)}{curve}<p id="told">It grew.</p>{closing}'


def panel():
    text = f"# Three <b>\n{box('3.1')}{box('3.3')}{prediction(CHOICE)}"
    notebook = new_notebook(cells=[new_markdown_cell(text)])
    return progress_panel([("lesson", notebook)])


@pytest.fixture
def page(browser, tmp_path):
    context = browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True)
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.show = lambda body, name="lesson": page.goto(write_page(tmp_path / f"{name}.html", body))
    yield page
    context.close()
    assert not errors


def with_store(page, script):
    return import_modules(page, "page/store").evaluate(script)


def variations(key, kind):
    if kind == "letter":
        return list(key.options)
    if kind == "numbers":
        right = as_numbers(key.answer)
        near = [right + steps * key.tolerance for steps in (0.9, -1.1, 7)]
        return [*TYPED[kind], *(str(np.round(v, 12).tolist()) for v in [*near, 1000 * right])]
    if kind != "model":
        return TYPED[kind]
    return [key.start.to_text(), "x' = 2 +"]


def slips(model):
    """A text for each thing that can be said about a model."""
    first, (name, value) = model.species[0], list(model.params.items())[-1]
    changed = [
        model.with_params(**{name: 1000 * value}),
        model.with_start(**{first: 1000 * model.start[first]}),
        model.add_species("hyena", 0, 1),
        model.add_term(first, sp.Piecewise((50, abs(kl.t - 3.03) < 0.01), (0, True))),
        model.add_term(
            first, sp.Piecewise((sp.Symbol(first) ** 9, abs(kl.t - 3) < 0.01), (0, True))
        ),
        model.add_term(first, sp.log(-kl.t)),
        kl.Model(dict(reversed(model.rates.items())), model.params, model.start),
    ]
    return [each.to_text() for each in changed]


def agree(judge, name, key, quiz, extra=()):
    listed = [as_text(value, key) for value in (key.answer, *(m[0] for m in key.mistakes))]
    texts = [*listed, *variations(key, quiz["kind"]), *extra]
    said = judge(name, texts, quiz)
    assert said[0] == f"Exercise {name}: correct."
    for verdict, (_, advice) in zip(said[1:], key.mistakes, strict=False):
        assert verdict == f"Exercise {name}: not yet right. {advice}"
    for text, verdict in zip(texts, said, strict=True):
        assert verdict == repr(kl.check(name, text)), text


@pytest.mark.parametrize("name", keys.key_cells())
def test_the_page_gives_the_verdict_and_advice_of_check(judge, name):
    key = keys.key_of(name)
    if quiz := page_data(key)["quiz"]:
        agree(judge, name, key, quiz, slips(key.answer) if name in ("2.4", "7.4") else ())
    else:
        assert key.python and box(name) == forms.NEEDS_PYTHON


def test_kinds_of_key_that_an_instructor_may_add(judge, monkeypatch):
    p, q = sp.symbols("p q")
    swing = kl.Model({p: q, q: -p}, start={p: -1, q: 0}, signed=["p", "q"], units={"time": "days"})
    folded = swing.with_rate(q, -abs(p))
    for key, extra in [
        (
            Key(sp.Matrix([[p, 0], [sp.Min(p, q), -q]]), []),
            ["[[p, 0], [p, -q]]", "p, 0", "p;0;z;q"],
        ),
        (Key(sp.sqrt(p - q), [(sp.sqrt(p + q), "Minus.")]), ["(p - q)^0.5 + z - z"]),
        (Key([[1, 2], [3, 4]], [(3, "One <b>.")]), ["1 2 3 4", "[[1, 2], [4, 3]]"]),
        (Key(swing, [(folded, "Keep the sign.")], start=folded), []),
    ]:
        monkeypatch.setitem(keys._KEYS, "0.1", lambda key=key: key)
        agree(judge, "0.1", key, page_data(key)["quiz"], extra)


def test_answers_survive_a_reload_and_stay_text(page):
    page.show("".join(map(box, ["2.2", "2.4", "3.1", "3.3", "4.1"])))
    equations = page.locator('[data-exercise="2.4"]').get_by_label("Equations", exact=True)
    start = equations.input_value()
    assert kl.Model.from_text(start) == keys.key_of("2.4").start
    expect(answer(page, "2.4", start)).to_contain_text("old model")
    expect(answer(page, "2.4", start.replace("r_x", "r_x(", 1))).to_contain_text("Line ")
    crowded = start.replace("r_x", "r_x*(1 - wildebeest/K)", 1) + "\nK = 12"
    typed = {"2.4": crowded, "2.2": "r_x K_x/4", "3.3": "c", "3.1": "<img src=x>"}
    said = {name: answer(page, name, text).text_content() for name, text in typed.items()}
    assert said == {name: repr(kl.check(name, text)) for name, text in typed.items()}
    assert [name for name in said if "correct" not in said[name]] == ["3.1"]
    page.get_by_role("textbox").last.fill("0.5")  # typed, but not checked
    page.reload()
    assert {name: status(page, name).text_content() for name in typed} == said
    assert page.get_by_role("textbox").last.input_value() == "0.5"
    assert equations.input_value() == crowded and not page.locator("img").count()
    assert page.locator(".kl-preview math").count() == 1
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_phone_shows_the_box_the_button_and_the_verdict_together(page):
    page.show(box("6.4"))
    equations = page.get_by_label("Equations", exact=True)
    verdict = answer(page, "6.4", equations.input_value().replace("*lion", "*lionn", 1))
    expect(verdict).to_contain_text("could not be read. lionn is a new parameter")
    for each in (equations, page.get_by_role("button", name="Check"), verdict):
        expect(each).to_be_in_viewport(ratio=0.99)


def test_a_choice_holds_back_its_result(page):
    page.show(prediction(CHOICE))
    told, commit = page.locator("#told"), page.get_by_role("button", name="Show the result")
    commit.click()
    expect(told).to_be_hidden()
    page.emulate_media(media="print")
    expect(told).to_be_visible()
    page.emulate_media(media="screen")
    page.get_by_label("Shrink").press("Space")
    commit.press("Enter")
    for _ in range(2):
        expect(told).to_be_visible()
        expect(page.get_by_role("status")).to_contain_text("not what you chose")
        expect(page.get_by_text("Tempting.")).to_be_visible()
        expect(page.get_by_text("Dull.")).to_be_hidden()
        expect(page.get_by_label("Grow")).to_be_disabled()
        page.reload()
    page.show(prediction(CHOICE.replace("Shrink", "Vanish")))  # the guess was for other choices
    expect(told).to_be_hidden()
    page.get_by_role("button", name="Skip").click()
    page.reload()
    expect(told).to_be_visible()
    page.get_by_role("button", name="predict again").click()
    page.get_by_label("Grow").check()
    commit.click()
    expect(page.get_by_role("status")).to_have_text("You predicted it.")


def test_without_javascript_everything_shows(browser, tmp_path):
    page = browser.new_page(java_script_enabled=False)
    page.goto(write_page(tmp_path / "plain.html", prediction(CHOICE) + box("3.1")))
    text = page.locator("body").inner_text()
    page.close()
    assert all(words in text for words in ("Stay", "The answer: Grow", "Tempting", "It grew"))
    assert "Your answer" not in text


@pytest.mark.parametrize("hand", ["mouse", "finger", "keyboard"])
def test_a_sketch_is_compared_with_the_curve(page, hand):
    curve = Sketch([0, 5, 10], [4, 1, 4], "Year", "Hares <b>", ylim=(0, 10))._repr_html_()
    page.show(prediction("Sketch it.", curve))
    commit, paper = page.get_by_role("button", name="Show the result"), page.locator(".kl-sketch")
    commit.click()
    expect(page.locator("#told")).to_be_hidden()
    area = paper.locator("clipPath rect").evaluate(
        """rect => { const box = rect.ownerSVGElement.getBoundingClientRect();
            return [box.x + rect.x.baseVal.value, box.y + rect.y.baseVal.value,
                    rect.width.baseVal.value, rect.height.baseVal.value - 2]; }"""
    )
    # Up from 4 to 8 in the middle, and down again.
    path = [(area[0] + area[2] * x, area[1] + area[3] * y) for x, y in [(0.5, 0.2), (1, 0.6)]]
    if hand == "mouse":
        page.mouse.move(area[0], area[1] + 0.6 * area[3])
        page.mouse.down()
        for point in path:
            page.mouse.move(*point, steps=3)
        page.mouse.up()
    elif hand == "finger":
        for point in path:
            page.touchscreen.tap(*point)
    else:
        paper.focus()
        for key in ["Right"] * 10 + ["Up"] * 8 + ["Right"] + ["Down"] * 8 + ["Right"] * 9:
            page.keyboard.press(f"Arrow{key}")
    commit.click()
    for _ in range(2):
        expect(page.locator("#told")).to_be_visible()
        ((_, entry),) = with_store(page, "kruger.store.entries('prediction')")
        assert np.allclose(entry["guess"][::30], [4, 8, 4], atol=0.1)
        expect(page.get_by_role("status")).to_contain_text("most in 5, where")
        expect(page.get_by_role("status")).to_contain_text("the result is 1.")
        page.reload()


def import_file(page, content):
    file = {"name": "a.json", "mimeType": "application/json", "buffer": content}
    page.get_by_role("status").evaluate("status => status.replaceChildren()")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Import").press("Enter")
    chooser.value.set_files(file)
    return page.get_by_role("status")


def test_progress_is_shown_exported_cleared_and_imported(page):
    page.show(box("3.1") + box("3.3") + prediction(CHOICE))
    answer(page, "3.1", "1.86"), answer(page, "3.3", "a")
    page.get_by_label("Grow").check()
    page.get_by_role("button", name="Show the result").click()
    with_store(page, "kruger.store.set('log', 'a', [1]), localStorage.setItem('other', 'theirs')")
    page.show(panel(), "index")
    row = page.locator("tbody tr")
    expect(row).to_have_text("Three <b> 1 of 1 1 of 2")
    with page.expect_download() as download:
        page.get_by_role("button", name="Export").click()
    exported = download.value.path().read_bytes()
    page.get_by_role("button", name="Clear").click()  # the question is dismissed
    expect(row).to_contain_text("1 of 2")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Clear").click()
    expect(row).to_have_text("Three <b> 0 of 1 0 of 2")
    assert page.evaluate("Object.keys(localStorage)") == ["other"]
    newer = exported.replace(b'"version": 1', b'"version": 2')
    for bad in (exported[:-20], b"null", newer, exported.replace(b'"log"', b'"odd"')):
        expect(import_file(page, bad)).to_contain_text("Nothing was changed")
    with_store(
        page, "kruger.store.set('log', 'a', [2]), kruger.store.set('answer', '3.3', {text: 'b'})"
    )
    expect(import_file(page, exported)).to_contain_text("Imported 3 items. For 1 more")
    expect(row).to_have_text("Three <b> 1 of 1 1 of 2")
    assert with_store(page, "kruger.store.get('log', 'a')") == [2, 1]
    assert with_store(page, "kruger.store.get('answer', '3.3').text") == "b"


def test_version_1_is_read_and_other_entries_break_nothing(page):
    page.show(box("3.1") + box("3.2") + box("3.3") + prediction(CHOICE))
    later = '{"version": 2, "value": "new"}'
    items = {
        "answer:3.1": '{"version": 1, "value": {"text": "1.86", "checked": true, "solved": true}}',
        "answer:3.2": later,
        "answer:3.3": "{damaged",
        "prediction:lesson/guess": '{"version": 1, "value": {"guess": [7]}}',
    }
    page.evaluate("all => { for (const k in all) localStorage[`kruger:${k}`] = all[k]; }", items)
    page.reload()
    expect(status(page, "3.1")).to_contain_text("correct")
    expect(page.locator("#told")).to_be_hidden()
    expect(answer(page, "3.3", "c")).to_have_text("Exercise 3.3: correct.")
    answer(page, "3.2", "1")
    assert page.evaluate("localStorage['kruger:answer:3.2']") == later


@pytest.mark.parametrize("fault", [BLOCKED, FULL], ids=["blocked", "full"])
def test_storage_that_fails_breaks_nothing_and_is_reported(page, fault):
    page.add_init_script(fault)
    page.show(box("3.1") + prediction(CHOICE) + panel())
    expect(answer(page, "3.1", "1.86")).to_contain_text("correct. This browser is not saving")
    page.get_by_role("button", name="Skip").click()
    expect(page.locator("#told")).to_be_visible()
    expect(page.locator(".kl-progress [role=status]")).to_contain_text("not saving")


@pytest.mark.parametrize("launch", [other_browsers.firefox, other_browsers.webkit])
def test_the_main_path_in_another_browser(launch, tmp_path):
    address = write_page(tmp_path / "lesson.html", box("2.2") + box("3.4") + prediction(CHOICE))
    with launch(tmp_path) as browser:
        browser.visit(address)
        browser.wait_for(".kl-result.kl-held")
        browser.find("input[name=answer]").send_keys("r_x K_x/4" + other_browsers.ENTER)
        browser.press("Check this model")
        browser.find(".kl-guess label:last-child input").send_keys(" ")
        browser.press("Show the result")
        for _ in range(2):
            browser.wait_for('[data-exercise="2.2"] form', "2.2: correct.")
            browser.wait_for('[data-exercise="3.4"] form', "not yet right")
            browser.wait_for(".kl-guess", "You predicted it.")
            browser.visit("about:blank")
            browser.visit(address)
