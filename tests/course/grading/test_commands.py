"""A term with real kernels: kruger new, assign and grade."""

import copy
import json
import shutil
import zipfile

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell

from kruger_course.grading.folders import opened
from kruger_course.grading.ledger import Ledger
from kruger_course.grading.status import result_of
from kruger_course.grading.validation import static_problems, validate

from .classroom import (
    ESSAY,
    NAME,
    SCRIPT,
    as_colab_saves_it,
    cell_named,
    kruger,
    mark,
    marks_in,
    page_of,
    path_in,
    release_of,
    retyped,
    starter,
    statuses,
    work,
    zipped,
)

CLASS = """Student ID;First name;Surname;Username
s1;Ada;Example;
s2;Zoë;Example;zoe
s3;Cy;Example;
s4;Di;Example;
=1+1;-2;"@SUM(A1),""x";
"""


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def assigned(tmp_path_factory):
    home = tmp_path_factory.mktemp("term") / "mön cours [1]"
    home.mkdir()
    kruger(home, "new", NAME)
    course = home / "assignments"
    source = nbformat.read(path_in(course, "source"), 4)
    source.cells.insert(1, new_markdown_cell("A plain cell, with no nbgrader type."))
    nbformat.write(source, path_in(course, "source"))
    assert "Hand out" in kruger(course, "assign", NAME)
    return course


@pytest.fixture(scope="module")
def first_round(assigned):
    course = shutil.copytree(assigned, assigned.with_name("graded"))
    doubtful = work(course, "s3", answer_2=f'settled = float("{SCRIPT}")')
    files = {
        f"exampleada_11_501_{NAME}-1.ipynb": retyped(work(course, "s1")),
        f"examplezoë_12_502_{NAME}.ipynb": nbformat.read(path_in(course, "release"), 4),
        f"examplezoë_12_503_{NAME} (1).ipynb": as_colab_saves_it(
            work(course, "Zoe", answer_2="settled = 8.9", answer_3=None)
        ),
        f"examplecy_13_504_{NAME}.ipynb": doubtful,
        f"exampledi_14_505_{NAME}.ipynb": "cut short",
    }
    archive = zipped(course.parent / "all.zip", {k: json.dumps(v) for k, v in files.items()})
    (course.parent / "class.csv").write_bytes(CLASS.encode("cp1252"))
    before = archive.read_bytes()
    said = kruger(course, "grade", NAME, archive, "--class-list", "../class.csv")
    assert archive.read_bytes() == before
    return course, said


@pytest.fixture
def course(first_round, tmp_path):
    return shutil.copytree(first_round[0], tmp_path / "assignments")


def test_each_student_gets_a_mark_or_the_reason_why_not(first_round):
    course, _ = first_round
    assert statuses(course) == {
        "s1": ("needs marking", "7.0"),
        "s2": ("marked", "4.0"),
        "s3": ("needs checking", "4.0"),
        "s4": ("not graded", ""),
        "'=1+1": ("not submitted", "0"),
    }
    rows = marks_in(course)
    assert f"{NAME} (1).ipynb was graded" in rows["s2"]["note"]
    assert "ValueError" in rows["s3"]["note"] and "not a readable notebook" in rows["s4"]["note"]
    names = [rows["'=1+1"]["first_name"], rows["'=1+1"]["last_name"], rows["s2"]["first_name"]]
    assert names == ["'-2", "'@SUM(A1),\"x", "Zoë"]


def test_the_summary_warns_and_fits_a_screen(first_round):
    said = first_round[1].rpartition("\r")[2]  # after the progress bar
    assert "runs your students' code" in first_round[1].splitlines()[0]
    assert len(said.splitlines()) <= 24 and "s3, needs checking" in said
    assert "2 of 3  Task 2: where the herd settles" in said and "0 of 3  Task 1" in said


def test_feedback_says_what_is_off_as_text_and_shows_no_hidden_test(first_round):
    course, _ = first_round
    pages = {student: page_of(course, student) for student in ("s1", "s2", "s3")}
    assert "8.9 is too high" in pages["s2"] and ESSAY in pages["s1"]
    assert "&lt;script&gt;" in pages["s1"] and "&lt;script&gt;" in pages["s3"]
    for student, page in pages.items():
        assert "<script>alert" not in page and "0.002" not in page.partition("<body")[2]
        assert "Check the mark" not in page and ("is not final" in page) == (student != "s2")
    assert "Check the mark" in path_in(course, "autograded", "s3").read_text(encoding="utf-8")
    returned = zipfile.ZipFile(course / f"feedback/{NAME}.zip").namelist()
    assert returned == ["examplezoë_12_503_feedback.html"]


def test_late_work_keeps_the_marks_and_comments_already_given(course, first_round):
    mark(course, "s1", "answer-3", 2, "Well argued.")
    mark(course, "s3", "answer-3", 1)
    untouched = path_in(course, "autograded", "s1").stat().st_mtime_ns
    late = course.parent / "late"
    zipfile.ZipFile(first_round[0].parent / "all.zip").extractall(late)
    (late / f"examplecy_13_504_{NAME}.ipynb").unlink()
    nbformat.write(work(course, "s3"), late / f"examplecy_LATE_13_600_{NAME}.ipynb")
    before = contents(late)
    kruger(course, "grade", NAME, late)
    assert contents(late) == before
    assert path_in(course, "autograded", "s1").stat().st_mtime_ns == untouched
    assert [statuses(course)[each] for each in ("s1", "s3")] == [
        ("marked", "9.0"),
        ("marked", "8.0"),
    ]
    assert (
        "Well argued." in page_of(course, "s1")
        and marks_in(course)["s3"]["note"] == "handed in late"
    )
    assert list(course.glob(f"submitted/s3/{NAME}/earlier/1/*.ipynb"))

    kruger(course, "grade", NAME, first_round[0].parent / "all.zip")  # the old download, by mistake
    assert statuses(course)["s3"] == ("marked", "8.0")


def test_a_doubt_stays_until_a_person_resolves_it(course):
    mark(course, "s3", "answer-3", 3)
    kruger(course, "grade", NAME)
    assert statuses(course)["s3"] == ("needs checking", "7.0")
    mark(course, "s3", "test-2")
    kruger(course, "grade", NAME)
    assert statuses(course)["s3"] == ("marked", "7.0")


def test_nobody_gets_a_zero_while_a_file_is_unmatched(course):
    archive = zipped(course.parent / "more.zip", {"Who Else_9_assignsubmission_file/a.pdf": "%"})
    assert "a.pdf: its name fits nobody" in kruger(course, "grade", NAME, archive)
    assert statuses(course)["'=1+1"] == ("needs checking", "")
    (stray,) = course.glob(f"unmatched/{NAME}/*")
    stray.rename(stray.with_name("=1+1"))
    for _ in range(2):
        assert "fits nobody" not in kruger(course, "grade", NAME, archive)
        assert "a.pdf: it is not a readable notebook" in marks_in(course)["'=1+1"]["note"]


def test_a_release_with_submissions_is_kept(course):
    source, before = nbformat.read(path_in(course, "source"), 4), contents(course / "release")
    source.cells.append(new_markdown_cell("One more thing."))
    nbformat.write(source, path_in(course, "source"))
    assert "was kept" in kruger(course, "assign", NAME, status=1)
    assert contents(course / "release") == before and not list(course.glob(".draft*"))


def test_a_changed_test_reopens_every_mark(course):
    with opened(course, NAME) as assignment:
        assignment.book.find_source_cell("test-2", NAME, NAME).source += "\n"
        assignment.book.db.commit()
        now = result_of(assignment, "s2", Ledger())
    assert (now.status, now.score, now.to_run) == ("needs checking", 4, True)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["new", NAME], "exists already"),
        (["new", "../up"], "cannot be a name"),
        (["assign", "7-impalla"], f"The assignments are: {NAME}"),
        (["grade", NAME], "Nothing has been handed in"),
        (["grade", NAME, "."], "holds the course itself"),
        (["grade", NAME, "../canvas.zip"], "Add --class-list"),
        (["grade", NAME, "../canvas.zip", "--class-list", "grades.csv"], "another name"),
    ],
)
def test_a_bad_command_is_explained(assigned, arguments, advice):
    zipped(assigned.parent / "canvas.zip", {"exampleada_1_2_a.ipynb": "{}"})
    assert advice in kruger(assigned, *arguments, status=1)
    assert not (assigned / "submitted").exists()


def edited(name, old, new):
    source = copy.deepcopy(starter())
    cell = cell_named(source, name)
    assert old in cell.source
    cell.source = cell.source.replace(old, new)
    return source


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        (edited("test-2", "HIDDEN TESTS", "hidden tests"), "would be handed out"),
        (edited("test-2", "0.1, 9", "0.1, own.capacity"), "uses own"),
    ],
)
def test_a_leak_or_a_test_that_students_could_not_run_is_caught(source, fault):
    assert fault in static_problems(source, release_of(source)[0])[0]


def test_a_model_answer_that_fails_for_other_students_is_caught(tmp_path):
    source = edited("setup", cell_named(starter(), "setup").source, "given = len(student_id)")
    source.cells = source.cells[:3] + source.cells[7:9]
    source.cells[3].source = "settled = ...\n# BEGIN SOLUTION\nsettled = 7\n# END SOLUTION"
    source.cells[4].source = "assert settled == given, 'Not so.'"
    (tmp_path / "a").mkdir()
    nbformat.write(source, tmp_path / "a/a.ipynb")
    (fault,) = validate(tmp_path, tmp_path / "a/a.ipynb", release_of(source)[0])
    assert "(test-2) fails with the model answers, for the ID 's0123456'" in fault
