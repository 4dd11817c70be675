"""Every practice park is fair, and an unfair one is found out."""

from collections import Counter

import pytest

from kruger_course.fairness import flaw
from kruger_lib.mystery.parks import STORIES, make_park, practice_park

pytestmark = pytest.mark.slow
NUMBERS = range(len(STORIES["practice"]))


@pytest.mark.parametrize("number", NUMBERS)
def test_a_practice_park_is_fair(number):
    assert flaw(practice_park(number)) == ""


def test_there_are_eight_parks_at_each_level_and_no_twist_is_common():
    assert Counter(level for _, level in STORIES["practice"][1:]) == {1: 8, 2: 8, 3: 8}
    twists = Counter(practice_park(number).truth["twist"] for number in NUMBERS[1:])
    assert len(twists) == 7 and max(twists.values()) <= 4


def test_a_twist_too_small_to_matter_is_unfair():
    park = practice_park(0)
    park.truth["forms"]["poaching"] = park.brief["text"]
    assert "does not beat" in flaw(park)


def test_a_park_whose_herd_fails_is_unfair():
    assert flaw(make_park(0, 2)) == "a species nearly dies out"
