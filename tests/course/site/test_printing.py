"""The PDF's title page and contents, on a page laid out as Sphinx lays out the whole book."""

import shutil

import pytest
from pypdf import PdfReader

from kruger_course.site.printing import print_page
from kruger_course.sources import COURSE
from tests.page_driver import write_page

CHAPTER = '<span id="document-chapters/{0}"></span><section><h2>{1}</h2>{2}</section>'
FRONT = {"title": "Hares <b>", "subtitle": "", "imprint": [], "parts": {"chapters/b": "Part Two"}}


@pytest.mark.browser
def test_the_contents_give_the_page_on_which_each_chapter_starts(browser, tmp_path):
    shutil.copytree(COURSE / "site/static", tmp_path / "_static")
    chapters = CHAPTER.format("a", "Long", "<p>A line.</p>" * 120) + CHAPTER.format("b", "Last", "")
    write_page(
        tmp_path / "book.html",
        '<article class="bd-article">'
        f"<section><h1>Hares</h1><p>Welcome.</p>{chapters}</section></article>",
    )
    print_page(browser, tmp_path / "book.html", tmp_path / "book.pdf", FRONT)

    title, contents, *rest = (p.extract_text() for p in PdfReader(tmp_path / "book.pdf").pages)
    assert title.strip() == "Hares <b>"
    assert len(rest) > 3 and "Long" in rest[1] and "Last" in rest[-1]
    entries = f"Contents Introduction 3 Long 4 Part Two Last {len(rest) + 2}"
    assert "".join(entries.split()) in "".join(contents.split())
