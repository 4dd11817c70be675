import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings
from playwright.sync_api import sync_playwright

from kruger_course.site.building import build_book
from tests.page_driver import write_page

ROOT = Path(__file__).parents[1]

settings.register_profile("course", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("course")


@pytest.fixture(scope="module")
def browser():
    """Chromium. Playwright runs an event loop, so it is not kept beyond one test file."""
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, (name and shutil.which(name) for name in names)), None)
    if not program:
        pytest.skip("Chromium is not installed: put it on the PATH, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens some HTML as a bare page, from disk and offline, and gives its first element."""
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r))

    def load(body):
        page.goto(write_page(tmp_path / "page.html", body))
        return page.locator("body > *").first

    yield load
    page.close()
    assert not faults


@pytest.fixture(scope="session")
def site(tmp_path_factory, testrun_uid, pytestconfig):
    """The folder of the built book. Parallel workers share one build."""
    if pytestconfig.getoption("--built"):
        return ROOT / "_build" / "html"
    result = tmp_path_factory.getbasetemp().parent / f"built-{testrun_uid}"
    with FileLock(f"{result}.lock"):
        if not result.exists():
            result.write_text(str(build_book(ROOT, ROOT)))
    assert result.read_text() == "0", "The book did not build cleanly."
    return ROOT / "_build" / "html"
