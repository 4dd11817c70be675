"""Rewrite the links between pages, for an edition that lacks or renames some of them."""

import re
from collections.abc import Callable

from nbformat import NotebookNode

# Code is matched too, so that an example of a link is passed over.
_LINK = re.compile(
    r"(?P<ticks>`+).*?(?P=ticks)"
    r"|\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"\((?:\./)?(?P<page>[^\s()#:/]+\.(?:ipynb|md))(?P<anchor>#[^\s)]*)?\)",
    re.DOTALL,
)
# From a page's file name and an anchor (or ""), the new address, or None for plain text.
Redirect = Callable[[str, str], str | None]


def relink(markdown: str, redirect: Redirect) -> str:
    """The text, with each link to another page redirected."""

    def replace(match: re.Match[str]) -> str:
        if match["ticks"]:
            return match[0]
        address = redirect(match["page"], match["anchor"] or "")
        return f"[{match['text']}]({address})" if address else match["text"]

    return _LINK.sub(replace, markdown)


def relink_notebook(notebook: NotebookNode, redirect: Redirect) -> None:
    """Redirect the links in a notebook's text and captions."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = relink(cell.source, redirect)
        elif "caption" in (figure := cell.metadata.get("mystnb", {}).get("figure", {})):
            figure["caption"] = relink(figure["caption"], redirect)
