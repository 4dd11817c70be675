"""An upload is saved without replacing anything, and reported as plain text."""

from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

import kruger_lib as kl
from tests.jupyterlab_driver import PATIENCE, running_chapter

CENSUS = b"year,hare\n1900,30\n1901,47.2\n"


def send(box, name, content):
    button, report = box.children
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    button.value = [{**file, "last_modified": datetime.now(UTC)}]
    return report.value


def test_nothing_is_overwritten(tmp_path):
    box, second = kl.upload(tmp_path), CENSUS + b"1902,70\n"
    assert "47.2" in send(box, "counts.csv", CENSUS)
    assert "counts-2.csv" in send(box, "counts.csv", second)
    assert "counts.csv" in send(box, "counts.csv", CENSUS)
    saved = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert saved == {"counts.csv": CENSUS, "counts-2.csv": second}


def test_a_file_that_needs_an_argument_is_kept(tmp_path):
    assert "repeats=" in send(kl.upload(tmp_path), "a.csv", CENSUS + b"1901,5\n")
    assert (tmp_path / "a.csv").exists()


def test_names_stay_text_and_files_stay_in_the_folder(tmp_path):
    box = kl.upload(tmp_path / "mine")
    report = send(box, "../<b>.csv", b"<b>title\nyear,<b>hare\n1900,30\n")
    assert "<b>" not in report and "&lt;b&gt;hare" in report
    assert [path.parent.name for path in tmp_path.rglob("*.csv")] == ["mine"]


def test_what_cannot_be_saved_says_so(tmp_path):
    assert "20 MB" in send(kl.upload(tmp_path), "big.csv", b"1" * 20_000_001)
    assert not list(tmp_path.iterdir())
    (tmp_path / "taken").write_text("my work")
    assert "Nothing was saved" in send(kl.upload(tmp_path / "taken"), "a.csv", CENSUS)


def test_the_book_shows_a_note(tmp_path):
    bundle = kl.upload(tmp_path / "unused")._repr_mimebundle_()
    assert "JupyterLab" in bundle["text/html"]
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert not (tmp_path / "unused").exists()


@pytest.mark.browser
def test_a_real_browser_uploads_a_file(browser, tmp_path):
    with running_chapter(browser, tmp_path, "13-your-data.ipynb") as page:
        with page.expect_file_chooser() as chooser:
            page.locator("button.widget-upload").click()
        chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": CENSUS})
        report = page.locator(".widget-html-content").first
        expect(report).to_contain_text('"my-data/mine.csv"', timeout=PATIENCE)
        expect(report).to_contain_text("47.2")
    assert (tmp_path / "course" / "my-data" / "mine.csv").read_bytes() == CENSUS
