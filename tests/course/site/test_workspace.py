"""The student's folder: what goes into it, and what a second visit or an upgrade may touch."""

import hashlib
import json
import re
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from kruger_course.__main__ import main
from kruger_course.cells import tagged
from kruger_course.site.editions import student_edition
from kruger_course.site.handouts import handouts
from kruger_course.site.workspace import RECORD, write_student_edition
from kruger_course.sources import write_files

CHAPTERS = Path(__file__).parents[3] / "chapters"


@pytest.fixture(scope="module")
def edition():
    notebooks = {name: data for name, data in handouts(CHAPTERS).items() if name.endswith(".ipynb")}
    return {name: nbformat.reads(data.decode(), 4) for name, data in notebooks.items()}


def prose(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def test_no_solution_is_handed_out_and_every_hint_and_check_is(edition):
    for path in CHAPTERS.glob("*.ipynb"):
        master, copy = nbformat.read(path, 4).cells, edition[path.name].cells
        text = "\n".join(cell.source for cell in copy)
        assert not [c.source for c in master if tagged(c, "solution") and c.source in text]
        for tag in ("hint", "check"):
            assert sum(tagged(c, tag) for c in copy) == sum(tagged(c, tag) for c in master)
    assert not {"instructors.ipynb", "grading.ipynb"} & set(edition)


def test_outputs_and_metadata_cannot_carry_a_solution():
    cell = new_code_cell("show()", outputs=[new_output("stream", text="SECRET")])
    cell.metadata["note"] = "SECRET"
    master = new_notebook(cells=[cell], metadata={"widgets": {"state": "SECRET"}})
    assert "SECRET" not in nbformat.writes(student_edition(master))


def test_no_raw_directive_or_citation_key_shows(edition):
    raw = r"(?m)^\s*(```+|:::+)\{|^\.\. \w+::|\{(cite\S*|ref|doc|eq|numref|term)\}`|:(func|class):`"
    assert not [(name, m[0]) for name, nb in edition.items() if (m := re.search(raw, prose(nb)))]
    assert "kl.simulate(model, times" in prose(edition["api.ipynb"])


def test_links_between_notebooks_lead_to_a_heading(edition):
    links = re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", "".join(map(prose, edition.values())))
    assert len(links) > 100
    pictures = {name for name, _ in links if name.endswith(".svg")}
    assert pictures <= set(handouts(CHAPTERS))
    for name, anchor in {link for link in links if link[0] not in pictures}:
        headings = re.findall(r"(?m)^#+ (.*)", prose(edition[name]))
        assert not anchor or unquote(anchor) in [each.replace(" ", "-") for each in headings]


@pytest.fixture
def course(tmp_path):
    """A course of two pages, a student's folder, and a way to publish new versions of both."""
    chapters, folder = tmp_path / "chapters", tmp_path / "mön cours"
    chapters.mkdir()

    def publish(text):
        for name in ("a", "b"):
            notebook = new_notebook(cells=[new_markdown_cell(text, id="only")])
            nbformat.write(notebook, chapters / f"{name}.ipynb")
        return write_student_edition(chapters, folder)

    assert publish("first").added == ["a.ipynb", "b.ipynb"]
    return folder, publish


def test_a_second_visit_only_brings_back_what_is_missing(course):
    folder, publish = course
    (folder / "a.ipynb").write_text("my work")
    (folder / "b.ipynb").unlink()
    changes = publish("first")
    assert (changes.added, changes.refreshed, changes.outdated) == (["b.ipynb"], [], [])
    assert (folder / "a.ipynb").read_text() == "my work"


def test_an_upgrade_refreshes_only_untouched_files(course):
    folder, publish = course
    (folder / "a.ipynb").write_text("my work")
    for version in ("second", "third"):
        changes = publish(version)
        assert (changes.refreshed, changes.outdated) == (["b.ipynb"], ["a.ipynb"])
        assert version in (folder / "b.ipynb").read_text()
        assert (folder / "a.ipynb").read_text() == "my work"


@pytest.mark.parametrize("record", ["", "[1]", '{"version": 1, "files": {"a.ipynb": null}}'])
def test_without_a_usable_record_every_file_is_the_students(course, record):
    folder, publish = course
    (folder / RECORD).write_text(record)
    assert publish("second").unknown == ["a.ipynb", "b.ipynb"]
    assert "first" in (folder / "a.ipynb").read_text()


def test_a_record_of_version_1_is_read(course):
    folder, publish = course
    (folder / "a.ipynb").write_bytes(b"old")
    digest = hashlib.sha256(b"old").hexdigest()
    (folder / ".kruger-course.json").write_text(
        f'{{"version": 1, "files": {{"a.ipynb": "{digest}"}}}}'
    )
    assert publish("second").refreshed == ["a.ipynb"]


def autosave(path, change=lambda cells: None):
    """What JupyterLab does to a notebook that is only opened."""
    notebook = json.loads(path.read_bytes())
    notebook["metadata"] = {
        "kernelspec": {"display_name": "Python 3 (ipykernel)", "name": "python3"},
        "language_info": {"name": "python", "version": "3.13.1"},
    }
    for cell in notebook["cells"]:
        cell["metadata"]["editable"] = True
    change(notebook["cells"])
    path.write_text(json.dumps(notebook), encoding="utf-8")


def test_a_notebook_that_was_only_opened_gets_corrections(course):
    folder, publish = course
    for version in ("second", "third"):
        autosave(folder / "a.ipynb", lambda cells: cells.append(new_code_cell("")))
        assert publish(version).refreshed == ["a.ipynb", "b.ipynb"]
    autosave(folder / "a.ipynb")
    assert publish("third").refreshed == []


@pytest.mark.parametrize(
    "change",
    [
        lambda cells: cells[0].update(source="Mine."),
        lambda cells: cells[0].update(attachments={"a.png": {"image/png": "AAAA"}}),
        lambda cells: cells.append(new_code_cell("", execution_count=1)),
        lambda cells: cells.clear(),
    ],
)
def test_a_notebook_that_was_edited_or_run_is_kept(course, change):
    folder, publish = course
    autosave(folder / "a.ipynb", change)
    mine = (folder / "a.ipynb").read_bytes()
    assert publish("second").outdated == ["a.ipynb"]
    assert (folder / "a.ipynb").read_bytes() == mine


def test_notebooks_of_the_first_release_that_were_only_opened_get_corrections(tmp_path):
    released = json.loads((CHAPTERS.parent / "tests/release/d6ffed0/lab.json").read_bytes())
    chapters, folder = tmp_path / "chapters", tmp_path / "mine"
    write_files({name: text.encode() for name, text in released.items()}, folder)
    names = sorted(name for name in released if name.endswith(".ipynb"))
    corrected = nbformat.writes(new_notebook(cells=[new_markdown_cell("Corrected.")]))
    write_files(dict.fromkeys(names, corrected.encode()), chapters)
    for name in names:
        autosave(folder / name)
    assert len(names) > 1 and write_student_edition(chapters, folder).refreshed == names


def test_a_later_releases_record_is_left_alone(course):
    folder, publish = course
    (folder / RECORD).write_text('{"version": 3}')
    (folder / "b.ipynb").unlink()
    assert publish("second").added == ["b.ipynb"]
    assert json.loads((folder / RECORD).read_text()) == {"version": 3}


def test_the_command_says_what_it_kept(tmp_path, capsys):
    (tmp_path / "primer.ipynb").write_text("mine")
    assert main(["lab", str(tmp_path), "--write-only"]) == 0
    assert "your own work, but newer versions may exist: primer.ipynb" in capsys.readouterr().out
    assert (tmp_path / "primer.ipynb").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["lab", __file__], "is a file"),
        (["lab", str(CHAPTERS)], "the course's own files"),
        (["lab", "--port", "8890"], "--port=8890"),
        (["book", "--solution-s", "none"], "unrecognized"),
        (["book", "--chapters", "1-99"], "not a chapter"),
        (["book", "--solutions", "3.9"], "exercise 3.9, but there is none"),
    ],
)
def test_a_bad_command_is_explained(arguments, advice, capsys):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code and advice in capsys.readouterr().err
