"""Work counts wherever the student put it, or its mark is left to a person. No kernel runs."""

import ast
import copy
import json
import random

import pytest
from nbformat import validate
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from nbgrader.utils import is_solution

from kruger_course.grading.choosing import SubmittedFile, choose
from kruger_course.grading.review import review_reasons
from kruger_course.grading.roles import record_of
from kruger_lib.marking import SUBMITTER

from .classroom import ESSAY, answered, as_colab_saves_it, cell_named, release_of, run_here, starter

# The starter's cells, with arithmetic in place of its model, so that a run takes no time. The
# answers have several steps, and their order matters.
CODE = {
    "setup": "import math\n\n\ndef numbers_for(student_id):\n    return len(student_id) + 3\n\n\n"
    "given = numbers_for(student_id)\nherd = {'growth': 2}",
    "test-1": "# 4 marks\nassert harvested is not ..., 'Not answered yet.'\n# BEGIN HIDDEN TESTS\n"
    "own = numbers_for(student_id)\nassert harvested == {'growth': 6, 'sales': own + 1}\n"
    "# END HIDDEN TESTS",
    "test-2": "# 3 marks\nassert settled is not ..., 'Not answered yet.'\n# BEGIN HIDDEN TESTS\n"
    "assert settled == 2 * (numbers_for(student_id) + 1) + 24\n# END HIDDEN TESTS",
}
RIGHT = {
    "answer_1": "sales = math.floor(given)\nsales += 1\nharvested = dict(herd)\n"
    "harvested['growth'] *= 3\nharvested.update(sales=sales)",
    "answer_2": "def twice(n):\n    return 2 * n\n\n\nsettled = harvested['sales']\n"
    "for year in range(2):\n    settled = settled + harvested['growth']\nsettled = twice(settled)",
}
FULL = {"test-1": 4, "test-2": 3, "answer-3": None}
SOURCE = copy.deepcopy(starter())
for name, code in CODE.items():
    cell_named(SOURCE, name).source = code
HANDOUT, HIDDEN = release_of(SOURCE)


def work(**changes):
    return answered(HANDOUT, SOURCE, "s1", **RIGHT | changes)


def graded(*notebooks, replaced=()):
    versions = [
        SubmittedFile(f"{number}.ipynb", json.dumps(each).encode(), number in replaced)
        for number, each in enumerate(notebooks)
    ]
    notebook = choose(versions, HANDOUT, HIDDEN)[1]
    validate(notebook)
    return run_here(notebook), review_reasons(notebook), notebook


def typed(cells, rng):
    """One of the cells that hold the student's own text."""
    given = {cell.source for cell in HANDOUT.cells}
    return rng.choice([cell for cell in cells if cell.source not in given])


def place(cells, cell):
    return next(index for index, each in enumerate(cells) if each is cell)


def fresh(cell, text=None):
    make = new_code_cell if cell.cell_type == "code" else new_markdown_cell
    return make(cell.source if text is None else text)


def retype(cells, rng):
    cell = typed(cells, rng)
    cells[place(cells, cell)] = fresh(cell)


def beside_the_stub(cells, rng):
    cell = typed(cells, rng)
    cells.insert(place(cells, cell) + rng.randrange(2), fresh(cell))
    stubs = {each.id: each.source for each in HANDOUT.cells}
    cell.source = stubs.get(cell.get("id"), "")


def split(cells, rng):
    cell = typed(cells, rng)
    try:
        starts = [each.lineno - 1 for each in ast.parse(cell.source).body[1:]]
    except SyntaxError:
        starts = []
    if starts:
        lines, at = cell.source.split("\n"), rng.choice(starts)
        second = rng.choice([copy.deepcopy, fresh])(cell)  # JupyterLab copies the metadata
        cell.source, second.source = "\n".join(lines[:at]), "\n".join(lines[at:])
        cells.insert(place(cells, cell) + 1, second)


def lose_metadata(cells, rng):
    for cell in rng.choice([cells, rng.sample(cells, 3)]):
        cell.metadata = {}
        cell.pop("id", None)


def delete_a_given_cell(cells, rng):
    given = {cell.source for cell in HANDOUT.cells}
    if spare := [cell for cell in cells if cell.source in given]:
        del cells[place(cells, rng.choice(spare))]


def add_scratch(cells, rng):
    text = rng.choice(["", "1 + 1", "print(given)", "undefined", "import math"])
    cells.insert(rng.randrange(len(cells) + 1), new_code_cell(text))


def move(cells, rng):
    cell = cells.pop(rng.randrange(len(cells)))
    cells.insert(rng.randrange(len(cells) + 1), cell)


def shuffle(cells, rng):
    rng.shuffle(cells)


def change_type(cells, rng):
    cell = typed(cells, rng)
    cell.cell_type = rng.choice(sorted({"code", "markdown", "raw"} - {cell.cell_type}))


def merge(cells, rng):
    at = rng.randrange(len(cells) - 1)
    cells[at].source += "\n\n" + cells.pop(at + 1).source


def duplicate(cells, rng):
    cells.insert(rng.randrange(len(cells) + 1), copy.deepcopy(rng.choice(cells)))


def damage_metadata(cells, rng):
    junk = [None, "x", {"grade_id": ["a"]}, {"schema_version": 99}]
    junk += [each.metadata.nbgrader for each in HANDOUT.cells]
    rng.choice(cells).metadata = {"nbgrader": rng.choice(junk), "tags": ["skip-execution"]}


HARMLESS = [retype, beside_the_stub, split, lose_metadata, delete_a_given_cell, add_scratch]
ALL = [*HARMLESS, move, shuffle, change_type, merge, duplicate, damage_metadata]


def mishandled(seed, ways):
    rng, notebook = random.Random(seed), work()
    for way in rng.choices(ways, k=rng.randint(1, 5)):
        way(notebook.cells, rng)
    return notebook


def test_a_mishandled_right_answer_earns_its_marks_or_is_flagged():
    earned = 0
    for seed in [*range(SEEDS := 300), 2247]:  # 2247 once lost code that was turned into Markdown
        marks, doubted, notebook = graded(mishandled(seed, ALL))
        assert {name for name in FULL if marks[name] != FULL[name]} <= set(doubted), seed
        assert any(ESSAY in cell.source for cell in notebook.cells), seed
        earned += not doubted
    assert earned > SEEDS / 2  # flagging everything would not do


def test_new_retyped_and_split_cells_earn_their_marks_with_no_flag():
    for seed in range(100):
        assert graded(mishandled(seed, HARMLESS))[:2] == (FULL, {}), seed


def test_whole_cells_may_come_in_any_order_even_with_no_metadata():
    for seed in range(30):
        notebook = as_colab_saves_it(work()) if seed % 2 else work()
        random.Random(seed).shuffle(notebook.cells)
        marks, doubted, _ = graded(notebook)
        assert (marks["test-1"], marks["test-2"]) == (4, 3), seed
        assert marks["answer-3"] is None or "answer-3" in doubted


def test_an_essay_below_the_untouched_prompt_reaches_the_answer_cell():
    notebook = work(answer_3=None)
    notebook.cells.append(new_markdown_cell(ESSAY))
    marks, doubted, restored = graded(notebook)
    assert (marks, doubted, cell_named(restored, "answer-3").source) == (FULL, {}, ESSAY)


def test_an_essay_in_comments_is_flagged():
    notebook = work(answer_2=f"{RIGHT['answer_2']}\n# {ESSAY}\n# {ESSAY}", answer_3=None)
    assert list(graded(notebook)[1]) == ["answer-3"]


def test_an_answer_typed_into_its_test_counts():
    notebook = work(answer_2=None)
    test = cell_named(notebook, "test-2")
    test.source = f"{RIGHT['answer_2']}\n{test.source}"
    assert graded(notebook)[:2] == (FULL, {})


def test_a_line_that_installs_the_course_is_not_run():
    notebook = work(answer_1=f"if True:\n    %pip install -q kruger-lib\n{RIGHT['answer_1']}")
    assert graded(notebook)[:2] == (FULL, {})


def test_three_dots_left_below_an_answer_do_not_overwrite_it():
    assert graded(work(answer_2=f"{RIGHT['answer_2']}\nsettled = ...  # thousands"))[0] == FULL


@pytest.mark.parametrize(
    ("changes", "marks"),
    [
        ({"answer_2": "settled = 5"}, [4, 0, None]),
        ({"answer_2": None}, [4, 0, None]),
        ({"answer_3": "  "}, [4, 3, 0]),
        ({"answer_1": "harvested = {'growth': 1, 'sales': 1}"}, [0, 0, None]),
        ({"answer_1": None, "answer_2": None, "answer_3": None}, [0, 0, 0]),
        (dict.fromkeys(["student_id", "answer_1", "answer_2", "answer_3"]), [0, 0, 0]),
    ],
)
@pytest.mark.parametrize("save", [copy.copy, as_colab_saves_it])
def test_a_plainly_wrong_or_missing_answer_is_final(changes, marks, save):
    found, doubted, _ = graded(save(work(**changes)))
    assert (list(found.values()), doubted) == (marks, {})


def test_scratch_work_and_an_edited_test_neither_earn_marks_nor_raise_doubts():
    notebook = work(answer_2="settled = 5")
    notebook.cells.insert(6, new_code_cell("for year in range(3):\n    print(year, harvested)"))
    cell_named(notebook, "test-2").source = "pass"
    assert graded(notebook)[:2] == (FULL | {"test-2": 0}, {})


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ("settled = 1 / 0", "ZeroDivisionError"),
        ("Settled = 36", "settled is never set"),
        ("settled = (36", "settled is never set"),
        ("# settled = 36", "settled is never set"),
    ],
)
def test_an_answer_that_could_not_be_judged_is_flagged_with_the_reason(answer, reason):
    doubted = graded(work(answer_2=answer))[1]
    assert list(doubted) == ["test-2"] and reason in doubted["test-2"]


def test_a_correction_further_down_is_flagged():
    notebook = work(answer_2="settled = 5")
    notebook.cells.append(new_code_cell("settled = 36"))
    assert "settled is set in more than one cell" in graded(notebook)[1]["test-2"]


def test_a_handout_with_other_numbers_is_flagged():
    notebook = work(answer_2="settled = 38")
    setup = cell_named(notebook, "setup")
    setup.source = setup.source.replace("+ 3", "+ 4")
    assert graded(notebook)[1] == {"test-2": "the cell setup differs from the release"}


def test_a_mistyped_id_is_flagged_with_both_ids(monkeypatch):
    monkeypatch.setenv(SUBMITTER, "s7")
    handout, hidden = release_of(starter())
    version = SubmittedFile("a.ipynb", json.dumps(answered(handout, starter(), "s1")).encode())
    notebook = choose([version], handout, hidden)[1]
    run_here(notebook)
    assert "uses the ID 's1', but it was handed in by 's7'" in review_reasons(notebook)["test-1"]


def test_a_release_may_have_plain_cells_and_no_ids():
    handout = copy.deepcopy(HANDOUT)
    handout.cells.insert(3, new_markdown_cell("A plain cell."))
    filled = work()
    filled.cells.insert(3, new_markdown_cell("A plain cell."))
    del handout.cells[3]["id"]
    notebook = choose([SubmittedFile("a", json.dumps(filled).encode())], handout, HIDDEN)[1]
    assert run_here(notebook) == FULL and len(notebook.cells) == len(handout.cells)


def test_the_finished_file_is_chosen_over_a_blank_one_and_the_choice_is_told():
    marks, doubted, notebook = graded(HANDOUT, work())
    assert (marks, doubted) == (FULL, {})
    assert record_of(notebook).notes == ["1.ipynb was graded, and not 0.ipynb, which adds nothing"]


def test_two_different_attempts_leave_a_lost_mark_open_unless_one_replaced_the_other():
    wrong = work(answer_2="settled = 5")
    assert "which has different answers" in graded(wrong, work())[1]["test-2"]
    assert graded(wrong, work(), replaced=[1])[:2] == (FULL | {"test-2": 0}, {})
    assert graded(HANDOUT, work(), replaced=[1])[:2] == (FULL, {})


def test_a_missing_answer_may_be_in_another_file():
    files = [
        SubmittedFile("a.ipynb", json.dumps(work(answer_3=None)).encode()),
        SubmittedFile("b.pdf", b"%"),
    ]
    notebook = choose(files, HANDOUT, HIDDEN)[1]
    run_here(notebook)
    assert review_reasons(notebook) == {
        "answer-3": "there is no answer here, but it may be in b.pdf"
    }


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (json.dumps(work())[:900], "not a readable notebook"),
        ('{"cells": [1]}', "not a readable notebook"),
        (json.dumps(new_notebook(cells=[new_code_cell("1")])), "not a copy of this assignment"),
    ],
)
def test_what_is_not_the_assignment_is_not_graded(content, reason):
    with pytest.raises(ValueError, match=f"a.ipynb: it is {reason}"):
        choose([SubmittedFile("a.ipynb", content.encode())], HANDOUT, HIDDEN)


def test_a_notebook_written_from_scratch_counts():
    cells = [fresh(cell) for cell in work().cells if is_solution(cell)]
    marks, doubted, _ = graded(new_notebook(cells=cells))
    assert (marks["test-1"], marks["test-2"], list(doubted)) == (4, 3, [])
