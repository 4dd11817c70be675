"""Rewrite the text of a page for one edition, so that it tells the truth about what that holds.

A block that only some editions keep starts with a line such as ``<!-- if site -->``, may have
``<!-- else -->``, and ends with ``<!-- end -->``. Blocks do not nest.
"""

import re
from collections.abc import Callable, Collection

from nbformat import NotebookNode

# True where every solution is shown, where the instructors' pages are, and on the web site.
CONDITIONS = ALL_SOLUTIONS, INSTRUCTORS, SITE = "all-solutions", "instructors", "site"
_BLOCK = re.compile(
    r"^<!-- if (\S+) -->\r?\n(.*?)(?:^<!-- else -->\r?\n(.*?))?^<!-- end -->(?:\r?\n|\Z)",
    re.DOTALL | re.MULTILINE,
)
# Code is matched too, so that an example of a link is passed over.
_LINK = re.compile(
    r"(?P<ticks>`+).*?(?P=ticks)"
    r"|\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"\((?:\./)?(?P<page>[^\s()#:/]+\.(?:ipynb|md))(?P<anchor>#[^\s)]*)?\)",
    re.DOTALL,
)


def resolve(markdown: str, true: Collection[str]) -> str:
    """The text for an edition in which these conditions hold."""

    def choose(block: re.Match[str]) -> str:
        if block[1] not in CONDITIONS:
            raise ValueError(f"<!-- if {block[1]} --> must name one of: {', '.join(CONDITIONS)}.")
        return block[2] if block[1] in true else block[3] or ""

    return _BLOCK.sub(choose, markdown)


def relink(markdown: str, redirect: Callable[[str, str], str | None]) -> str:
    """The text, with each link sent to ``redirect(file, anchor)``. None leaves only its words."""

    def replace(match: re.Match[str]) -> str:
        if match["ticks"]:
            return match[0]
        address = redirect(match["page"], match["anchor"] or "")
        return f"[{match['text']}]({address})" if address else match["text"]

    return _LINK.sub(replace, markdown)


def rewrite(notebook: NotebookNode, change: Callable[[str], str]) -> None:
    """Make a change in all of a notebook's text and captions."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = change(cell.source)
        elif "caption" in (figure := cell.metadata.get("mystnb", {}).get("figure", {})):
            figure["caption"] = change(figure["caption"])
