"""Keep what a student wrote, or their code printed, from acting as part of a web page."""

import re
from collections.abc import Callable
from html import escape

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from nbgrader.utils import is_solution

from .roles import KEY, by_student, is_code, name_of, role_of

_PICTURES = ("image/png", "image/jpeg")
# Markdown with none of these has no tag, link, picture or diagram, and is safe as it stands.
_ACTIVE = re.compile(r"<|\]\(|\]:|```|~~~")
_PASTED_PICTURE = re.compile(r"""<img\s[^<>]*?\bsrc\s*=\s*(["'])(attachment:[^"'<>]+)\1[^<>]*>""")


def markdown(maths: Callable, allows_html: bool) -> MarkdownIt:
    """A reader of Markdown with tables, which hands what stands between dollars to `maths`."""
    reader = MarkdownIt("commonmark", {"html": allows_html}).enable("table")
    return reader.use(dollarmath_plugin, allow_labels=False, renderer=maths)


def as_safe_html(text: str) -> str:
    """One line of HTML, which nbconvert passes on without reading it as Markdown again."""
    reader = markdown(lambda tex, _: f"\\({escape(tex)}\\)", allows_html=False)
    return "<div>" + reader.render(text).replace("\n", "&#10;") + "</div>"


def as_html_text(text: str) -> str:
    """HTML that shows the text as it is, on one line so that Markdown leaves it alone."""
    return escape(" ".join(text.split()))


def sanitise(cell: NotebookNode, unlabelled_too: bool = False) -> None:
    """Leave only text and pictures in a cell. A tag that a student typed is shown as they typed it.

    The first release gave cells no roles. There, `unlabelled_too` finds the student's.
    """
    for output in cell.get("outputs", []):
        if "data" in output:
            output.data = _plain_data(output.data)
            output.metadata = {}
    is_unlabelled = unlabelled_too and not role_of(cell)
    theirs = by_student(cell) or (is_unlabelled and (is_solution(cell) or not name_of(cell)))
    if is_code(cell) or not theirs or "html" in cell.metadata.get(KEY, {}):
        return
    text = _PASTED_PICTURE.sub(r"![](\2)", cell.source)
    for name, bundle in cell.pop("attachments", {}).items():
        for kind, data in _plain_data(bundle).items():
            if kind in _PICTURES:
                for spelling in {name, name.replace(" ", "%20")}:
                    text = text.replace(f"(attachment:{spelling}", f"(data:{kind};base64,{data}")
    if _ACTIVE.search(text):
        cell.metadata[KEY] = {**cell.metadata.get(KEY, {}), "html": True, "typed": cell.source}
        cell.source = as_safe_html(text)


def _plain_data(data: dict) -> dict[str, str]:
    kept = {"text/plain": str(data.get("text/plain", ""))}
    for kind in _PICTURES:
        if re.fullmatch(r"[\w+/=]+", encoded := "".join(str(data.get(kind, "")).split())):
            kept[kind] = encoded
    return kept
