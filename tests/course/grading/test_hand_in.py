"""A file from the browser edition is read as data, and earns what the same notebook would."""

import ast
import json

import pytest

from kruger_course.grading.choosing import SubmittedFile, choose
from kruger_course.grading.review import review_reasons
from kruger_course.grading.roles import by_student, is_code
from kruger_lib import marking

from .classroom import cell_named, release_of, run_here, starter
from .hand_ins import hand_in

HANDOUT, HIDDEN = release_of(starter())
OWN = marking.draw("s1", "ASSIGNMENT", capacity=(4, 9, 0.1), share=(0.05, 0.2, 0.005))
MODEL = f"impala' = 0.3 impala (1 - impala/{OWN.capacity}) - {OWN.share} impala\nimpala(0) = 2"
RIGHT = {"answer-1": {"model": MODEL}, "answer-2": {"number": OWN.capacity * (1 - OWN.share / 0.3)}}
CODE = "open('ran', 'w')"


def restored(content):
    return choose([SubmittedFile("mine.json", content)], HANDOUT, HIDDEN, "fire")[1]


def graded(**changes):
    answers = RIGHT | {name.replace("_", "-"): answer for name, answer in changes.items()}
    notebook = restored(hand_in("fire", "s1", answers))
    return list(run_here(notebook).values()), review_reasons(notebook)


@pytest.mark.parametrize(
    ("changes", "marks", "doubted"),
    [
        ({"answer_3": {"essay": "Sell more."}}, [4, 3, None], []),
        ({"answer_1": {"model": f"{MODEL}\n# {'many words ' * 20}"}}, [4, 3, 0], []),
        ({"answer_2": {"number": 8}}, [4, 0, 0], []),
        ({"answer_1": {}, "answer_2": {}}, [0, 0, 0], []),
        ({"answer_1": {"model": MODEL.replace("0.3", "0.31")}}, [0, 3, 0], []),
        ({"answer_1": {"model": "impala' = ("}}, [0, 3, 0], ["test-1"]),
        ({"answer_2": {"number": None, "typed": "3,5"}}, [4, 0, 0], ["test-2"]),
    ],
)
def test_a_wrong_answer_is_final_and_an_unreadable_one_goes_to_a_person(changes, marks, doubted):
    scores, reasons = graded(**changes)
    assert (scores, list(reasons)) == (marks, doubted)


@pytest.mark.parametrize(
    "text",
    [
        CODE,
        f"'); {CODE} #",
        f'""")\n{CODE}\n("""',
        f"\\\n%run x\n!touch ran\r{CODE}\u2028{CODE}\0\ud800",
        f"impala' = {CODE}\nimpala(0) = 2",
        f'impala\' = -"{CODE}"*impala\n"{CODE}" = 0.1\nimpala(0) = 2',
        "impala' = 9^9^9^9^9*impala\nimpala(0) = 2",
    ],
)
@pytest.mark.parametrize("key", ["model", "typed", "number", "essay"])
def test_nothing_in_the_file_becomes_code(text, key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    answers = {cell.id: {key: text} for cell in HANDOUT.cells}
    for student in (text, "s1"):
        notebook = restored(hand_in("fire", student, answers))
        for cell in filter(is_code, filter(by_student, notebook.cells)):
            (line,) = ast.parse(cell.source).body
            value = line.value.args[0] if isinstance(line.value, ast.Call) else line.value
            assert isinstance(value, ast.Constant)
        assert cell_named(notebook, "setup").source == cell_named(HANDOUT, "setup").source
        assert not any(run_here(notebook).values())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (hand_in("fire", "s1", RIGHT)[:-9], "damaged"),
        (hand_in("fire", 7, RIGHT), "damaged"),
        (hand_in("fire", "s1", {"answer-1": MODEL}), "damaged"),
        (hand_in("fire", "s1", {"answer-1": {"model": [MODEL]}}), "damaged"),
        (hand_in("fire", "s1", RIGHT, version=2), "later release"),
        (hand_in("flood", "s1", RIGHT), "for the assignment 'flood'"),
        (hand_in("fire", "s1", {"answer-3": {"essay": "so " * 340_000}}), "limit of 1 MB"),
        (b'<!doctype html>\n<html lang="en" class="kl-assignment">', "not the file that the page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_graded_says_why(content, message):
    with pytest.raises(ValueError, match=message):
        restored(content)


def test_a_notebook_that_quotes_the_format_is_still_a_notebook():
    notebook = json.loads(json.dumps(HANDOUT))
    notebook["cells"][1]["source"] = 'student_id = "s1"\nnote = {"format": "kruger-hand-in"}'
    assert "note" in cell_named(restored(json.dumps(notebook).encode()), "student-id").source
