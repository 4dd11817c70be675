"""Links to the released site's pages, downloads and exercises go on working."""

import pytest
import yaml
from released_promises import RELEASES, ROOT, headings, listed, snapshot

pytestmark = pytest.mark.parametrize(
    ("promised", "titles"),
    [pytest.param(snapshot(each, "pages"), snapshot(each, "titles"), id=each) for each in RELEASES],
)


def test_the_contents_list_every_page(promised, titles):
    today = listed(yaml.safe_load((ROOT / "_toc.yml").read_bytes()))
    assert today[0] == promised["pages"][0]
    assert set(promised["pages"]) <= set(today)


def test_each_exercise_keeps_its_page_and_title(promised, titles):
    today = headings(ROOT / "chapters")
    released = {n: {"page": each["page"], "title": each["title"]} for n, each in titles.items()}
    assert {number: today.get(number) for number in released} == released


def test_the_site_has_every_page_and_download(promised, titles, site):
    pages = [f"{name}.html" for name in ("index", "search", "genindex", *promised["pages"])]
    assert [name for name in pages + promised["downloads"] if not (site / name).is_file()] == []


def test_the_site_has_every_exercise_s_anchor(promised, titles, site):
    html = {name: (site / f"{name}.html").read_text(encoding="utf-8") for name in promised["pages"]}
    lost = [n for n, each in titles.items() if f'id="{each["anchor"]}"' not in html[each["page"]]]
    assert lost == []
