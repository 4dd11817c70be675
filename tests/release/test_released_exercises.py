"""Each exercise number accepts what it accepted in a release, and refuses the same mistakes."""

import pytest
from released_promises import entries, revive

import kruger_lib as kl

# These checks run, fit or search a model for each answer.
SLOW = {"5.1", "5.4", "8.4", "9.3", "11.3", "12.4", "16.5"}
EXERCISES = [
    pytest.param(*each.values, id=each.id, marks=[pytest.mark.slow] * (each.values[0] in SLOW))
    for each in entries("exercises")
]


@pytest.mark.parametrize(("number", "released"), EXERCISES)
def test_a_check_gives_the_released_verdicts(number, released):
    for answer in released["accepted"]:
        verdict = kl.check(number, revive(answer))
        assert verdict.status == "correct", (answer, verdict)
    for mistake in released["mistakes"]:
        assert kl.check(number, revive(mistake)).status != "correct", mistake
