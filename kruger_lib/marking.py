"""What a graded assignment needs on a student's machine. It holds no answers."""

import base64
import hashlib
import json
import os
import unicodedata
from pathlib import Path
from typing import Any

import pandas as pd
import sympy as sp

from kruger_engine.model import Model, t

from .exercises.checking import judge
from .exercises.keys import Key
from .mystery.parks import Park
from .mystery.visits import Visit

# While a notebook is graded, this environment variable holds the ID it was handed in under.
SUBMITTER = "KRUGER_SUBMITTER"
PARKS = "parks.json"  # handed out beside the notebook of an assignment with mystery parks


def draw(student_id: Any, assignment: str, /, **ranges: tuple[float, float, float]) -> pd.Series:
    """One student's numbers for one assignment: the same on every machine, every time.

    Each keyword gives a number's lowest value, highest value and step. Capitals in the ID, and
    spaces around it, make no difference. Grading refuses any ID but the submitter's.
    """
    if not isinstance(student_id, str) or not normalise_id(student_id).strip("."):
        raise ValueError('Set student_id to your ID, in quotes, such as "s0123456".')
    submitter = os.environ.get(SUBMITTER, student_id)
    if normalise_id(submitter) != normalise_id(student_id):
        raise ValueError(
            f"This notebook uses the ID {student_id!r}, but it was handed in by {submitter!r}."
        )
    numbers = {}
    for name, (low, high, step) in ranges.items():
        digest = id_hash(student_id, f"{assignment}/{name}", length=64)
        choices = round((high - low) / step) + 1
        numbers[name] = round(low + step * (int(digest, 16) % choices), 10)
    drawn = pd.Series(numbers, dtype=float)
    # From these, the browser edition learns how to draw the same numbers.
    drawn.attrs = {"student_id": student_id, "assignment": assignment, "ranges": ranges}
    return drawn


def visit(student_id: Any) -> Visit:
    """Go to your own mystery park. The file ``parks.json`` must lie beside the notebook."""
    parks = json.loads(Path(PARKS).read_bytes())
    place = place_of(student_id, parks)
    if place < parks["spare"] < len(parks["briefs"]):
        print("This ID is not on the class list. Check it. If you have joined late, carry on.")
    brief = parks["briefs"][place]
    diary = Path("my-data", f"park-{id_hash(brief, parks['assignment'])}.json")
    return Visit(Park(json.loads(base64.b64decode(brief)), truth={}), diary)


def place_of(student_id: Any, parks: dict[str, Any]) -> int:
    """Which park is a student's: their own, if they were on the class list, or else a spare one."""
    spare = draw(student_id, parks["assignment"], park=(0, parks["spare"] - 1, 1))
    return parks["students"].get(id_hash(student_id, parks["assignment"]), int(spare.park))


def id_hash(student_id: str, purpose: str, length: int = 16) -> str:
    """What stands for an ID, in a handout or in a draw."""
    return hashlib.sha256(f"{purpose}/{normalise_id(student_id)}".encode()).hexdigest()[:length]


def rate(model: Any, species: str, when: float = 0, /, **state: float) -> float:
    """One species' rate at one time. Populations that are not given have their starting values."""
    if model is ...:
        raise AssertionError("Not answered yet.")
    if not isinstance(model, Model):
        raise AssertionError(f"The answer is a model, but this is {model!r:.60}.")
    if missing := {species, *state} - set(model.species):
        raise AssertionError(f"The model needs a species called {min(missing)}.")
    values = {**model.params, **model.start, **state, t.name: when}
    return float(model.rates[species].subs({sp.Symbol(k): v for k, v in values.items()}))


def expect(attempt: Any, answer: Any, tolerance: float = 1e-6) -> None:
    """Raise an AssertionError that says what is off, unless the attempt behaves like the answer."""
    verdict = judge("", attempt, Key(answer, [], tolerance))
    if not verdict:
        raise AssertionError(verdict.message or "Not answered yet.")


def expect_between(attempt: Any, low: float, high: float, unit: str) -> None:
    """Raise an AssertionError unless the attempt is one number of a believable size."""
    if attempt is ...:
        raise AssertionError("Not answered yet.")
    if not judge("", attempt, Key((low + high) / 2, [], (high - low) / 2)):
        raise AssertionError(
            f"Expected one number from {low:g} to {high:g} ({unit}), but this is {attempt!r:.60}."
        )


def normalise_id(student_id: str) -> str:
    """The form in which two IDs are compared, here and in grading."""
    return unicodedata.normalize("NFKC", student_id).strip().casefold()
