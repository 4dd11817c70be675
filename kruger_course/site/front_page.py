"""The live figure that opens the book: the census, a model over it and one slider."""

from kruger_engine.explorer.page import html_of
from kruger_engine.explorer.runs import compact
from kruger_engine.model import Model
from kruger_lib.catalogue import kruger_census, stage

MARKER = "<!-- puzzle -->"
LAST_YEAR = 1987  # the later counts are kept back until chapter 9 tests a forecast on them
SLIDER = {"a_x": (0.6, 1.4, 0.01)}


def with_puzzle(markdown: str) -> str:
    """The page, with the figure in place of its marker."""
    if MARKER not in markdown:
        return markdown
    model = stage("type2")
    labels = {"a_x": "how hard the model's lions hunt wildebeest"}
    plain = Model(model.rates, model.params, model.start, model.notation, labels)
    figure = html_of(compact(plain, SLIDER, data=kruger_census().loc[:LAST_YEAR]))
    return markdown.replace(MARKER, f'<div class="kl-puzzle">{figure}</div>')
