"""Assignment 7, from the secret to the class's picture, for a class of two."""

import base64
import json
import shutil
from html import unescape

import nbformat
import pytest
from playwright.sync_api import expect

from kruger_course.grading import class_parks
from kruger_lib import marking
from kruger_lib.mystery.parks import STUDIES, TWISTS, Park, with_studies

from .classroom import ROOT, answered, kruger, statuses, zipped
from .test_browser_edition import equations, open_file, save

NAME = "7-mystery"
CLASS = 'Student,ID,SIS User ID,Section\n"Example, Ada",11,s1,A\n"Example, Zoë",12,s2,A\n'


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("term") / "assignments"
    (folder / "source" / NAME).mkdir(parents=True)
    for name in ("nbgrader_config.py", f"source/{NAME}/{NAME}.ipynb"):
        shutil.copy(ROOT / "assignments" / name, folder / name)
    with (folder / "nbgrader_config.py").open("a") as settings:
        settings.write("c.Execute.timeout = 600\n")  # the machine may be busy
    (folder / "class.csv").write_text(CLASS, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(class_parks.secrets, "token_hex", lambda size: "a secret")
        patch.setattr(class_parks, "_SPARE", 1)
        said = kruger(folder, "assign", NAME, "--class-list", "class.csv")
    assert "with parks.json" in said and f"{NAME}.html" in said and "will share" not in said
    return folder


def stored(course):
    return json.loads((course / f"secret/{NAME}.json").read_bytes())


def park_of(course, student):
    return Park(*stored(course)["parks"][marking.place_of(student, stored(course))])


def test_each_student_has_a_park_and_the_handouts_hold_no_truth(course):
    places = [marking.place_of(each, stored(course)) for each in ("late", " S1", "s2")]
    assert places == [0, 1, 2]
    briefs = json.loads((course / f"release/{NAME}/parks.json").read_bytes())["briefs"]
    opened = [json.loads(base64.b64decode(brief)) for brief in briefs]
    files = [*course.glob(f"release/{NAME}/*"), *course.glob(f"source/{NAME}/*")]
    everything = unescape(json.dumps(opened) + "".join(p.read_text("utf-8") for p in files))
    assert "a secret" not in everything and len(set(briefs)) == 3
    for brief, (_, truth) in zip(opened, stored(course)["parks"], strict=True):
        assert set(brief) == {"notes", "text", "floor", "herd", "studies"}
        assert max(max(each["x"]) for each in [brief["herd"], *brief["studies"].values()]) == 20
        assert truth["story"] not in everything and json.dumps(truth["text"]) not in everything


def press(page, name, sure=False):
    page.get_by_role("button", name=name, exact=True).click()
    if sure:
        page.get_by_role("button", name="Yes").click()


def play(page, park):
    """Buy the best studies, fit the right story from its first guess, log it and commit."""
    studies = TWISTS[park.truth["twist"]]["studies"]
    expect(page.locator("blockquote")).to_contain_text(park.brief["notes"][0])
    for name in studies:
        press(page, STUDIES[name]["title"], sure=True)
    equations(page).fill(with_studies(park.truth["forms"][park.truth["twist"]], studies))
    press(page, "Fit")
    page.get_by_role("checkbox", name=TWISTS[park.truth["twist"]]["name"], exact=True).check()
    press(page, "Fit the ticked values")
    expect(page.locator(".kl-panel-news:visible")).to_contain_text("Fitted to", timeout=120_000)
    page.get_by_label("What did you change").fill("The <b>true</b> story")
    press(page, "Add to the log")
    press(page, "Commit", sure=True)
    page.get_by_label("Your answer").fill("Take few.")


@pytest.mark.browser
def test_a_round_from_the_page_and_a_notebook_to_the_class_s_picture(course, browser, tmp_path):
    address = (course / f"release/{NAME}/{NAME}.html").as_uri()
    page, elsewhere = (browser.new_page(offline=True) for _ in range(2))
    page.goto(address)
    page.get_by_label("Your ID").fill("s7")
    expect(page.locator("main")).to_contain_text("not on the class list")
    page.get_by_label("Your ID").fill("s1")
    play(page, park_of(course, "s1"))
    saved = save(page)
    page.reload()
    elsewhere.goto(address)
    expect(open_file(elsewhere, saved)).to_contain_text("Opened")
    for each in (page, elsewhere):
        expect(each.locator(".kl-entries")).to_contain_text("The <b>true</b> story")
        expect(each.locator(".kl-checklist [data-ready=true]")).to_have_count(3)
        assert save(each) == saved
        each.close()

    paths = (course / step / NAME / f"{NAME}.ipynb" for step in ("release", "source"))
    model = "final = park.model(park.text).with_params(a=1)"
    lazy = {"studies": 'first = park.study("fence")', "answer_1": model}
    notebook = answered(*(nbformat.read(path, 4) for path in paths), "s2", **lazy)
    files = {"exampleada_11_1_a.json": saved, "examplezoë_12_2_a.ipynb": json.dumps(notebook)}
    arguments = ["grade", NAME, zipped(tmp_path / "all.zip", files), "--class-list", "class.csv"]
    secret = course / f"secret/{NAME}.json"
    secret.rename(tmp_path / "away.json")
    assert "Put your copy back" in kruger(course, *arguments, status=1)
    shutil.move(tmp_path / "away.json", secret)
    assert f"{NAME}-forecasts.png" in kruger(course, *arguments)

    assert statuses(course) == {"s1": ("needs marking", "6.0"), "s2": ("needs marking", "2.0")}
    assert (course / f"marking/{NAME}-forecasts.png").read_bytes().startswith(b"\x89PNG")
    for student in ("s1", "s2"):
        html = (course / "feedback" / student / NAME / f"{NAME}.html").read_text(encoding="utf-8")
        assert park_of(course, student).truth["story"] in html and "image/png" in html
        assert "<b>true" not in html and "key_standard" not in html
