"""An instructor's own edition of the site, and what a rebuild runs again."""

import re
import shutil
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from kruger_course.cells import tagged
from kruger_course.site import building
from kruger_course.site.building import build_book, stage
from kruger_course.site.rewriting import resolve

ROOT = Path(__file__).parents[3]
TOC = """format: jb-book
root: chapters/index
parts:
  - {caption: One, chapters: [{file: chapters/01-a}]}
  - {caption: Two, chapters: [{file: chapters/02-b}]}
"""


def chapter(source, name, *cells):
    kernel = {"name": "python3", "display_name": "Python 3"}
    cells = [new_markdown_cell(f"# Chapter {name}"), *cells]
    notebook = new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, source / "chapters" / f"{name}.ipynb")


def exercise(number, word):
    """Its solution has the word in its text, code and output, and a hidden cell has it too."""
    return [
        new_markdown_cell(f"## Exercise {number}: a task", metadata={"tags": ["exercise"]}),
        new_markdown_cell(f"Try a {word}hint.", metadata={"tags": ["hint"]}),
        new_markdown_cell(f"It is {word}text.", metadata={"tags": ["solution"]}),
        new_code_cell(
            f"{word}code = '{word}' + 'out'\n{word}code", metadata={"tags": ["solution"]}
        ),
        new_code_cell(f"assert {word}code", metadata={"tags": ["remove-cell"]}),
    ]


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "mön cours"
    (folder / "chapters").mkdir(parents=True)
    shutil.copy(ROOT / "_config.yml", folder)
    (folder / "_toc.yml").write_text(TOC)
    (folder / "chapters/index.md").write_text("# Front\n\n[One](01-a.ipynb), [two](02-b.ipynb)\n")
    chapter(folder, "01-a", *exercise("1.1", "apple"), *exercise("1.2", "quokka"))
    chapter(folder, "02-b", *exercise("2.1", "wombat"))
    return folder


def everything_in(site):
    download = zipfile.ZipFile(site / "course.zip")
    packed = [download.read(name) for name in download.namelist() if "/handouts/" in name]
    return b"".join([*packed, *(path.read_bytes() for path in site.rglob("*") if path.is_file())])


def test_a_withheld_solution_is_in_no_file_even_after_a_full_build(source):
    site = source / "_build/html"
    words = [b"quokkatext", b"quokkacode", b"quokkaout"]
    assert build_book(source, source) == 0
    assert all(word in everything_in(site) for word in words)

    assert build_book(source, source, chapters="1", solutions="1.1") == 0
    published = everything_in(site)
    assert not [word for word in [*words, b"wombat", b"02-b"] if word in published]
    assert all(word in published for word in (b"appletext", b"appleout", b"quokkahint"))
    assert b"kept back" in (site / "chapters/01-a.html").read_bytes()
    assert b"kept back" not in (site / "notebooks/01-a.ipynb").read_bytes()


@pytest.mark.parametrize(
    ("chapters", "solutions", "instructors", "true"),
    [
        ("all", "all", None, ["site", "all-solutions", "instructors"]),
        ("all", "all", False, ["site", "all-solutions"]),
        ("1", "1.1,1.2", None, ["site", "all-solutions", "instructors"]),
        ("all", "1", None, ["site"]),
        ("all", "none", True, ["site", "instructors"]),
    ],
)
def test_an_edition_knows_what_it_holds(
    source, monkeypatch, chapters, solutions, instructors, true
):
    monkeypatch.setattr(building, "executed", lambda m, *_: {p: nbformat.read(p, 4) for p in m})
    (source / "chapters/grading.md").write_text("# Grading\n")
    (source / "_toc.yml").write_text(TOC + "  - {caption: T, chapters: [{file: chapters/grading}]}")
    assert stage(source, source / "_build", chapters, solutions, instructors)
    staged = source / "_build/staged"
    config = yaml.safe_load((staged / "_config.yml").read_bytes())
    assert config["sphinx"]["config"]["kl_edition"] == true
    there = [
        (staged / "chapters/grading.md").exists(),
        "grading" in (staged / "_toc.yml").read_text(),
    ]
    assert there == ["instructors" in true] * 2


def test_text_is_kept_only_where_it_is_true():
    text = "a\n<!-- if site -->\nb\n<!-- else -->\nc\n<!-- end -->\n"
    text += "<!-- if instructors -->\nd\n<!-- end -->"
    assert [resolve(text, true) for true in ([], ["site", "instructors"])] == [
        "a\nc\n",
        "a\nb\nd\n",
    ]
    with pytest.raises(ValueError, match="must name one of"):
        resolve(text.replace("site", "sight"), [])


def test_a_rebuild_runs_only_the_chapter_whose_code_changed(source, capsys, monkeypatch):
    def ran(solutions="all"):
        assert stage(source, source / "_build", "all", solutions)
        return sorted(re.findall(r"Ran (\S+)", capsys.readouterr().out))

    assert ran() == ["01-a.ipynb", "02-b.ipynb"]
    assert ran("none") == []
    chapter(source, "02-b", new_markdown_cell("New words."), *exercise("2.1", "wombat"))
    assert ran() == []
    assert "New words." in (source / "_build/staged/chapters/02-b.ipynb").read_text()
    chapter(source, "02-b", *exercise("2.1", "numbat"))
    assert ran() == ["02-b.ipynb"]

    # Importing setuptools, for one, puts packages on the path that no notebook sees.
    (source / "vendored/extra-1.dist-info").mkdir(parents=True)
    (source / "vendored/extra-1.dist-info/METADATA").write_text("Name: extra\nVersion: 1\n")
    monkeypatch.syspath_prepend(source / "vendored")
    assert ran() == []
    (source / "chapters/counts.csv").write_text("Any notebook might read this.")
    assert ran() == ["01-a.ipynb", "02-b.ipynb"]


@pytest.mark.parametrize(
    ("cell", "report"),
    [
        (new_code_cell("1 / 0"), "ZeroDivisionError"),
        (new_code_cell("import os; os._exit(1)"), "DeadKernelError"),
        (new_code_cell("import warnings; warnings.warn('careful')"), "careful"),
        (new_markdown_cell("[gone](03-c.ipynb)"), "03-c"),
    ],
)
def test_a_failure_or_a_warning_fails_the_build(source, capfd, cell, report):
    chapter(source, "02-b", cell)
    assert build_book(source, source, chapters="2") != 0
    assert report in "".join(capfd.readouterr())


def test_part_of_the_real_book_without_solutions(tmp_path):
    assert build_book(ROOT, tmp_path, chapters="3,primer", solutions="none") == 0
    site = tmp_path / "_build/html"
    for page in site.rglob("chapters/*.html"):
        for link in map(urlsplit, re.findall(r'(?:href|src)="([^"]+)"', page.read_text("utf-8"))):
            assert link.scheme or not link.path or (page.parent / link.path).is_file(), link.path
    assert [path.name for path in site.rglob("0*.ipynb")] == ["03-mutualism.ipynb"]
    published = everything_in(site)
    cells = nbformat.read(ROOT / "chapters/03-mutualism.ipynb", 4).cells
    solutions = [c.source for c in cells if tagged(c, "solution") and c.cell_type == "markdown"]
    phrases = [max(re.findall(r"[A-Za-z ,]+", text), key=len).strip() for text in solutions]
    assert len(phrases) == 5 and not [each for each in phrases if each.encode() in published]
    assert b"data-key=" not in published
    front = (site / "chapters/index.html").read_text(encoding="utf-8")
    assert "kept back" in front and 'href="../course.zip"' in front and "If you teach" not in front
    assert not [*site.rglob("instructors.*"), *site.rglob("grading.*")]
    packed = zipfile.ZipFile(site / "course.zip").namelist()
    assert [name for name in packed if "/0" in name] == [
        "kruger-course/handouts/03-mutualism.ipynb"
    ]
