"""The course's own assignments in the browser edition."""

import re
from html import unescape
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

from kruger_course.grading.browser_edition import page_of
from kruger_course.grading.choosing import SubmittedFile, choose
from kruger_course.grading.rehearsal import NeedsPython

from .classroom import release_of, run_here
from .hand_ins import hand_in, model_answers

SOURCE = Path(__file__).parents[3] / "assignments/source"


def released(name, folder):
    source = SOURCE / name / f"{name}.ipynb"
    handout, hidden = release_of(nbformat.read(source, 4))
    nbformat.write(handout, folder / source.name)
    return source, handout, hidden


@pytest.mark.parametrize(
    "name", ["1-drought", "2-surplus", "3-handling", "4-hyenas", "6-serengeti"]
)
def test_the_page_gives_nothing_away_and_right_answers_earn_every_automatic_mark(name, tmp_path):
    source, handout, hidden = released(name, tmp_path)
    body = unescape(page_of(source, tmp_path).partition("<main")[2].partition("</main>")[0])
    assert re.findall(r'"kind": "(id|model|number|essay)"', body) == [
        "id",
        "model",
        "number",
        "number",
        "essay",
    ]
    answers = model_answers(source, "example")
    secrets = [
        "key_",
        "TOLERANCE",
        "Model answer",
        answers["answer-1"]["model"].replace("\n", r"\n"),
    ]
    assert not [word for word in [*secrets, "kernel", "given.", "`..."] if word in body]

    file = SubmittedFile("mine.json", hand_in(name, "example", answers))
    with plt.rc_context():
        marks = run_here(choose([file], handout, hidden, name)[1])
    assert list(marks.values()) == [2, 0, 4, 4, 4, None]


def test_the_assignment_with_an_ensemble_says_why_it_has_no_page(tmp_path):
    with pytest.raises(NeedsPython, match="ensemble"):
        page_of(released("5-quota", tmp_path)[0], tmp_path)
