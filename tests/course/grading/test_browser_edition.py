"""The page of an assignment: what it holds, a student's way through it, and the marks."""

import copy
import json
import shutil

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

from kruger_course.grading.browser_edition import page_of
from kruger_course.grading.rehearsal import NeedsPython
from kruger_lib import marking

from .classroom import (
    ESSAY,
    NAME,
    SCRIPT,
    cell_named,
    kruger,
    marks_in,
    path_in,
    release_of,
    starter,
    statuses,
    work,
    zipped,
)

CLASS = """Student,ID,SIS User ID,Section
"Example, Ada",11,s1,A
"Example, Zoë",12,s2,A
"Example, Cy",13,s3,A
"""
IDS = ["s1", " S0123456 ", "Zoe\u0308 Müller", "Strauß", "ΟΔΟΣ", "İı", "李明", "ｓ４２", "ꭰᎠ😀"]


def numbers_of(student):
    return marking.draw(student, NAME, capacity=(4, 9, 0.1), share=(0.05, 0.2, 0.005))


@pytest.fixture(scope="module")
def assigned(tmp_path_factory):
    home = tmp_path_factory.mktemp("term")
    kruger(home, "new", NAME)
    assert f"hand out {NAME}.html" in kruger(home, "assign", NAME)
    return home / "assignments"


@pytest.fixture
def page(browser, assigned, tmp_path):
    """The page, alone in a folder, on a computer that is offline."""
    file = shutil.copy(path_in(assigned, "release").with_suffix(".html"), tmp_path / "page.html")
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request", lambda r: r.url.startswith((file.as_uri(), "data:", "blob:")) or faults.append(r)
    )
    page.goto(file.as_uri())
    yield page
    context.close()
    assert not faults


def equations(page):
    return page.get_by_label("Equations", exact=True)


def fill_in(page, student):
    """Do the assignment with what the page shows, and return the file that it saves."""
    page.get_by_label("Your ID").fill(student)
    expect(page.locator(".kl-numbers td")).to_have_text([*map("{:g}".format, numbers_of(student))])
    share = page.locator(".kl-numbers td").last.text_content()
    text = equations(page).input_value().replace("impala' = ", "impala' = -s*impala + ")
    equations(page).fill(f"{text}\ns = {share}\nspare = 1\n")
    page.get_by_text("Try things on a copy").first.click()
    page.get_by_label("Run until").fill("300")
    page.get_by_label("Run until").press("Tab")
    settled = page.locator("details tr:has(td)").last.locator("td").last.text_content()
    equations(page).last.fill("impala' = 0\nimpala(0) = 1")  # only the copy
    page.get_by_label("Your answer (thousands)").fill(f"2*{settled}/2")
    page.get_by_label("Your answer", exact=True).fill(f"{ESSAY} {SCRIPT}")
    return save(page)


def save(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the file to hand in").click()
    return download.value.path().read_bytes()


def open_file(page, content):
    file = {"name": "mine.json", "mimeType": "application/json", "buffer": content}
    page.locator("main > [type=file]").set_input_files(file)
    return page.locator("main > [role=status]")


@pytest.mark.browser
def test_a_mixed_class_is_marked_from_a_canvas_download(page, assigned, tmp_path):
    course = shutil.copytree(assigned, tmp_path / "assignments")
    saved, ran = fill_in(page, "S1"), tmp_path / "ran"
    files = {
        f"exampleada_11_501_{NAME}_S1.json": saved,
        "exampleada_11_501_sympy.py": f"open({str(ran)!r}, 'w')",
        f"examplezoë_12_503_{NAME}.ipynb": json.dumps(work(course, "s2")),
        f"examplecy_13_504_{NAME}_S1.json": saved,  # borrowed from Ada
    }
    (tmp_path / "class.csv").write_text(CLASS, encoding="utf-8")
    download = zipped(tmp_path / "submissions.zip", files)
    settings = (course / "nbgrader_config.py").read_text()
    (course / "nbgrader_config.py").write_text(f"{settings}c.Restore.browser_only = True\n")
    said = kruger(course, "grade", NAME, download, "--class-list", tmp_path / "class.csv")
    assert "container" not in said and not ran.exists()
    assert statuses(course)["s1"] == ("needs marking", "7.0")
    assert statuses(course)["s2"] == ("not graded", "") and "browser_only" in said
    assert statuses(course)["s3"] == ("needs checking", "0")
    assert "handed in by 's3'" in marks_in(course)["s3"]["note"]
    feedback = path_in(course, "feedback", "s1").with_suffix(".html").read_text(encoding="utf-8")
    assert ESSAY in feedback and SCRIPT not in feedback

    (course / "nbgrader_config.py").write_text(settings)
    assert "container" in kruger(course, "grade", NAME, download)
    assert statuses(course)["s2"] == statuses(course)["s1"] == ("needs marking", "7.0")


@pytest.mark.browser
def test_work_survives_a_reload_and_its_file_opens_again(page):
    saved = fill_in(page, "s1")
    page.reload()
    expect(page.locator(".kl-checklist [data-ready=true]")).to_have_count(3)
    assert save(page) == saved
    assert not Axe().run(page).response["violations"]

    page.get_by_label("Your answer (thousands)").fill("3,5")
    expect(page.locator(".kl-checklist")).to_contain_text("no comma")
    expect(open_file(page, saved)).to_contain_text("were kept")  # the question is dismissed
    page.on("dialog", lambda dialog: dialog.accept())
    with page.expect_navigation():
        page.get_by_role("button", name="Start afresh").click()
    expect(page.get_by_label("Your ID")).to_have_value("")
    assert "impala'" not in page.evaluate("JSON.stringify(localStorage)")
    for bad, message in [
        (saved[:-5], "damaged"),
        (saved.replace(b'"version": 1', b'"version": 2'), "another edition"),
        (saved.replace(NAME.encode(), b"other"), "another assignment"),
        (saved + b" " * 10**6, "1 MB"),
    ]:
        expect(open_file(page, bad)).to_contain_text(message)
    expect(open_file(page, saved)).to_have_text("Opened mine.json.")
    assert save(page) == saved


@pytest.mark.browser
def test_every_id_gets_the_notebook_s_numbers(page):
    for student in IDS:
        own = numbers_of(student)
        page.get_by_label("Your ID").fill(student)
        expect(page.locator(".kl-numbers td")).to_have_text([f"{each:g}" for each in own])
        assert f"K = {own.capacity:g}\n" in equations(page).input_value()


def page_for(folder, *cells, **changes):
    source = copy.deepcopy(starter())
    source.cells[3:3] = cells
    for name, (old, new) in changes.items():
        cell = cell_named(source, name.replace("_", "-"))
        cell.source = cell.source.replace(old, new)
    for step, notebook in (("source", source), ("release", release_of(source)[0])):
        (folder / step).mkdir(exist_ok=True)
        nbformat.write(notebook, folder / step / "fire.ipynb")
    return page_of(folder / "source/fire.ipynb", folder / "release")


def test_the_page_carries_maths_pictures_and_tables_and_leaves_out_tagged_cells(tmp_path):
    html = page_for(
        tmp_path,
        new_markdown_cell(
            "$x^2$ ![A map](attachment:a.png)", attachments={"a.png": {"image/png": "AAAA"}}
        ),
        new_code_cell("kl.kruger_census().head(1)"),
        new_code_cell("print(given)", metadata={"tags": ["notebook-only"]}),
        new_markdown_cell("Mind the kernel.", metadata={"tags": ["notebook-only"]}),
    )
    body = html.partition("<main")[2].partition("</main>")[0]
    assert "<msup>" in body and 'src="data:image/png;base64,AAAA"' in body and "<th>zebra" in body
    assert "kernel" not in body and "Marking notes" not in body and "given." not in body


@pytest.mark.parametrize(
    ("cells", "changes", "reason"),
    [
        ([], {"answer_2": (".item()", ".tolist()")}, "`settled` is neither a model nor one number"),
        ([], {"setup": ("given.capacity", "2 * given.capacity")}, "`herd` is worked out from"),
        ([new_code_cell("given.to_frame()")], {}, "each student something different"),
        ([new_code_cell("print(1)")], {}, "tag it notebook-only"),
        ([new_markdown_cell("![A map](https://example.org/a.png)")], {}, "not in the assignment"),
    ],
)
def test_an_assignment_that_cannot_have_a_page_says_why(tmp_path, cells, changes, reason):
    with pytest.raises(NeedsPython, match=reason):
        page_for(tmp_path, *cells, **changes)
