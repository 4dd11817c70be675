"""Judge an attempt at an exercise."""

import dis
import os
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from kruger_engine.model import Model

from .attempts import read_attempt
from .comparing import Unanswered, as_numbers, difference
from .diagnosing import diagnosis
from .keys import Key, key_of
from .models import other_names

_OPENINGS = {"correct": "correct.", "wrong": "not yet right.", "unanswered": "not answered yet."}


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. It is true only if the answer is correct.

    Attributes
    ----------
    exercise
        The exercise's number, such as ``"3.1"``.
    status
        ``"correct"``, ``"wrong"`` or ``"unanswered"``. What cannot be read is no answer yet.
    message
        What is off about a wrong answer, or why one could not be read.
    """

    exercise: str
    status: str
    message: str = ""

    def __bool__(self) -> bool:
        return self.status == "correct"

    def __repr__(self) -> str:
        is_unread = self.status == "unanswered" and self.message
        opening = "could not be read." if is_unread else _OPENINGS[self.status]
        return f"Exercise {self.exercise}: {opening} {self.message}".strip()


def check(exercise: str, answer: Any) -> Verdict:
    """Check an answer, as in ``kl.check("3.1", answer)``. Three dots, ``...``, mean unanswered.

    An answer may also be text, as it would be typed on the site, such as ``"13.5%"``.
    A wrong answer gets advice, not an error. With the environment variable ``KRUGER_STRICT``
    set, anything but a correct answer raises, which is how the worked solutions are tested.
    """
    verdict = Verdict(exercise, "unanswered")
    if not _is_blank(answer):  # a blank needs no key, which may be slow to work out, or kept back
        verdict = judge(exercise, answer, key_of(exercise), is_typed=True)
    if os.environ.get("KRUGER_STRICT") and not verdict:
        raise AssertionError(verdict)
    return verdict


def judge(exercise: str, answer: Any, key: Key, is_typed: bool = False) -> Verdict:
    """The verdict on an answer, given the key. Only if `is_typed` are text and spellings read."""
    try:
        message = _advice(read_attempt(answer, key) if is_typed else answer, key)
    except Unanswered as reason:
        return Verdict(exercise, "unanswered", str(reason))
    return Verdict(exercise, "wrong", message) if message else Verdict(exercise, "correct")


def _advice(answer: Any, key: Key) -> str | None:
    if _is_blank(answer):
        raise Unanswered
    right = key.answer
    head = answer
    is_list = isinstance(answer, list | tuple) or getattr(answer, "ndim", 0) == 1
    if key.also and is_list and len(answer) == as_numbers(right).size + len(key.also):
        right = np.append(as_numbers(right), key.also)
        head = answer[: -len(key.also)]
    if (message := difference(answer, right, key)) is None:
        return None
    mistake = next((each for each in key.mistakes if not difference(head, each[0], key)), None)
    if isinstance(answer, Model) and isinstance(right, Model) and not other_names(answer, right):
        # NumPy lacks some of SymPy's functions. A model that uses one gets the plainer message.
        with suppress(NameError, NotImplementedError, TypeError), np.errstate(all="ignore"):
            return diagnosis(answer, key, mistake) or message
    return mistake[1] if mistake else message


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(_is_blank, answer))
    if hasattr(answer, "__code__"):  # a function whose body is still "return ..."
        return {each.argval for each in dis.get_instructions(answer)} - {0, None} == {...}
    return answer is ... or answer is None or (isinstance(answer, str) and not answer.strip())
