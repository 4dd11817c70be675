"""A practice park, played in a browser."""

import pytest
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_course.site.parks import practice_html
from kruger_lib.mystery import parks

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def html():
    return practice_html()


def confirm(root, name):
    root.get_by_role("button", name=name, exact=True).press("Enter")
    root.get_by_role("button", name="Yes", exact=True).press("Enter")


def test_two_studies_a_commitment_and_the_same_outcome_as_in_python(show, html):
    root, park = show(html), parks.practice_park(1)
    box = root.locator("textarea").first
    box.fill(park.truth["text"].replace("quota = 0", "quota = 0.3"))
    confirm(root, "Count the lions")
    confirm(root, "Patrol the fence")
    expect(root.get_by_role("button", name="Count the births")).to_have_count(0)
    text = box.input_value()
    assert "quota = 0.3" in text
    expect(root.locator(".kl-status")).to_contain_text("crossing")
    box.fill(text.replace("crossing", "flow"))
    expect(root).to_contain_text("a fit ignores a study")
    box.fill(text)
    expect(root).not_to_contain_text("a fit ignores a study")
    expect(root).not_to_contain_text(park.truth["story"])

    confirm(root, "Commit")
    model = kl.Model.from_text(text)
    scores = [f"{score:.2f}" for score in parks.scores(parks.future(park, model))]
    expect(root.locator(".kl-park-scores td")).to_have_text(scores)
    expect(root).to_contain_text(park.truth["story"])

    box.fill(park.brief["text"])
    root = show(html)
    expect(root.locator(".kl-park-scores td")).to_have_text(scores)
    expect(root.get_by_role("button", name="Commit", exact=True)).to_have_count(0)
    choice = root.get_by_label("Your park")
    expect(choice.locator("option").first).to_have_text("Park 1 (finished)")
    choice.select_option("24")
    expect(root.locator("blockquote p")).to_have_text(parks.practice_park(24).brief["notes"])
    expect(root.locator(".kl-park-scores")).to_have_count(0)


def test_a_fit_uses_the_studies_whatever_text_is_pasted(show, html):
    root, park = show(html), parks.practice_park(1)
    confirm(root, "Read the exclosure")
    confirm(root, "Measure the kill rate")
    root.locator("textarea").first.fill(park.truth["text"])
    root.get_by_role("button", name="Fit", exact=True).click()
    root.get_by_role("button", name="Fit the ticked values").click()
    expect(root).to_contain_text("Fitted to 28 counts", timeout=60_000)
    assert "measured" not in root.locator("textarea").first.input_value()


def test_what_gives_no_advice_cannot_be_committed_to(show, html):
    root = show(html)
    for text, reply in {"x' = -x": "species called herd", "herd' = (": "cannot be read"}.items():
        root.locator("textarea").first.fill(text)
        confirm(root, "Commit")
        expect(root.locator(".kl-advice")).to_contain_text(reply)
        expect(root.locator(".kl-park-scores")).to_have_count(0)
