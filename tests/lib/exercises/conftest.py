import json

import pytest

from tests.page_driver import import_modules


@pytest.fixture(scope="module")
def judge(browser):
    """The page's verdicts on some texts."""
    page = browser.new_page()
    import_modules(page, "exercises/judging")
    script = "([name, texts, quiz]) => texts.map(text => kruger.judge(name, text, quiz).text)"
    yield lambda name, texts, quiz: page.evaluate(
        script, [name, texts, json.loads(json.dumps(quiz))]
    )
    page.close()
