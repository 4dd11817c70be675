"""Every assignment's handout and marks, and the scenarios of the six that come with the course."""

import ast
import json
import re
from functools import cache
from itertools import combinations
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_course.grading.choosing import SubmittedFile, choose
from kruger_course.grading.review import review_reasons
from kruger_course.grading.roles import is_test
from kruger_course.grading.validation import static_problems
from kruger_lib import marking
from tests.course.grading.classroom import release_of, run_here

ROOT = Path(__file__).parents[3]
SOURCES = {path.stem: path for path in sorted(ROOT.glob("assignments/source/*/*.ipynb"))}
# These need the secret that `kruger assign` makes, as in test_assignments_mystery.py.
WITH_PARKS = [name for name, path in SOURCES.items() if b'"mystery_parks"' in path.read_bytes()]
CLASS = [f"s{20260100 + i}" for i in range(16)]
# Only these are known to have the cells answer-1, key and so on. Yours need not.
OURS = ["1-drought", "2-surplus", "3-handling", "4-hyenas", "5-quota", "6-serengeti"]
each_assignment = pytest.mark.parametrize("name", OURS)


@cache
def cells(name):
    return {cell.id: cell.source for cell in nbformat.read(SOURCES[name], 4).cells}


def run(name, ids, **variables):
    """The variables that are left after running some of an assignment's cells."""
    with plt.rc_context():
        for cell in ids.split():
            exec(cells(name)[cell], variables)
    return variables


@cache
def solved(name, student):
    return run(name, "setup answer-1 key answer-2 answer-3", student_id=student)


def answer_names(name):
    return [cells(name)[f"answer-{task}"].split()[0] for task in (1, 2, 3)]


@cache
def class_answers(name):
    """For each student, their numbers and the keys to tasks 2 and 3."""
    key = solved(name, "example")
    return [(own, key["key_2"](own), key["key_3"](own)) for own in map(key["numbers_for"], CLASS)]


def graded(notebook, handout, hidden):
    restored = choose([SubmittedFile("mine", json.dumps(notebook).encode())], handout, hidden)[1]
    with plt.rc_context():
        return run_here(restored), review_reasons(restored)


@pytest.mark.parametrize("name", [name for name in SOURCES if name not in WITH_PARKS])
def test_right_work_gets_every_automatic_mark_and_blank_work_none(name):
    source = nbformat.read(SOURCES[name], 4)
    handout, hidden = release_of(source)
    assert static_problems(source, handout) == []
    points = {cell.id: cell.metadata.nbgrader.points for cell in filter(is_test, source.cells)}
    right, blank = (graded(each, handout, hidden) for each in (source, handout))
    assert points.items() <= right[0].items() and not right[1]
    assert not any(blank[0].values()) and not blank[1]
    assert name not in OURS or sum(points.values()) == 14


@each_assignment
def test_a_handout_holds_no_solution_hidden_test_or_marking_note(name):
    source = nbformat.read(SOURCES[name], 4)
    handout = release_of(source)[0]
    assert not re.search("BEGIN|key_|TOLERANCE|Model answer|Marking notes", str(handout))
    for cell, original in zip(handout.cells, source.cells, strict=True):
        assert not cell.get("outputs")
        if cell.id == "answer-4":
            assert cell.source == "YOUR ANSWER HERE"
        elif cell.metadata.nbgrader.solution:
            assert re.fullmatch(r"\w+ = \.\.\.  # .*\n+# Replace the three dots.*", cell.source)
        else:
            assert cell.source == original.source.partition("\n# BEGIN HIDDEN TESTS")[0]


def test_one_assignment_is_not_taken_for_another():
    first, second = (release_of(nbformat.read(SOURCES[name], 4)) for name in OURS[:2])
    with pytest.raises(ValueError, match="not a copy of this assignment"):
        graded(second[0], *first)


def test_numbers_are_the_same_everywhere():
    ranges = {"share": (0.15, 0.6, 0.005), "reserve": (120, 240, 1)}
    for spelling in ("example", " Example\n"):
        assert marking.draw(spelling, "2-surplus", **ranges).tolist() == [0.425, 129]


def test_numbers_cover_their_range():
    drawn = {marking.draw(f"s{i}", "a", n=(0.1, 0.5, 0.1)).n for i in range(60)}
    assert drawn == {0.1, 0.2, 0.3, 0.4, 0.5}


@pytest.mark.parametrize("student", [..., "...", "", " ", 123, None])
def test_a_missing_id_is_explained(student):
    with pytest.raises(ValueError, match="your ID, in quotes"):
        marking.draw(student, "a", n=(0, 1, 1))


def test_grading_accepts_only_the_submitters_id(monkeypatch):
    at_home = marking.draw("s1", "a", n=(0, 1000, 1))
    monkeypatch.setenv(marking.SUBMITTER, "S1")
    assert marking.draw("s1", "a", n=(0, 1000, 1)).equals(at_home)
    with pytest.raises(ValueError, match="uses the ID 's2', but it was handed in by 'S1'"):
        marking.draw("s2", "a", n=(0, 1000, 1))


@pytest.mark.parametrize(
    "test, message",
    [
        (lambda: marking.expect(..., 1), "Not answered"),
        (lambda: marking.expect(2, 1), "too high"),
        (lambda: marking.expect_between(..., 1, 9, "animals"), "Not answered"),
        (lambda: marking.expect_between(0.2, 1, 9, "animals"), r"1 to 9 \(animals\)"),
        (lambda: marking.expect_between("5", 1, 9, "animals"), "one number"),
        (lambda: marking.expect_between(np.nan, 1, 9, "animals"), "one number"),
        (lambda: marking.rate(..., "lion"), "Not answered"),
        (lambda: marking.rate(3, "lion"), "is a model"),
        (lambda: marking.rate(kl.stage("type2"), "lion", hyena=0), "called hyena"),
    ],
)
def test_a_failure_says_what_is_off(test, message):
    with pytest.raises(AssertionError, match=message):
        test()


@each_assignment
def test_an_equivalent_model_passes(name):
    work, variable = solved(name, CLASS[0]), answer_names(name)[0]
    model = work[variable]
    rates = {s: sp.expand_mul(model.rates[s].subs(model.params)) for s in model.species[::-1]}
    rewritten = kl.Model(rates, start=model.start)
    assert not rewritten.params
    run(name, "test-1-visible test-1-hidden test-2 test-3", **{**work, variable: rewritten})


@each_assignment
def test_the_unchanged_model_fails_the_visible_test(name):
    work = solved(name, "example")
    unchanged = {answer_names(name)[0]: work.get("park", work.get("paper"))}
    with pytest.raises(AssertionError, match=r"\w+ \w+"):
        run(name, "test-1-visible", **{**work, **unchanged})


@each_assignment
def test_a_friends_answers_fail_each_hidden_test(name):
    copied = {**solved(name, "example"), "student_id": CLASS[0]}
    for test in ("test-1-hidden", "test-2", "test-3"):
        with pytest.raises(AssertionError, match="high|low|astray|The rate of|value of"):
            run(name, test, **copied)


@each_assignment
def test_two_students_rarely_share_an_answer(name):
    answers = np.array([row[1:] for row in class_answers(name)])
    tolerances = list(solved(name, "example")["TOLERANCE"].values())
    close = np.array([abs(a - b) <= tolerances for a, b in combinations(answers, 2)])
    assert close.mean(axis=0).max() <= 0.05
    assert not close.all(axis=1).any()


@each_assignment
def test_every_students_answers_are_of_the_stated_size(name):
    for task in (2, 3):
        visible = ast.parse(cells(name)[f"test-{task}"]).body[0].value
        low, high = map(ast.literal_eval, visible.args[1:3])
        assert all(low < row[task - 1] < high for row in class_answers(name))


def runs(name, times):
    key = solved(name, "example")
    return [(row, kl.simulate(key["key_model"](row[0]), times)) for row in class_answers(name)]


def test_the_marking_notes_hold_for_the_drought():
    verdicts = set()
    for (own, fewest, bearable), park in runs("1-drought", np.linspace(0, 30, 601)):
        assert (park.min() / park.iloc[0]).idxmin() == park.idxmin().idxmax() == "lion"
        assert (fewest > own.floor) == (own.loss < bearable)
        verdicts.add(fewest > own.floor)
    assert verdicts == {True, False}


def test_the_marking_notes_hold_for_the_surplus():
    for _, park in runs("2-surplus", [150]):
        assert 0.28 < park["lion"].item() < 0.322 and park["wildebeest"].item() > 8.461


def test_the_marking_notes_hold_for_handling():
    assert all(12 < capacity < 18 for _, _, capacity in class_answers("3-handling"))


def test_the_marking_notes_hold_for_the_hyenas():
    for (_, invasion, _), park in runs("4-hyenas", [0, 400]):
        change = park.loc[400] / park.loc[0]
        assert invasion > 0 and 0.5 < change["lion"] < 1 < change["zebra"]
        assert change["wildebeest"] < change["zebra"]


def test_the_marking_notes_hold_for_the_quota():
    verdicts = set()
    for (own, unlucky, prudent), park in runs("5-quota", np.linspace(0, 20, 401)):
        assert 1000 * park["lion"].min() > max(own.floor, unlucky)  # the owners' run looks safe
        assert (unlucky > own.floor) == (own.quota < prudent)
        verdicts.add(unlucky > own.floor)
    assert verdicts == {True, False}


def test_the_marking_notes_hold_for_the_serengeti():
    for (own, _, weakest), park in runs("6-serengeti", np.linspace(0, 60, 121)):
        assert weakest < own.regrowth and park.min(axis=None) > 0.5


@each_assignment
def test_the_model_answer_quotes_its_own_results(name):
    work = solved(name, "example")
    quoted = re.findall(r"\d+(?:\.\d+)?", cells(name)["answer-4"].replace(",", ""))
    for variable in answer_names(name)[1:]:
        assert any(np.isclose(float(n), work[variable], rtol=0.005) for n in quoted), variable


def test_no_answer_is_in_the_book_or_the_library():
    public = [*ROOT.glob("chapters/*.*"), *ROOT.glob("kruger_*/**/*.py")]
    text = "\n".join(path.read_text(encoding="utf-8") for path in public)
    for name in OURS:
        lines = "\n".join(cells(name)[f"answer-{task}"] for task in (1, 2, 3, 4)).splitlines()
        telling = [line.strip() for line in lines if "given." in line or len(line) > 100]
        assert telling and not [line for line in telling if line in text]
