import pytest

from tests.page_driver import import_modules

MODULES = [
    *("text/tokens", "text/reader", "text/typeset"),
    *("solver/system", "solver/simulation", "solver/messages"),
    *("analysis/eigenvalues", "analysis/stability", "phase/nullclines"),
]


@pytest.fixture(scope="module")
def bare_page(browser):
    """An empty page, whose `kruger` holds the reader, the solver and the analysis."""
    return import_modules(browser.new_page(), *MODULES)
