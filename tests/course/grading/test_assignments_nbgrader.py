"""nbgrader's own commands, with the first release's settings and gradebooks, follow the rule."""

import copy
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbgrader.preprocessors import SaveAutoGrades

from tests.course.grading.classroom import (
    ESSAY,
    NAME,
    ROOT,
    as_colab_saves_it,
    cell_named,
    gradebook,
    kruger,
    mark,
    page_of,
    path_in,
    retyped,
    run_here,
    statuses,
    work,
)

pytestmark = pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")  # about nbgrader's code


def nbgrader(folder, *arguments):
    """Run an nbgrader command as an instructor would, and return all that it printed."""
    settings = {
        "PYTHONPATH": str(ROOT),
        "JUPYTER_CONFIG_DIR": str(folder.parent / "jupyter"),
        "PYTHONUTF8": "1",
    }
    result = subprocess.run(
        [sys.executable, "-m", "nbgrader", *arguments],
        cwd=folder,
        env=os.environ | settings,
        capture_output=True,
        encoding="utf-8",
        timeout=1500,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    shutil.copy(Path(__file__).with_name("released_config.py.txt"), folder / "nbgrader_config.py")
    shutil.copytree(ROOT / "assignments/plugins", folder / "plugins")
    kruger(folder, "new", NAME)
    nbgrader(folder, "generate_assignment", NAME)
    with gradebook(folder) as book:
        book.add_student("capital", last_name="Example")
        book.add_student("absent")
        book.add_assignment("never-set")
    return folder


@pytest.fixture
def course(released, tmp_path):
    return shutil.copytree(released, tmp_path / "mön cours")


def hand_in(course, student, notebook, step="submitted", name=None):
    path = path_in(course, step, student)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_name(name or path.name).write_text(json.dumps(notebook), encoding="utf-8")


def test_nbgraders_own_commands_follow_the_rule(course):
    hand_in(course, "Capital", nbformat.read(path_in(course, "release"), 4))
    finished = as_colab_saves_it(retyped(work(course, "capital")))
    hand_in(course, "Capital", finished, name=f"{NAME} (1).ipynb")
    hand_in(course, "s2", work(course, "s2", answer_2="Settled = 3", answer_3=None))
    (course / "submitted/Ada Example_5_assignsubmission_file").mkdir()
    (course / f"submitted/Ada Example_5_assignsubmission_file/{NAME}.ipynb").write_text("{}")
    assert "checksum" not in nbgrader(course, "autograde", NAME)
    nbgrader(course, "generate_feedback", NAME)
    nbgrader(course, "export")
    assert statuses(course) == {
        "capital": ("needs marking", "7.0"),
        "s2": ("needs checking", "4.0"),
        "absent": ("needs checking", ""),
    }
    assert ESSAY in page_of(course, "Capital") and "is not final" in page_of(course, "s2")


def test_a_zero_that_the_first_release_gave_in_error_is_reopened_and_mended(course):
    right, wrong = retyped(work(course, "s1")), work(course, "s2", answer_2="settled = 8.9")
    for student, notebook in (("s1", right), ("s2", wrong)):
        hand_in(course, student, notebook)
        # As that release graded it: a missing answer cell came back, after the student's own.
        old = copy.deepcopy(notebook)
        if student == "s1":
            stub = cell_named(work(course, student, answer_1=None), "answer-1")
            old.cells.insert(old.cells.index(cell_named(old, "test-1")), stub)
        with gradebook(course) as book:
            book.add_student(student)
            book.add_submission(NAME, student)
            for name in ("test-1", "test-2"):
                cell_named(old, name).source = book.find_source_cell(name, NAME, NAME).source
        run_here(old)
        names = {"notebook": NAME, "assignment": NAME, "student": student}
        address = f"sqlite:///{course / 'gradebook.db'}"
        SaveAutoGrades().preprocess(old, {"nbgrader": names | {"db_url": address}})
        hand_in(course, student, old, "autograded")
    mark(course, "s2", "answer-3", 3)
    nbgrader(course, "export")
    assert [statuses(course)[s] for s in ("s1", "s2")] == [
        ("needs checking", "0"),
        ("marked", "7.0"),
    ]
    kruger(course, "grade", NAME)
    assert [statuses(course)[s] for s in ("s1", "s2")] == [
        ("needs marking", "7.0"),
        ("marked", "7.0"),
    ]
