"""The front page's panel of progress. ``static/progress.js`` fills it from the reader's browser."""

import json
import re
from collections.abc import Iterable
from html import escape, unescape

from nbformat import NotebookNode

# A Markdown page with this line gets the panel there.
PROGRESS = '<div class="kl-progress"></div>'


def progress_panel(pages: Iterable[tuple[str, NotebookNode]]) -> str:
    """The panel, given each page's name and its book edition: it lists what can be done there."""
    chapters = []
    for name, notebook in pages:
        text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        exercises, predictions = (
            [unescape(each) for each in re.findall(f'data-{kind}="(.*?)"', text)]
            for kind in ("exercise", "prediction")
        )
        if exercises or predictions:
            title = next(iter(re.findall(r"(?m)^# (.*)", text)), name)
            chapters.append(
                {"page": name, "title": title, "exercises": exercises, "predictions": predictions}
            )
    return f'<div class="kl-progress" data-chapters="{escape(json.dumps(chapters))}"></div>'
