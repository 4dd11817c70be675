"""The front page's live parts: the figure that opens the book, and the panel of progress."""

import json
import re
from collections.abc import Iterable
from html import escape, unescape

from nbformat import NotebookNode

from kruger_engine.explorer.page import html_of
from kruger_engine.explorer.runs import compact
from kruger_engine.model import Model
from kruger_lib.catalogue import kruger_census, stage

MARKER = "<!-- puzzle -->"
LAST_YEAR = 1987  # the later counts are kept back until chapter 9 tests a forecast on them
SLIDER = {"a_x": (0.6, 1.4, 0.01)}
# A Markdown page with this line gets the panel there, which is filled from the reader's browser.
PROGRESS = '<div class="kl-progress"></div>'


def with_puzzle(markdown: str) -> str:
    """The page, with the figure in place of its marker."""
    if MARKER not in markdown:
        return markdown
    model = stage("type2")
    labels = {"a_x": "how hard the model's lions hunt wildebeest"}
    plain = Model(model.rates, model.params, model.start, model.notation, labels)
    figure = html_of(compact(plain, SLIDER, data=kruger_census().loc[:LAST_YEAR]))
    return markdown.replace(MARKER, f'<div class="kl-puzzle">{figure}</div>')


def progress_panel(pages: Iterable[tuple[str, NotebookNode]]) -> str:
    """The panel, given each page's name and its book edition: it lists what can be done there."""
    chapters = []
    for name, notebook in pages:
        text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        exercises = [*map(unescape, re.findall('data-exercise="(.*?)"', text))]
        predictions = [*map(unescape, re.findall('data-prediction="(.*?)"', text))]
        if exercises or predictions:
            title = next(iter(re.findall(r"(?m)^# (.*)", text)), name)
            tasks = {"exercises": exercises, "predictions": predictions}
            chapters.append({"page": name, "title": title, **tasks})
    return f'<div class="kl-progress" data-chapters="{escape(json.dumps(chapters))}"></div>'
