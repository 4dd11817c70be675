"""Downloads, launch links, answer forms and the PDF, tried on a book of one page."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx.errors import ConfigError

from kruger_course.cells import tagged
from kruger_course.site.editions import book_edition, student_edition
from kruger_course.site.launching import Repository, launch_links, publish_notebook

ROOT = Path(__file__).parents[3]
MASTER = ROOT / "chapters/03-mutualism.ipynb"


def forms(notebook):
    return re.findall(r'data-exercise="(.*?)"', "".join(cell.source for cell in notebook.cells))


def test_forms_come_before_hints_and_only_with_a_solution():
    master = nbformat.read(MASTER, 4)
    cells = book_edition(master).cells
    assert forms(book_edition(master))[:4] == ["3.1", "3.2", "3.3", "3.4"]
    before = [a for a, b in zip(cells, cells[1:], strict=False) if "data-key=" in b.source]
    assert before and all(tagged(cell, "answer") for cell in before)
    assert not forms(student_edition(master))
    master.cells = [cell for cell in master.cells if not tagged(cell, "solution")]
    assert not forms(book_edition(master))


def test_without_a_repository_there_is_only_the_download(tmp_path):
    assert launch_links("a.ipynb", "../a.ipynb", None).count("<a ") == 1
    publish_notebook(MASTER, tmp_path, None)
    assert "pip install" not in (tmp_path / "notebooks" / MASTER.name).read_text(encoding="utf-8")


def test_a_notebook_that_travels_alone_carries_its_pictures(tmp_path):
    (tmp_path / "pictures").mkdir()
    (tmp_path / "pictures/a.svg").write_text("<svg/>")
    (tmp_path / "page.md").write_text("![A lion.](pictures/a.svg)")
    publish_notebook(tmp_path / "page.md", tmp_path / "site", None)
    (cell,) = nbformat.read(tmp_path / "site/notebooks/page.ipynb", 4).cells
    assert cell.source == "![A lion.](data:image/svg+xml;base64,PHN2Zy8+)"


def test_colab_is_offered_only_for_github():
    links = Repository("https://gitlab.com/owner/name", "main", "site").links("a.ipynb")
    assert list(links) == ["Binder"] and "gitlab.com%2Fowner%2Fname/site" in links["Binder"]


@pytest.mark.parametrize("url", ["owner/name", "git@github.com:a/b", "https://github.com/a/b c"])
def test_a_bad_address_is_explained(url):
    with pytest.raises(ConfigError, match="https://github.com/OWNER/NAME"):
        Repository(url, "main", "gh-pages")


@pytest.mark.browser
@pytest.mark.usefixtures("browser")
def test_a_book_with_a_repository_and_its_pdf(tmp_path):
    (tmp_path / "chapters").mkdir()
    config = (ROOT / "_config.yml").read_text()
    config = re.sub("(?m)^  url: .*", "  url: https://github.com/owner/name.git", config)
    (tmp_path / "_config.yml").write_text(config)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: chapters/index\n")
    code = "import kruger_lib as kl\nkl.explore(kl.stage('type2'), ['m'])"
    cells = [new_markdown_cell("# Small\n\nSo $x^2$."), new_code_cell(code)]
    kernel = {"name": "python3", "display_name": "Python 3"}
    notebook = new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, tmp_path / "chapters/index.ipynb")

    # In a process of its own, since Playwright cannot be started twice in one.
    program = (
        "from pathlib import Path; from kruger_course.site.printing import build_pdf;"
        "raise SystemExit(build_pdf(Path.cwd(), Path.cwd()))"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)

    pdf = (tmp_path / "_build/book.pdf").read_bytes()
    assert re.search(rb"/Subtype /Image\s+/Width 800", pdf) and b"/URI (file:" not in pdf
    site = tmp_path / "_build/html"
    page = (site / "chapters/index.html").read_text(encoding="utf-8")
    assert re.findall(r'href="(https://(?:colab|mybinder)[^"]*)"', page) == [
        "https://colab.research.google.com/github/owner/name/blob/gh-pages/notebooks/index.ipynb",
        "https://mybinder.org/v2/gh/owner/name/gh-pages?labpath=notebooks/index.ipynb",
    ]
    requirement = "git+https://github.com/owner/name@main"
    assert (site / "binder/requirements.txt").read_text().strip() == requirement
    install = nbformat.read(site / "notebooks/index.ipynb", 4).cells[0]
    assert f"%pip install -q {requirement}" in install.source
