"""Keys and Predict boxes are written once, and reach the site and the student in the right form."""

import base64
import json
import re
from functools import cache
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import kruger_lib as kl
from kruger_course.cells import tagged
from kruger_course.site.editions import book_edition, student_edition
from kruger_course.site.forms import answer_forms
from kruger_course.site.predictions import read_prediction
from kruger_course.site.quiz import page_data
from kruger_course.site.selection import chosen_chapters, withhold
from kruger_lib.exercises import Sketch, keys, load_keys

ROOT = Path(__file__).parents[3]
MASTERS = {path.stem: nbformat.read(path, 4) for path in sorted(ROOT.glob("chapters/*.ipynb"))}
KEY = """from kruger_lib.exercises import Key, exercise

@exercise("5.96")
def key():
    return Key(4321, mistakes=[(1234, "Backwards.")])
"""


@pytest.fixture(autouse=True)
def no_key_outlives_its_test(monkeypatch):
    monkeypatch.setattr(keys, "_KEYS", dict(keys._KEYS))


def cell(tag, source, code=False):
    return (new_code_cell if code else new_markdown_cell)(source, metadata={"tags": [tag]})


def added(key=KEY):
    """A notebook with an instructor's own exercise."""
    cells = [
        new_code_cell("import kruger_lib as kl"),
        cell("exercise", "### Exercise 5.96: mine"),
        cell("answer", "mine = ...", code=True),
        cell("hint", "Count down."),
        cell("solution", "mine = 4321", code=True),
        cell("key", key, code=True),
        cell("check", 'kl.check("5.96", mine)', code=True),
    ]
    return new_notebook(cells=cells)


def text_of(notebook):
    return "\n".join(each.source for each in notebook.cells)


@pytest.mark.slow
def test_a_student_checks_an_added_exercise_with_the_stock_package(tmp_path):
    notebook = student_edition(added())
    assert "4321" not in text_of(notebook) and "Backwards" not in text_of(notebook)
    tries = ['kl.check("5.96", 4321)', 'kl.check("5.96", 1234)', 'kl.check("3.3", "c")']
    notebook.cells += map(new_code_cell, [*tries, "1.5 if kl.t < 12 else 2"])
    NotebookClient(
        notebook, allow_errors=True, resources={"metadata": {"path": tmp_path}}
    ).execute()
    assert [each.outputs[0].data["text/plain"] for each in notebook.cells[-5:-1]] == [
        "Exercise 5.96: not answered yet.",
        "Exercise 5.96: correct.",
        "Exercise 5.96: not yet right. Backwards.",
        "Exercise 3.3: correct.",
    ]
    error, hint = notebook.cells[-1].outputs
    assert error.ename == "TypeError" and "sp.Piecewise" in hint.text


def test_version_1_of_a_seal_is_read_and_a_bad_one_is_explained():
    sealed = base64.b64encode(json.dumps([KEY]).encode()).decode()
    load_keys(f"1:{sealed}")
    assert kl.check("5.96", 4321)
    for text, advice in ((f"2:{sealed}", "upgrade"), (f"1:{sealed[:-9]}", "damaged")):
        with pytest.raises(ValueError, match=advice):
            load_keys(text)


def test_a_key_found_in_a_master_displaces_none_that_the_notebook_gave(monkeypatch):
    pair = KEY + KEY.replace("5.96", "5.97")
    monkeypatch.setattr(keys, "key_cells", lambda: {"5.96": pair, "5.97": pair})
    keys.run_key_cell(KEY.replace("4321", "7"))
    assert kl.check("5.97", 4321) and kl.check("5.96", 7)


def test_a_withheld_solution_takes_its_key_along():
    notebook = added()
    assert "data-key" in text_of(book_edition(notebook))
    withhold(notebook, shown=set())
    assert not re.search("4321|Backwards|data-key|load_keys", nbformat.writes(notebook))
    assert "data-key" not in text_of(book_edition(notebook))
    assert "load_keys" not in text_of(student_edition(notebook))
    keys._KEYS.clear()  # the student has a Python of their own
    assert kl.check("5.96", ...).status == "unanswered"
    with pytest.raises(ValueError, match="kept back"):
        kl.check("5.96", 4321)


def test_a_key_is_worked_out_only_when_needed_and_once_for_all_builds(tmp_path, capsys):
    key = KEY.replace("    return", "    print('working')\n    return")
    student_edition(added(key))
    assert not capsys.readouterr().out
    forms = []
    for _ in range(2):
        keys._KEYS.clear()  # as in a new process
        forms += answer_forms('kl.check("5.96", mine)', [key], tmp_path)
    assert forms[0] == forms[1] and capsys.readouterr().out == "working\n"
    assert answer_forms('kl.check("5.96", mine)', [key.replace("4321", "7")], tmp_path) != forms[:1]


@pytest.mark.slow
def test_part_one_and_every_model_exercise_can_be_done_on_the_site():
    marked = cache(lambda name: page_data(keys.key_of(name))["python"])
    released = json.loads((ROOT / "tests/release/d6ffed0/exercises.json").read_bytes())
    part_one = [name for name in released if int(name.split(".")[0]) <= 9]
    on_site = [name for name in part_one if not marked(name)]
    assert len(part_one) == 36 and len(on_site) >= 32
    for name in keys.key_cells():
        if isinstance((key := keys.key_of(name)).answer, kl.Model):
            assert not marked(name), name
            assert kl.check(name, key.start).status == "wrong", name


@pytest.mark.parametrize("name", MASTERS)
def test_every_predict_box_takes_a_guess_and_holds_back_its_result(name):
    cells = [each for each in MASTERS[name].cells if not tagged(each, "remove-cell")]
    student = {each.id: each.source for each in student_edition(MASTERS[name]).cells}
    for i, each in enumerate(cells):
        if tagged(each, "predict"):
            sketched = tagged(cells[i + 1], "sketch")
            assert bool(read_prediction(each.source)[1]) != sketched, each.source
            assert tagged(cells[i + 1 + sketched], "reveal"), each.source
            assert "[x]" not in student[each.id]
        elif tagged(each, "reveal", "sketch"):
            assert tagged(cells[i - 1], "predict", "sketch", "reveal"), each.source
            if each.cell_type == "markdown":
                assert not re.search("(?m)^#+ ", each.source)
                assert student[each.id].startswith("<details")


def test_a_notebook_folds_the_answer_the_caption_and_the_next_paragraph():
    figure = cell("reveal", "plot()", code=True)
    figure.metadata.mystnb = {"figure": {"caption": "It grows."}}
    box = cell("predict", "Which?\n\n- [ ] Shrink\n  Tempting.\n- [x] Grow")
    notebook = student_edition(new_notebook(cells=[box, figure, cell("reveal", "It grew.")]))
    folds = re.findall("(?s)<details.*?</details>", text := text_of(notebook))
    assert all(words in "".join(folds) for words in ("is **b.** Grow", "Tempting", "grows", "grew"))
    assert not re.search(
        "answer|Tempting|grows|grew", re.sub("(?s)<details.*?</details>", "", text)
    )


def test_a_badly_written_prediction_is_refused():
    with pytest.raises(ValueError, match="exactly one"):
        read_prediction("Which?\n\n- [ ] This\n- [ ] That")
    with pytest.raises(ValueError, match="must follow a Predict box"):
        book_edition(new_notebook(cells=[new_markdown_cell("Text."), cell("reveal", "Result.")]))
    with pytest.raises(ValueError, match="widen ylim"):
        Sketch([0, 1], [1, 9], "x", "y", ylim=(0, 5))


def test_an_audit_is_one_fold_on_the_site_and_stays_in_the_notebook():
    cells = [cell("audit", "A misprint."), cell("remove-cell", "assert 1", code=True)]
    master = new_notebook(cells=[*cells, cell("audit", "print(1)", code=True)])
    assert text_of(book_edition(master)).count("Checking the paper") == 1
    words, code = student_edition(master).cells
    assert words.source.startswith("<details") and code.source == "print(1)"
    assert code.metadata.jupyter["source_hidden"]


def test_a_range_of_chapters_takes_in_the_lessons_between_them():
    notebooks = [Path(f"{name}.ipynb") for name in ("01-a", "02-b", "plane", "03-c", "primer")]
    assert chosen_chapters("1-3", notebooks) == set(notebooks[:4])
    assert chosen_chapters("1-2,3", notebooks) == {notebooks[i] for i in (0, 1, 3)}
