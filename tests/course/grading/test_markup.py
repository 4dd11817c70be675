"""What a student wrote stays text on the marker's page and in the feedback."""

import pytest
from bs4 import BeautifulSoup
from nbconvert.filters import markdown2html
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from kruger_course.grading.markup import sanitise
from kruger_course.grading.roles import with_role


def shown(text, **more):
    cell = with_role(new_markdown_cell(text, **more), "added")
    sanitise(cell)
    sanitise(cell)  # once for the marker, and again for the feedback
    return BeautifulSoup(markdown2html(cell.source), "html.parser")


@pytest.mark.parametrize(
    "text",
    [
        "<script>go()</script>",
        "a<b and <img src=x onerror=go()>",
        "[here](javascript:go())",
        "```mermaid\n</pre><script>go()</script>\n```",
        "$x<script>go()</script>$",
        "</div>\n\n<iframe>go()</iframe>",
    ],
)
def test_a_tag_is_shown_as_typed(text):
    page = shown(text)
    assert {tag.name for tag in page.find_all()} <= {"div", "p", "pre", "code", "span"}
    assert "go()" in page.text and page.text.count("<") == text.count("<")


def test_emphasis_mathematics_and_a_pasted_picture_survive():
    picture = {"my sketch.png": {"image/png": "AAAA"}}
    page = shown("**Yes**, as $s<r$.\n\n![it](attachment:my%20sketch.png)", attachments=picture)
    assert page.strong.text == "Yes" and "\\(s<r\\)" in page.text
    assert page.img["src"] == "data:image/png;base64,AAAA"


def test_an_output_keeps_only_its_text_and_picture():
    data = {"text/plain": "3", "text/html": "<b>", "image/png": "AAAA", "image/jpeg": '"><b>'}
    cell = new_code_cell(outputs=[new_output("display_data", data, metadata={"width": '"><b>'})])
    sanitise(cell)
    assert cell.outputs[0].data == {"text/plain": "3", "image/png": "AAAA"}
    assert not cell.outputs[0].metadata


def test_a_pasted_picture_may_be_shown_by_a_tag():
    picture = {"a.png": {"image/png": "AAAA"}}
    page = shown('<img width="200" src="attachment:a.png" onload="go()">', attachments=picture)
    assert page.img.attrs == {"src": "data:image/png;base64,AAAA", "alt": ""}
