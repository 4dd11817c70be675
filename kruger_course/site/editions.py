"""Derive the two editions of a master notebook: the book's and the student's."""

import base64
import copy
import json
import re
from collections.abc import Callable
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from kruger_lib.exercises import sealing

from ..cells import CALLOUTS, FOLDS, Cell, fold, tag_among, tagged
from .forms import NEEDS_PYTHON, answer_forms
from .predictions import asked_in_notebook, asked_on_page, result_on_page

_SETUP = '<details class="kl-fold python"><summary>Set-up: the imports and symbols</summary>'
# "Show Python" and "Present" go by these tags.
_MARKS = ("python", "slide", "no-slide")


def book_edition(master: NotebookNode, cache: Path | None = None) -> NotebookNode:
    """Callouts become admonitions, and hints and solutions are folded. Every cell still runs.

    What the answer boxes need of the keys is kept in the folder `cache`, if there is one.
    """
    notebook = copy.deepcopy(master)
    cells: list[NotebookNode] = []
    lesson = _with_results(_with_forms(_with_setup_moved(notebook.cells), cache))
    for tag, run in _runs(lesson, lambda cell: tag_among(FOLDS, cell)):
        cells += _between(fold(tag), run) if tag else run
    notebook.cells = [_for_book(cell) for cell in cells]
    return notebook


def student_edition(master: NotebookNode) -> NotebookNode:
    """No solutions, assertions or outputs. Keys are sealed, and hints and results are folded."""
    notebook = copy.deepcopy(master)
    cells = []
    # Only what is known to be harmless is kept: saved widgets, for one, may show a solution.
    notebook.metadata = _only(notebook.metadata, "kernelspec", "language_info")
    notebook.nbformat_minor = 5
    keys = [cell.source for cell in master.cells if tagged(cell, "key")]
    prediction = ""
    for place, cell in enumerate(notebook.cells):
        if keys and tagged(cell, "exercise", "key"):
            cells.append(_sealed(keys))
            keys = []
        if tagged(cell, "solution", "key", "sketch", "remove-cell", "book-only"):
            continue
        cells.append(cell)
        cell.setdefault("id", f"cell-{place}")
        caption = cell.metadata.get("mystnb", {}).get("figure", {}).get("caption")
        cell.metadata = _only(cell.metadata, "tags")
        if tagged(cell, "predict"):
            cell.source, prediction = asked_in_notebook(cell.source)
        if tag := tag_among(CALLOUTS, cell):
            lines = [f"**{CALLOUTS[tag]}**", "", *cell.source.splitlines()]
            cell.source = "\n".join(f"> {line}".rstrip() for line in lines)
        elif cell.cell_type == "markdown" and (tag := tag_among(FOLDS, cell)):
            cell.source = f"\n\n{cell.source}\n\n".join(fold(tag))
        elif cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
            if tagged(cell, "hide-input", "audit"):
                cell.metadata["jupyter"] = {"source_hidden": True}
            if caption:
                cells.append(new_markdown_cell(f"**Figure.** {caption}", id=f"{cell.id[:50]}-text"))
        if tagged(cell, "reveal") and cells[-1].cell_type == "markdown":
            text = f"{prediction}\n\n{cells[-1].source}".strip()
            cells[-1].source = f"\n\n{text}\n\n".join(fold("reveal"))
            prediction = ""
    notebook.cells = cells
    return notebook


def _sealed(keys: list[str]) -> NotebookNode:
    sealed = f"{sealing.VERSION}:{base64.b64encode(json.dumps(keys).encode()).decode()}"
    source = (
        "# Run this cell too. It lets kl.check mark the exercises below.\n"
        "from kruger_lib.exercises import load_keys\n\n"
        f'load_keys("{sealed}")'
    )
    return new_code_cell(source, id="sealed-keys", metadata={"jupyter": {"source_hidden": True}})


def _only(metadata: NotebookNode, *keys: str) -> NotebookNode:
    return NotebookNode({key: metadata[key] for key in keys if key in metadata})


def _runs(cells: list[NotebookNode], label_of: Callable) -> list[tuple[str | None, list]]:
    """Neighbouring cells with the same label. One that is not shown does not part them."""
    runs: list[tuple[str | None, list[NotebookNode]]] = []
    for cell in cells:
        if runs and (tagged(cell, "remove-cell") or runs[-1][0] == label_of(cell)):
            runs[-1][1].append(cell)
        else:
            runs.append((label_of(cell), [cell]))
    return runs


def _between(ends: tuple[str, str], cells: list[NotebookNode]) -> list[NotebookNode]:
    return [new_markdown_cell(ends[0]), *cells, new_markdown_cell(ends[1])]


def _with_setup_moved(master: list[NotebookNode]) -> list[NotebookNode]:
    """The imports still run first, but they are shown in a fold below the plan."""
    cells = list(master)
    for setup in (cell for cell in master if tagged(cell, "setup")):
        setup.metadata.tags.append("remove-cell")
        above = next((cell for cell in master if tagged(cell, "plan")), setup)
        code = f"{_SETUP}\n\n```python\n{setup.source}\n```\n\n</details>"
        cells.insert(cells.index(above) + 1, new_markdown_cell(code))
    return cells


def _with_results(master: list[NotebookNode]) -> list[NotebookNode]:
    """Gather the cells that each Predict box holds back."""
    cells: list[NotebookNode] = []
    for held, run in _runs(master, lambda c: "held" if tagged(c, "sketch", "reveal") else None):
        if held:
            shown = [cell for cell in cells if not tagged(cell, "remove-cell")]
            if not shown or not tagged(box := shown[-1], "predict"):
                raise ValueError(
                    "Cells tagged reveal or sketch must follow a Predict box without a break, "
                    f"but this one does not: {run[0].source[:60]!r}"
                )
            run = _between(result_on_page(box.get("id", str(len(cells))), box.source), run)
        cells += run
    return cells


def _with_forms(master: list[NotebookNode], cache: Path | None) -> list[NotebookNode]:
    """Put each exercise's answer boxes before its hint.

    A box carries its answer, so an exercise whose solution cells were taken out gets none.
    """
    cells: list[NotebookNode] = []
    keys = [cell.source for cell in master if tagged(cell, "key")]
    place = None
    solved = False
    for cell in master:
        if tagged(cell, "exercise"):
            place = None
            solved = False
        if place is None and tagged(cell, "hint", "solution"):
            place = len(cells)
        solved = solved or tagged(cell, "solution")
        if place is not None and solved and tagged(cell, "check"):
            forms = [new_markdown_cell(form) for form in answer_forms(cell.source, keys, cache)]
            cells[place:place] = forms
            place += len(forms)
        cells.append(cell)
    return cells


def _for_book(cell: Cell) -> Cell:
    if tagged(cell, "predict"):
        cell["source"] = asked_on_page(cell["source"])
    if tag := tag_among(CALLOUTS, cell):
        head = f"::::{{admonition}} {CALLOUTS[tag]}\n:class: kl-{tag}"
        cell["source"] = f"{head}\n\n{cell['source']}\n::::"
    elif tagged(cell, "exercise") and tagged(cell, "python"):
        cell["source"] += f"\n\n{NEEDS_PYTHON}"
    elif tagged(cell, "sketch"):
        cell["metadata"]["tags"].append("remove-input")
    elif tagged(cell, "key", "check"):
        # A check would only report on the worked solution just above it.
        cell["metadata"]["tags"].append("remove-cell")
    if cell["cell_type"] == "markdown" and tagged(cell, *_MARKS) and not tagged(cell, "exercise"):
        cell["source"] = _marked(cell["source"], [tag for tag in _MARKS if tagged(cell, tag)])
    return cell


def _marked(markdown: str, tags: list[str]) -> str:
    """Give text the classes that a code cell gets from its tags. A heading cannot be wrapped."""
    classes = " ".join(f"tag_{tag}" for tag in tags)
    note = '\n\n<div class="kl-about-python"></div>' if "python" in tags else ""
    parts = []
    for place, part in enumerate(re.split(r"(?m)^(#{2,} .*|\A# .*)$", markdown)):
        if place % 2:
            parts.append(part + note)
        elif part.strip():
            parts.append(f'<div class="{classes}">\n\n{part.strip()}\n\n</div>')
    return "\n\n".join(parts)
