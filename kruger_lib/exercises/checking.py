"""Judge an attempt at an exercise."""

import os
from dataclasses import dataclass
from typing import Any

from .attempts import Unreadable, read_attempt
from .comparing import NotAnswered, difference
from .keys import Key, key_of

_OPENINGS = {"correct": "correct.", "wrong": "not yet right.", "unanswered": "not answered yet."}


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. It is true only if the answer is correct.

    Attributes
    ----------
    exercise
        The exercise's number, such as ``"3.1"``.
    status
        ``"correct"``, ``"wrong"`` or ``"unanswered"``.
    message
        For a wrong answer, what is off.
    """

    exercise: str
    status: str
    message: str = ""

    def __bool__(self) -> bool:
        return self.status == "correct"

    def __repr__(self) -> str:
        return f"Exercise {self.exercise}: {_OPENINGS[self.status]} {self.message}".strip()


def check(exercise: str, answer: Any) -> Verdict:
    """Check an answer, as in ``kl.check("3.1", answer)``. Three dots, ``...``, mean unanswered.

    An answer may also be text, as it would be typed on the site, such as ``"13.5%"``.
    A wrong answer gets advice, not an error. With the environment variable ``KRUGER_STRICT``
    set, anything but a correct answer raises, which is how the worked solutions are tested.
    """
    verdict = _read_and_judge(exercise, answer)
    if os.environ.get("KRUGER_STRICT") and not verdict:
        raise AssertionError(verdict)
    return verdict


def _read_and_judge(exercise: str, answer: Any) -> Verdict:
    if _is_blank(answer):  # this needs no key, which may be slow to work out, or kept back
        return Verdict(exercise, "unanswered")
    key = key_of(exercise)
    try:
        return judge(exercise, read_attempt(answer, key), key)
    except Unreadable as advice:
        return Verdict(exercise, "wrong", str(advice))


def judge(exercise: str, answer: Any, key: Key) -> Verdict:
    """The verdict on an answer, given the exercise's key."""
    try:
        message = _advice(answer, key)
    except NotAnswered:
        return Verdict(exercise, "unanswered")
    return Verdict(exercise, "wrong", message) if message else Verdict(exercise, "correct")


def _advice(answer: Any, key: Key) -> str | None:
    if _is_blank(answer):
        raise NotAnswered
    message = difference(answer, key.answer, key)
    known = (advice for wrong, advice in key.mistakes if difference(answer, wrong, key) is None)
    return message and next(known, message)


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(_is_blank, answer))
    return answer is ... or answer is None or (isinstance(answer, str) and not answer.strip())
