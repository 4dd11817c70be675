"""The workbench on a bare page: its models, a reader's table, and the log."""

import json
import re

import matplotlib.pyplot as plt
import pytest
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_lib.workbench import course_models, workbench
from tests import other_browsers
from tests.other_browsers import BACKSPACE, ENTER, RIGHT
from tests.page_driver import copied, drawn, html_of, move, write_page

pytestmark = pytest.mark.browser
CENSUS, YEARS = kl.kruger_census(), (1974, 1987)
FIRST = "wildebeest' = r*wildebeest\nr = 0\nwildebeest(0) = 7\n"
YEAST = "Day\tYeast (grams)\n3\t10\n5\t30\n7\tNA\n9\t80\n"


@pytest.fixture(scope="module")
def bench():
    return html_of(workbench(FIRST, CENSUS, YEARS))


def rmse(model, between=YEARS):
    model = kl.Model.from_text(model) if isinstance(model, str) else model
    return f"{kl.rmse(model, CENSUS, between):.3f} thousand"


def press(root, name):
    root.get_by_role("button", name=name).press("Enter")


def paste(root, table):
    root.get_by_label("Compare with").select_option("table")
    root.get_by_label("Your table").fill(table)
    press(root, "Use this table")


def log(root, note):
    root.get_by_label("What did you change").fill(note)
    root.get_by_label("What did you change").press("Enter")


def test_every_model_of_the_course_scores_as_in_python(show, bench):
    root = show(bench)
    expect(root.get_by_role("status")).to_contain_text(f"1974 to 1987: {rmse(FIRST)}")
    models = {name: model for group in course_models().values() for name, model in group.items()}
    assert {*kl.STAGES, "ivlev", "full Serengeti", "calving, as printed"} < set(models)
    for name, model in models.items():
        root.get_by_label("Start from").select_option(name)
        status = root.get_by_role("status").text_content()
        try:
            right = kl.rmse(model, CENSUS, YEARS)
        except ValueError as error:
            assert ("blows up" if "blows up" in str(error) else "No score") in status, name
        else:
            assert float(status.split()[4]) == pytest.approx(right, 1e-5, 1e-3), name


def test_choosing_another_model_or_period_loses_no_edit(show, bench):
    root, mine = show(bench), FIRST.replace("r = 0", "r = 0.02")
    box, status = root.get_by_label("Equations"), root.get_by_role("status")
    box.fill(mine)
    for name in ("weighted", "logistic"):
        root.get_by_label("Start from").select_option(name)
    press(root, "Bring back my changes")
    expect(root.get_by_label("Start from")).to_have_value("first guess")
    root.get_by_label("Score from").fill("1988")
    root.get_by_label("Score from").press("Tab")
    root.page.reload()
    expect(box).to_have_value(mine)
    expect(status).to_contain_text(f"1988 to 1994: {rmse(mine, (1988, 1994))}")
    root.get_by_label("Score from").fill("1960")
    root.get_by_label("Score from").press("Tab")
    expect(root.locator(".kl-problem")).to_contain_text("nothing earlier can be scored")


def test_a_pasted_table_is_scored_linked_and_copied(show, bench, capsys, monkeypatch):
    root = show(bench)
    page, status = root.page, root.get_by_role("status")
    paste(root, YEAST)
    expect(root).to_contain_text("yeast (3 counts, from 10 to 80). Time runs from 3 to 9, in days")
    expect(root.locator(".kl-time")).to_contain_text("Time (days)")
    root.get_by_label("Equations").fill("yeast' = 10\nyeast(0) = 10\ntime: days\npopulation: grams")
    expect(status).to_have_text("RMSE, 5 to 9: 7.071 grams.")  # misses of 0 and 10
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    exec(copied(root, "Copy as Python"), {})
    assert "7.071" in capsys.readouterr().out

    link = copied(root, "Copy a link")
    paste(root, "year,hare\n1,2\n2,x")
    expect(root.locator(".kl-problem")).to_contain_text("Line 3, hare: “x” is not a number")
    expect(status).to_contain_text("7.071")
    paste(root, "year,hare\n1,2\n2,3")
    page.goto(link)
    expect(status).to_contain_text("7.071")
    press(root, "Bring back my table")
    expect(root.locator(".kl-legend")).to_contain_text("hare")


def test_a_column_drives_the_equation_that_names_it(show, bench):
    root = show(bench)
    box, status = root.get_by_label("Equations"), root.get_by_role("status")
    paste(root, "year,herd,standard_error,rain\n2000,10,1,2\n2001,12,1,5\n2002,18,2,3")
    expect(root.get_by_label("standard_error", exact=True)).to_have_value("error")
    expect(box).not_to_have_value(re.compile("rain|standard"))
    box.fill("herd' = g*rain(t)\nherd(0) = 10")  # 12 and 17, as g is 1
    expect(status).to_have_text("RMSE, 2001 to 2002: 0.707 as counted.")
    expect(root).to_contain_text("The equations read rain from the table")
    move(root, {0: 2})
    expect(box).to_have_value("herd' = g*rain(t)\nherd(0) = 10\ng = 2\n")
    model = kl.Model.from_text(root.evaluate("root => root.explorer.text()"))
    assert kl.simulate(model, [2])["herd"].tolist() == pytest.approx([24])
    assert model.units["population"] == "as counted"

    box.fill("herd' = rain\nherd(0) = 10")
    root.get_by_label("rain", exact=True).first.select_option("ignored")
    expect(root).to_contain_text("rain is a new parameter")
    root.page.reload()
    expect(root.locator(".kl-columns").get_by_label("rain")).to_have_value("ignored")


def test_a_file_of_dates_is_asked_about_and_follows_the_models_unit(show, bench, tmp_path):
    root = show(bench)
    box, status = root.get_by_label("Equations"), root.get_by_role("status")
    paste(root, YEAST)
    (tmp_path / "ill.txt").write_text("date\till\n1/3/2019\t0\n8/3/2019\t7\n", encoding="utf-16")
    root.locator(".kl-table [type=file]").set_input_files(tmp_path / "ill.txt")
    expect(root.locator(".kl-problem")).to_contain_text("could be 1 March or 3 January")
    root.get_by_label("“1/3/2019” means").select_option(label="1 March")
    assert drawn(root)[0, -1] > 6  # the first guess grows, though the first count is 0
    box.fill("ill' = 2\nill(0) = 0")
    expect(status).to_contain_text("RMSE, 7 to 7: 7.000")
    box.fill("ill' = 2\nill(0) = 0\ntime: weeks")
    expect(status).to_have_text("RMSE, 1 to 1: 5.000 as counted.")
    press(root, "Bring back my table")
    expect(root.get_by_label("Your table")).to_have_value(YEAST)


def test_each_data_set_opens_with_a_model_that_is_scored_as_in_python(show, bench):
    root = show(bench)
    files = {
        "serengeti": "serengeti-wildebeest",
        "flu": "boarding-school-flu",
        "hake": "namibian-hake",
    }
    for key, file in files.items():
        root.get_by_label("Compare with").select_option(key)
        model = kl.Model.from_text(root.evaluate("root => root.explorer.text()"))
        score = float(root.get_by_role("status").text_content().split()[4].rstrip(",."))
        assert score == pytest.approx(kl.rmse(model, kl.load_table(file)), abs=1e-3)
    labels = root.get_by_label("Start from").locator("option").all_text_contents()
    assert all(": " in label for label in labels)
    assert all(("slips" in label) == ("as printed" in label) for label in labels)


def test_the_log_is_kept_saved_and_opened_again(show, bench, tmp_path):
    root, better = show(bench), FIRST.replace("= 7", "= 7.2")
    page, box, entries = root.page, root.get_by_label("Equations"), root.locator(".kl-entries li")
    log(root, "<b>flat</b>")
    box.fill(better)
    log(root, "higher")
    box.fill("x' = (")
    log(root, "broken")
    expect(root.locator(".kl-log")).to_contain_text("cannot be read")
    page.reload()
    expect(entries).to_contain_text([f"<b>flat</b>RMSE {rmse(FIRST)}", "the best on these counts"])

    with page.expect_download() as download:
        press(root, "Save the log")
    saved = json.loads(download.value.path().read_text(encoding="utf-8"))
    assert (saved["format"], saved["version"]) == ("kruger-workbench-log", 1)
    assert [rmse(each["text"]) for each in saved["entries"]] == [rmse(FIRST), rmse(better)]

    press(root, "Remove model 1")
    press(root, "Put it back")
    press(root, "Restore model 1")
    expect(box).to_have_value(FIRST)
    press(root, "Remove model 2")
    for content, message, count in [
        ({**saved, "version": 2}, "another edition", 1),
        ({**saved, "entries": [{"text": 3}]}, "damaged", 1),
        ([], "not a log", 1),
        (saved, "Added 1 of the file's 2", 2),
    ]:
        (tmp_path / "log.json").write_text(json.dumps(content))
        root.locator(".kl-log [type=file]").set_input_files(tmp_path / "log.json")
        expect(root.locator(".kl-log")).to_contain_text(message)
        expect(entries).to_have_count(count)


@pytest.mark.parametrize("launch", [other_browsers.firefox, other_browsers.webkit])
def test_the_main_path_in_another_browser(launch, bench, tmp_path):
    crowded = "wildebeest' = r*wildebeest*(1 - wildebeest/K)\nr = 0.5\nK = 8\nwildebeest(0) = 7"
    with launch(tmp_path) as browser:
        address = write_page(tmp_path / "page.html", bench)
        browser.visit(address)
        browser.wait_for(".kl-time .kl-axis")
        browser.wait_for(".kl-status", rmse(FIRST))

        box = browser.find(".kl-editor textarea")
        box.clear()
        box.send_keys(crowded.replace("\n", ENTER) + "/")
        browser.wait_for(".kl-problem", "Line 4")
        box.send_keys(BACKSPACE)
        browser.wait_for(".kl-status", rmse(crowded))
        browser.wait_for(".kl-rest", "wildebeest 8 (thousands)")
        top, bottom = (browser.find(f".kl-typeset mfrac > :nth-child({n})").rect for n in (1, 2))
        assert top["y"] < bottom["y"]

        browser.find(".kl-slider input").send_keys(RIGHT)
        moved = box.get_property("value")
        assert moved != crowded
        browser.press("Add to the log")
        browser.visit("about:blank")
        browser.visit(address)
        browser.wait_for(".kl-status", rmse(moved))
        browser.wait_for(".kl-entries", rmse(moved))

        # The clipboard cannot be read back here, so the test takes what the button gives it.
        browser.value_of("navigator.clipboard.writeText = async (t) => { document.title = t }")
        browser.press("Copy a link")
        browser.wait_for("title", "#model-1-")
        link = browser.value_of("document.title")
        browser.press("Reset")
        browser.wait_for(".kl-status", rmse(FIRST))
        browser.visit("about:blank")
        browser.visit(link)
        browser.wait_for(".kl-status", rmse(moved))

        browser.press("Fit")
        browser.press("Fit the ticked values")
        browser.wait_for(".kl-panel-news", "Fitted to 14 counts")


def test_a_pasted_table_is_fitted_with_its_errors_and_its_driver(show, bench):
    root = show(bench)
    paste(root, "year,herd,standard_error,rain\n2000,10,1,2\n2001,14,1,5\n2002,31,2,3")
    root.get_by_label("Equations").fill("herd' = g*rain(t)\nherd(0) = 10")
    for name in ("Fit", "Fit the ticked values"):
        root.get_by_role("button", name=name, exact=True).click()
    expect(root).to_contain_text("each weighed by its standard error", timeout=60_000)
    bars = re.findall(r",(.*?)V([^M]*)", root.locator(".kl-errors").first.get_attribute("d"))
    heights = [float(low) - float(high) for low, high in bars]
    assert heights == pytest.approx([heights[0], heights[0], 2 * heights[0]]) and heights[0] > 0
    # The rain adds up to 2 and 7, the herd has grown by 4 and 21, and the weights are 1 and 1/4.
    right = (2 * 4 + 7 * 21 / 4) / (2**2 + 7**2 / 4)
    expect(root.get_by_label("Equations")).to_have_value(re.compile(f"10\ng = {right:.3f}\n$"))
    log(root, "with rain")
    expect(root.locator(".kl-entries")).to_contain_text("g fitted to 2 counts, standard errors")
