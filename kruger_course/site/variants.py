"""Text that only some editions keep, so that each tells the truth about what it holds.

A block starts with a line such as ``<!-- if site -->``, may have ``<!-- else -->``, and ends with
``<!-- end -->``. Blocks do not nest.
"""

import re
from collections.abc import Collection

from nbformat import NotebookNode

# True where every solution is shown, where the instructors' pages are, and on the web site.
CONDITIONS = ALL_SOLUTIONS, INSTRUCTORS, SITE = "all-solutions", "instructors", "site"
_BLOCK = re.compile(
    r"^<!-- if (\S+) -->\r?\n(.*?)(?:^<!-- else -->\r?\n(.*?))?^<!-- end -->(?:\r?\n|\Z)",
    re.DOTALL | re.MULTILINE,
)


def resolve(markdown: str, true: Collection[str]) -> str:
    """The text for an edition in which these conditions hold."""

    def choose(block: re.Match[str]) -> str:
        if block[1] not in CONDITIONS:
            raise ValueError(f"<!-- if {block[1]} --> must name one of: {', '.join(CONDITIONS)}.")
        return block[2] if block[1] in true else block[3] or ""

    return _BLOCK.sub(choose, markdown)


def resolve_notebook(notebook: NotebookNode, true: Collection[str]) -> None:
    """The same for the text of a notebook."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = resolve(cell.source, true)
