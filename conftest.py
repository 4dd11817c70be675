"""Settings for the tests and for the notebooks that nbval runs."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent
NOT_THE_LIBRARY = [ROOT / folder for folder in ("chapters", "tests/book", "tests/course")]


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="only the library: no browser, build or download"
    )
    parser.addoption("--built", action="store_true", help="test the site as it was last built")


def pytest_ignore_collect(collection_path, config):
    outside = any(map(collection_path.is_relative_to, NOT_THE_LIBRARY))
    return (config.getoption("--quick") and outside) or None


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        heavy = {"browser", "install", "site", "slow"}
        config.hook.pytest_deselected(items=[item for item in items if heavy & _needs(item)])
        items[:] = [item for item in items if not heavy & _needs(item)]


def _needs(item):
    return {*getattr(item, "fixturenames", ()), *(mark.name for mark in item.iter_markers())}


def pytest_runtest_setup(item):
    # In a master notebook, a check that does not pass its worked solution must fail the run.
    if item.path.suffix == ".ipynb":
        os.environ["KRUGER_STRICT"] = "1"
    else:
        os.environ.pop("KRUGER_STRICT", None)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("KRUGER_NO_SKIP"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped: {report.longrepr}"
    return report
