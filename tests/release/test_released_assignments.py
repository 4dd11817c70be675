"""Each student keeps the numbers that the released assignments gave them."""

import pytest
from released_promises import ROOT, draw_arguments, entries

from kruger_lib import marking

SOURCE = ROOT / "assignments" / "source"


@pytest.mark.skipif(not SOURCE.is_dir(), reason="A public copy leaves the assignments out.")
@pytest.mark.parametrize(("assignment", "numbers"), entries("assignments"))
def test_students_keep_their_numbers(assignment, numbers, monkeypatch):
    monkeypatch.delenv("KRUGER_SUBMITTER", raising=False)
    name, ranges = draw_arguments(SOURCE / assignment / f"{assignment}.ipynb")
    for student, released in numbers.items():
        today = marking.draw(student, name, **ranges)
        assert list(today.items()) == list(released.items()), student
