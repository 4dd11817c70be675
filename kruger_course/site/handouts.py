"""The files that a student gets. Every page is a notebook, as Jupyter opens Markdown as source."""

import re
from pathlib import Path

import nbformat
from nbformat.v4 import new_markdown_cell, new_notebook

from ..sources import assets, pages
from .editions import student_edition
from .reference import plain_reference
from .rewriting import relink, resolve, rewrite

FOR_INSTRUCTORS = ("instructors.md", "grading.md")
READY_MADE = "handouts"  # in the site's download, this folder stands in for the masters
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def handouts(chapters: Path) -> dict[str, bytes]:
    """The whole student edition, by file name. The same masters always give the same bytes."""
    if (ready := chapters.with_name(READY_MADE)).is_dir() and not chapters.is_dir():
        return assets(ready) | {page.name: page.read_bytes() for page in pages(ready)}
    files = assets(chapters)
    for page in pages(chapters):
        if page.name not in FOR_INSTRUCTORS:
            files[f"{page.stem}.ipynb"] = (nbformat.writes(handout(page)) + "\n").encode()
    return files


def handout(page: Path) -> nbformat.NotebookNode:
    """The student's notebook for one page, with links that work in JupyterLab."""

    def redirect(name: str, anchor: str) -> str | None:
        if name in FOR_INSTRUCTORS:
            return None
        target = page.with_name(name)
        return f"{target.stem}.ipynb{_jupyter_anchor(target, anchor)}"

    notebook = student_edition(_read(page))
    rewrite(notebook, lambda text: relink(resolve(text, ()), redirect))
    return notebook


def _read(page: Path) -> nbformat.NotebookNode:
    if page.suffix == ".ipynb":
        return nbformat.read(page, as_version=4)
    # A cell for each section. A heading has a blank line after it, unlike most comments in code.
    whole = plain_reference(resolve(page.read_text(encoding="utf-8"), ()))
    sections = re.split(r"\n+(?=#{2,3} .*\n\n)", whole)
    cells = [new_markdown_cell(text.strip(), id=f"part-{i}") for i, text in enumerate(sections)]
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def _jupyter_anchor(page: Path, anchor: str) -> str:
    """Jupyter keeps a heading's capitals and punctuation in its anchor, where the book does not."""
    if not anchor or not page.is_file():
        return anchor
    text = "\n".join(cell.source for cell in _read(page).cells if cell.cell_type == "markdown")
    for heading in re.findall(r"(?m)^#+ (.*)", text):
        kept = heading.strip().replace(" ", "-")
        if re.sub(r"[^\w-]", "", kept.lower()) == anchor[1:]:
            return f"#{kept}"
    return anchor
