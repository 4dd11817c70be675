"""Grade a class of notebooks, then one from the browser: python -m benchmarks.grading [STUDENTS]"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from csv import DictReader
from pathlib import Path

import nbformat

from tests.course.grading.hand_ins import hand_in, model_answers

ROOT = Path(__file__).parents[1]
ASSIGNMENT = "1-drought"
CLASS_SIZE = 100


def kruger(course: Path, *arguments: str) -> tuple[float, float]:
    """Run a command. Returns its seconds by the clock, and of CPU with all that it started."""
    began = time.perf_counter()
    used = sum(os.times()[2:4])
    command = [sys.executable, "-m", "kruger_course", *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run(command, cwd=course, env=environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, sum(os.times()[2:4]) - used


def notebook_in(course: Path, step: str) -> Path:
    """The assignment's source or its release."""
    return course / step / ASSIGNMENT / f"{ASSIGNMENT}.ipynb"


def notebook(course: Path, student: str) -> tuple[str, bytes]:
    """The name and content of a notebook with the model answers."""
    handout, source = (nbformat.read(notebook_in(course, s), 4) for s in ("release", "source"))
    for cell, answer in zip(handout.cells, source.cells, strict=True):
        if cell.metadata.nbgrader.solution:
            cell.source = answer.source
    return "work.ipynb", json.dumps(handout).replace(r"\"example\"", rf"\"{student}\"").encode()


def browser_file(course: Path, student: str) -> tuple[str, bytes]:
    """The same answers, as the browser edition saves them."""
    answers = model_answers(notebook_in(course, "source"), student)
    return "work.json", hand_in(ASSIGNMENT, student, answers)


def time_class(course: Path, size: int, work: Callable[[Path, str], tuple[str, bytes]]) -> float:
    """Grade a Moodle download and then grade it again, print both times, and return the first."""
    students = [f"s{number:04}" for number in range(size)]
    rows = ["id,first_name,last_name", *(f"{each},Student,{each}" for each in students)]
    (course / "class.csv").write_text("\n".join(rows), encoding="utf-8")
    with zipfile.ZipFile(course / "download.zip", "w") as archive:
        for number, student in enumerate(students):
            name, content = work(course, student)
            archive.writestr(f"Student {student}_{number}_assignsubmission_file/{name}", content)
    arguments = ("grade", ASSIGNMENT, "download.zip", "--class-list", "class.csv")
    clock, cpu = kruger(course, *arguments)
    again, _ = kruger(course, *arguments)
    with open(course / "grades.csv", newline="", encoding="utf-8-sig") as file:
        if [row["score"] for row in DictReader(file)] != ["14.0"] * size:
            sys.exit("Not everybody got the 14 automatic marks.")
    print(f"{size} {course.name}: {clock:.0f} s, {cpu / size:.1f} CPU s each; again: {again:.0f} s")
    return clock


def main() -> None:
    """Print the figures. The target is 600 s for 100 notebooks, and no more from the browser."""
    size = int(sys.argv[1]) if sys.argv[1:] else CLASS_SIZE
    with tempfile.TemporaryDirectory() as name:
        course = Path(name, "assigned")
        shutil.copytree(ROOT / "assignments/source", course / "source")
        shutil.copy(ROOT / "assignments/nbgrader_config.py", course)
        kruger(course, "assign", ASSIGNMENT)
        notebooks, browser = (
            time_class(Path(shutil.copytree(course, Path(name, label))), size, work)
            for label, work in (("notebooks", notebook), ("browser hand-ins", browser_file))
        )
    print(f"Browser hand-ins over notebooks: {browser / notebooks:.2f} (target: 1 or less)")


if __name__ == "__main__":
    main()
