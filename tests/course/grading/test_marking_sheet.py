"""Marks given in the sheet and in Formgrader: none is lost, and no doubtful one is final."""

import csv
import json
import os
import re
import shutil
import sys
import zipfile
from contextlib import chdir
from datetime import date
from unittest import mock
from urllib.parse import urljoin

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell
from openpyxl import load_workbook
from playwright.sync_api import expect

from kruger_course.grading import Run, assigning, converters, folders, rounds, sheet_writer
from kruger_lib.marking import SUBMITTER
from tests.jupyterlab_driver import PATIENCE, jupyter_page

from .classroom import (
    ESSAY,
    NAME,
    cell_named,
    gradebook,
    kruger,
    mark,
    marks_in,
    page_of,
    path_in,
    run_here,
    statuses,
    work,
    zipped,
)

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")]

WHOLE = "whole assignment"
FORMULA = '=HYPERLINK("x") <b>\x07'
CLASS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (7),7-impala (8),Current Score
    Points Possible,,,,,5,10,(read only)
"Example, Ada",11,s1,ada,A,4,,80
"Example, Bo",12,s2,bo,A,3,,60
"Example, Cy",13,s3,cy,A,2,,40
"Example, Di",14,s4,di,A,1,,20
"""
# Arithmetic in place of the starter's model. Its tests have 4 and 3 marks, and its essay 3.
CODE = {
    "setup": "from kruger_lib import marking\nmarking.draw(student_id, 'a', n=(0, 1, 1))",
    "answer-1": "harvested = ...\n# BEGIN SOLUTION\nharvested = 1\n# END SOLUTION",
    "test-1": "marking.draw(student_id, 'a')\nassert harvested == 1",
    "answer-2": "settled = ...\n# BEGIN SOLUTION\nsettled = 2\n# END SOLUTION",
    "test-2": "assert settled == 2",
}


@pytest.fixture(scope="module", autouse=True)
def without_kernels():
    """Run notebooks in this process, and write feedback only where a test asks for it."""

    def run_as(self, student, notebook, resources):
        with mock.patch.dict(os.environ, {SUBMITTER: student}):
            run_here(notebook)

    def in_turn(task, jobs, unit, log):
        return [(job, task(job)) for job in jobs if unit != "pages"]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "run_as", run_as)
        patch.setattr(rounds, "map_in_parallel", in_turn)
        patch.setattr(assigning, "validate", lambda *arguments: [])
        yield


@pytest.fixture(scope="module")
def first_round(tmp_path_factory, without_kernels):
    """s1 is right, s2 has an error in task 2, s3 hands in a PDF, and s4 nothing."""
    home = tmp_path_factory.mktemp("sheet")
    kruger(home, "new", NAME)
    course = home / "assignments"
    source = nbformat.read(path_in(course, "source"), 4)
    for name, code in CODE.items():
        cell_named(source, name).source = code
    cell_named(source, "answer-3").attachments = {"key.png": {"image/png": "AAAA"}}
    story = new_markdown_cell("![](attachment:a%20map.png)")
    story.attachments = {"a map.png": {"image/png": "BBBB"}}
    source.cells.insert(1, story)
    nbformat.write(source, path_in(course, "source"))
    kruger(course, "assign", NAME)
    (course / "class.csv").write_text(CLASS)
    files = {
        "exampleada_11_501_a.ipynb": work(course, "s1"),
        "examplebo_12_502_a.ipynb": work(course, "s2", answer_2="settled = 1/0", answer_3=FORMULA),
        "examplecy_13_503_a.pdf": "%PDF",
    }
    hand_in(course, files, "--class-list", "class.csv")
    return course


@pytest.fixture
def course(first_round, tmp_path):
    return shutil.copytree(first_round, tmp_path / "assignments")


def hand_in(course, files, *options):
    archive = zipped(course / "all.zip", {name: json.dumps(each) for name, each in files.items()})
    return kruger(course, "grade", NAME, archive, *options)


def grade(course):
    return kruger(course, "grade", NAME)


def feedback(course, student):
    handout = path_in(course, "release")
    assert not converters.convert(
        converters.GenerateFeedback, folders.settings_in(course), handout, student
    )
    return page_of(course, student)


def uploaded(course):
    with open(course / f"upload/{NAME}.csv", encoding="utf-8", newline="") as file:
        return {row[2]: row[-1] for row in list(csv.reader(file))[2:]}


class Window:
    """The sheet, open in a spreadsheet program."""

    def __init__(self, course):
        self.path = course / f"marking/{NAME}.xlsx"
        self.book = load_workbook(self.path)
        self.sheet = self.book.worksheets[0]
        self.headings = [cell.value for cell in self.sheet[1]]

    @property
    def rows(self):
        rows = (dict(zip(self.headings, row, strict=True)) for row in list(self.sheet.rows)[1:])
        return {(row["student_id"].value, row["task"].value): row for row in rows}

    def shows(self, student, task, heading):
        return self.rows[student, task][heading].value

    def type(self, student, task, mark=..., comment=...):
        if (student, task) not in self.rows:
            self.sheet.append([student, task])
        for heading, value in (("mark", mark), ("comment", comment)):
            if value is not ...:
                self.rows[student, task][heading].value = value
        return self

    def save(self):
        self.book.save(self.path)


def test_the_sheet_has_what_needs_a_person_by_task_and_as_text(first_round):
    window = Window(first_round)
    assert list(window.rows) == [
        ("s2", "test-2"),
        ("s1", "answer-3"),
        ("s2", "answer-3"),
        ("s3", WHOLE),
        ("s4", WHOLE),
    ]
    assert "ZeroDivisionError" in window.shows("s2", "test-2", "reason")
    assert "settled = 1/0" in window.shows("s2", "test-2", "answer")
    assert window.shows("s1", "answer-3", "answer") == ESSAY
    assert "Task 3" in window.shows("s1", "answer-3", "rubric")
    formula = window.rows["s2", "answer-3"]["answer"]
    assert (formula.value, formula.data_type) == (FORMULA[:-1], "s")
    link = window.rows["s3", WHOLE]["link"].hyperlink.target
    assert (window.path.parent / link).read_text() == '"%PDF"'
    assert uploaded(first_round) == {"s1": "", "s2": "", "s3": "", "s4": "0"}


def test_a_picture_in_a_model_answer_is_not_handed_out(first_round):
    handout = path_in(first_round, "release").read_text()
    assert "AAAA" not in handout and "BBBB" in handout


def test_a_round_of_marking_survives_sorting_and_deleting(course):
    window = Window(course).type("s1", "answer-3", "1,5", "- <i>Vague</i>.").type("s1", "test-1", 3)
    window.type("s2", "test-2", 0).type("s2", "answer-3", 3).type("s3", WHOLE, 8, "Neat.")
    window.type("s4", WHOLE, "Excused")
    backwards = [[cell.value for cell in row.values()] for row in window.rows.values()][::-1]
    window.sheet.delete_rows(2, 99)
    for number, values in enumerate(backwards, 2):
        for column, value in enumerate(values, 1):
            window.sheet.cell(number, column, value)
    window.sheet["P2"] = "a note of my own"
    window.save()
    grade(course)
    final = {"s1": "7.5", "s2": "7", "s3": "8", "s4": "EX"}
    assert uploaded(course) == final and statuses(course)["s4"] == ("excused", "")
    assert "&lt;i&gt;Vague" in feedback(course, "s1")
    page = zipfile.ZipFile(course / f"feedback/{NAME}.zip").read("examplecy_13_503_feedback.html")
    assert b"8 / 10" in page and b"Neat." in page
    (kept,) = course.glob("marking/earlier/*.xlsx")
    assert load_workbook(kept).worksheets[0]["P2"].value == "a note of my own"

    window = Window(course)
    window.sheet.delete_rows(2, 99)
    window.save()
    grade(course)
    assert uploaded(course) == final
    assert Window(course).shows("s1", "answer-3", "comment") == "- <i>Vague</i>."

    Window(course).type("s2", "test-2", None).type("s1", "test-1", None).save()
    grade(course)
    assert uploaded(course) == final | {"s1": "8.5", "s2": ""}
    assert Window(course).shows("s2", "test-2", "earlier") == "0"


def test_a_bad_mark_is_refused_by_row_and_kept(course):
    window = Window(course).type("s2", "test-2", date(2026, 3, 2)).type("s1", "answer-3", 25)
    window.type("s2", "answer-3", "=1+1").type("s3", WHOLE, 0.5).type("s4", WHOLE, "same as s9")
    window.rows["s3", WHOLE]["mark"].number_format = "0%"
    window.type("s7", "test-1", 2, "Whose?").save()
    said = " ".join(grade(course).split())
    assert "row 3 (s1, answer-3): the mark 25 is not between 0 and 3" in said
    assert all(f"row {number} (" in said for number in range(2, 8))
    assert set(uploaded(course).values()) == {""}
    window = Window(course)
    assert window.shows("s2", "answer-3", "mark") == "=1+1"
    assert window.shows("s7", "test-1", "comment") == "Whose?"


def test_an_old_sheet_saved_over_a_newer_one_loses_nothing(course):
    old = Window(course)
    Window(course).type("s1", "answer-3", 2, "First.").type("s2", "answer-3", 1).save()
    grade(course)
    old.type("s1", "answer-3", 3, "Second.").type("s2", "test-2", 1).save()
    grade(course)
    window = Window(course)
    assert uploaded(course)["s2"] == "6" and uploaded(course)["s1"] == ""
    assert "2 in the sheet and 3 in another copy" in window.shows("s1", "answer-3", "reason")
    assert window.shows("s1", "answer-3", "comment") == "First.\n\nSecond."
    window.type("s1", "answer-3", 1).save()
    grade(course)
    old.save()
    grade(course)
    assert uploaded(course)["s1"] == "8"


def test_a_sheet_that_is_open_is_read_and_left_alone(course):
    window = Window(course)
    (course / f"marking/~${NAME}.xlsx").touch()
    for essay in (1, 2):
        window.type("s1", "answer-3", essay).save()
        saved = window.path.read_bytes()
        assert "open elsewhere" in grade(course)
        assert window.path.read_bytes() == saved and uploaded(course)["s1"] == str(7 + essay)


def test_a_sheet_that_is_locked_or_saved_during_the_run_is_kept(course, monkeypatch):
    def locked(path, content):
        raise PermissionError(13, "Permission denied")

    def save_meanwhile(*arguments):
        Window(course).type("s1", "answer-3", 2).save()

    with monkeypatch.context() as patch:
        patch.setattr(rounds, "write_decisions", save_meanwhile)
        assert "saved during this run" in grade(course)
    monkeypatch.setattr(sheet_writer, "write_private", locked)
    assert "could not be written" in grade(course) and uploaded(course)["s1"] == "9"


def test_a_sheet_that_cannot_be_read_stops_the_run(course):
    window = Window(course)
    window.sheet["E1"] = "points"
    window.save()
    assert "needs each of the headings" in kruger(course, "grade", NAME, status=1)
    window.path.write_bytes(b"cut short")
    assert "cannot be read" in kruger(course, "grade", NAME, status=1)
    assert window.path.read_bytes() == b"cut short"


@pytest.mark.parametrize("where", ["sheet", "Formgrader"])
def test_a_mark_for_work_that_has_changed_is_reopened(course, where):
    if where == "sheet":
        Window(course).type("s2", "test-2", 0).type("s2", "answer-3", 2).save()
        grade(course)
    else:
        mark(course, "s2", "test-2", 0)
        mark(course, "s2", "answer-3", 2)
    hand_in(course, {"examplebo_12_600_a.ipynb": work(course, "s2", answer_3=FORMULA)})
    assert statuses(course)["s2"] == ("needs checking", "9.0")
    window = Window(course)
    shown = [window.shows("s2", "test-2", each) for each in ("mark", "earlier", "automatic")]
    assert shown == [None, "0", 3] and window.shows("s2", "answer-3", "mark") == 2
    assert "you gave 0" in path_in(course, "autograded", "s2").read_text()
    if where == "sheet":
        window.type("s2", "test-2", 3).save()
    else:
        mark(course, "s2", "test-2", 3)
    grade(course)
    assert statuses(course)["s2"] == ("marked", "9.0")


def test_a_conflict_with_formgrader_is_never_final(course):
    mark(course, "s1", "answer-3", 1)
    Window(course).type("s1", "answer-3", 2).save()
    for _ in range(2):
        grade(course)
        assert "2 in the sheet and 1 in Formgrader" in marks_in(course)["s1"]["note"]
    Window(course).type("s1", "answer-3", 2).save()
    grade(course)
    with gradebook(course) as book:
        assert book.find_submission(NAME, "s1").score == 9 and uploaded(course)["s1"] == "9"
    mark(course, "s1", "answer-3", 3)
    grade(course)
    assert uploaded(course)["s1"] == ""


@pytest.mark.browser
def test_formgrader_neither_changes_a_mark_nor_loses_a_comment(course, browser):
    def saved():
        with gradebook(course) as book:
            where = ("answer-3", NAME, NAME, "s1")
            return book.find_grade(*where).manual_score, book.find_comment(*where).manual_comment

    with gradebook(course) as book:
        path = f"formgrader/submissions/{book.find_submission_notebook(NAME, NAME, 's1').id}/"
    server = [sys.executable, "-m", "jupyter_server"]
    with chdir(course), jupyter_page(browser, course, server, "login") as page:
        page.goto(urljoin(page.url, f"/{path}"))
        box, comment = page.locator("#answer-3"), page.locator("#answer-3-comment")
        expect(comment).to_have_attribute("placeholder", re.compile("Type"), timeout=PATIENCE)
        expect(box).to_have_class(re.compile("needs_manual_grade"), timeout=PATIENCE)
        box.press_sequentially("1,5")
        with page.expect_response("**/api/grade/*"):
            box.blur()
        expect(box).not_to_have_class(re.compile("needs_manual_grade"), timeout=PATIENCE)
        for typed in ("25", "two"):
            box.fill(typed)
            box.blur()
            expect(page.get_by_role("alert")).to_have_text(f"“{typed}” was not saved: give 0 to 3.")
            expect(box).to_have_value("1.5")
        page.on("dialog", lambda question: question.dismiss())
        comment.press_sequentially("Good")
        with page.expect_response("**/api/comment/*"):
            page.evaluate("setTimeout(() => location.reload())")
        assert saved() == (1.5, "Good")
    assert "was not saved" not in feedback(course, "s1")


def test_a_groups_partner_is_credited_and_may_have_typed_the_id(course):
    hand_in(course, {"labgroup3_11_700_a.ipynb": work(course, "s4")})
    assert statuses(course)["s4"] == ("needs checking", "")
    assert "labgroup3" in marks_in(course)["s4"]["note"]
    Window(course).type("s4", WHOLE, "Same as S1").type("s1", "answer-3", 3).save()
    grade(course)
    assert (uploaded(course)["s1"], uploaded(course)["s4"]) == ("10", "10")


def test_a_corrected_class_list_mends_an_id_error(course):
    hand_in(course, {"exampleada_11_700_a.ipynb": work(course, "ada7")})
    assert "handed in by 's1'" in marks_in(course)["s1"]["note"]
    (course / "class.csv").write_text(CLASS.replace(",ada,", ",ada7,"))
    kruger(course, "grade", NAME, "--class-list", "class.csv")
    assert statuses(course)["s1"] == ("needs marking", "7.0")


def test_an_essay_in_a_pdf_is_marked_and_work_after_an_excuse_is_noticed(course):
    Window(course).type("s4", WHOLE, "EX").save()
    files = {"exampledi_14_700_a.ipynb": work(course, "s4", answer_3=None)}
    hand_in(course, files | {"exampledi_14_701_essay.pdf": "%PDF"})
    assert "you gave excused" in marks_in(course)["s4"]["note"]
    Window(course).type("s4", WHOLE, "none").type("s4", "answer-3", 2).save()
    grade(course)
    assert uploaded(course)["s4"] == "9" and "No response" not in feedback(course, "s4")


def test_what_was_typed_into_the_table_of_results_is_kept(course):
    typed = (course / "grades.csv").read_bytes().replace(b"7.0", b"9.5")
    (course / "grades.csv").write_bytes(typed)
    assert "do not count" in grade(course)
    assert [path.read_bytes() for path in course.glob("marking/earlier/*.csv")] == [typed]
