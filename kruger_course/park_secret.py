"""The truth behind a student's mystery park, for hidden tests, which need not load nbgrader."""

import json
import os
from pathlib import Path

from kruger_lib.marking import place_of
from kruger_lib.mystery.parks import Park

ROOT = "KRUGER_ASSIGNMENTS"  # during grading, this environment variable names the folder
FORECAST = "forecast.json"  # which a hidden test leaves beside each graded notebook


def secret_file(root: Path, assignment: str) -> Path:
    """Where the instructor keeps an assignment's parks."""
    return root / "secret" / f"{assignment}.json"


def park_of(student_id: str, assignment: str) -> Park:
    """A student's park, with its truth."""
    stored = json.loads(secret_file(Path(os.environ[ROOT]), assignment).read_bytes())
    return Park(*stored["parks"][place_of(student_id, stored)])
