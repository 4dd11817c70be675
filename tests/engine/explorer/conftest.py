import pytest

from tests.page_driver import write_page


@pytest.fixture(scope="module")
def bare_page(browser, tmp_path_factory):
    """A page with nothing but the shared scripts."""
    page = browser.new_page()
    page.goto(write_page(tmp_path_factory.mktemp("bare") / "page.html", ""))
    return page
