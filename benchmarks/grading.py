"""Grade classes of two sizes, on every core: python -m benchmarks.grading [STUDENTS]"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from csv import DictReader
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]
ASSIGNMENT, CLASS_SIZE = "1-drought", 100
SMALLER = 4  # the other class is this many times smaller, to show whether the time is linear


def kruger(course: Path, *arguments: str) -> tuple[float, float]:
    """Run a command. Returns its seconds by the clock, and of CPU with all that it started."""
    began, used = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, "-m", "kruger_course", *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run(command, cwd=course, env=environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, sum(os.times()[2:4]) - used


def hand_in(course: Path, size: int) -> None:
    """Write a class list, and a Moodle download in which everybody has the model answers."""
    handout, source = (
        nbformat.read(course / step / ASSIGNMENT / f"{ASSIGNMENT}.ipynb", 4)
        for step in ("release", "source")
    )
    for cell, answer in zip(handout.cells, source.cells, strict=True):
        if cell.metadata.nbgrader.solution:
            cell.source = answer.source
    names = [f"s{number:04}" for number in range(size)]
    rows = ["id,first_name,last_name", *(f"{name},Student,{name}" for name in names)]
    (course / "class.csv").write_text("\n".join(rows), encoding="utf-8")
    with zipfile.ZipFile(course / "download.zip", "w") as archive:
        for number, name in enumerate(names):
            work = json.dumps(handout).replace(r"\"example\"", rf"\"{name}\"")
            archive.writestr(f"Student {name}_{number}_assignsubmission_file/work.ipynb", work)


def graded(course: Path, size: int) -> float:
    """Grade a class and then grade it again, print both times, and return the first's CPU time."""
    hand_in(course, size)
    arguments = ("grade", ASSIGNMENT, "download.zip", "--class-list", "class.csv")
    (clock, cpu), (again, _) = kruger(course, *arguments), kruger(course, *arguments)
    with open(course / "grades.csv", newline="", encoding="utf-8-sig") as file:
        if [row["score"] for row in DictReader(file)] != ["14.0"] * size:
            sys.exit("Not everybody got the 14 automatic marks.")
    print(f"{size} students: {clock:.0f} s, {cpu / size:.1f} CPU s each; again: {again:.0f} s")
    return cpu / size


def main() -> None:
    """Print the figures. The target is 600 s for 100 students."""
    size = int(sys.argv[1]) if sys.argv[1:] else CLASS_SIZE
    with tempfile.TemporaryDirectory() as name:
        course = Path(name, "assigned")
        shutil.copytree(ROOT / "assignments/source", course / "source")
        shutil.copy(ROOT / "assignments/nbgrader_config.py", course)
        kruger(course, "assign", ASSIGNMENT)
        few, many = (
            graded(Path(shutil.copytree(course, Path(name, label))), students)
            for label, students in (("few", max(1, size // SMALLER)), ("many", size))
        )
    print(f"CPU time for each student, larger class over smaller: {many / few:.2f} (linear: 1)")


if __name__ == "__main__":
    main()
