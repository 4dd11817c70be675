"""A folder of assignments from the middle of a term carries on, with its settings and its marks."""

import csv
import zipfile

import nbformat
import pytest
from released_promises import SNAPSHOTS

from tests.course.grading.classroom import answered, kruger

NAME = "7-impala"


def rows_of(folder):
    with open(folder / "grades.csv", newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


@pytest.mark.slow
def test_old_marks_stay_and_new_work_is_graded(tmp_path):
    folder, download = tmp_path / "assignments", tmp_path / "download"
    with zipfile.ZipFile(SNAPSHOTS / "c50f192/grading.zip") as archive:
        archive.extractall(folder)
    assert "kruger_lib.course.grading" in (folder / "nbgrader_config.py").read_text()
    headings, first = rows_of(folder)
    paths = (folder / step / NAME / f"{NAME}.ipynb" for step in ("release", "source"))
    handout, source = (nbformat.read(path, 4) for path in paths)
    download.mkdir()
    nbformat.write(answered(handout, source, "s2"), download / "s2.ipynb")

    assert "unchanged" in kruger(folder, "assign", NAME)
    kruger(folder, "grade", NAME, download)
    *old, new = rows_of(folder)
    assert old == [headings, first]
    marks = [dict(zip(headings, row, strict=True)) for row in (first, new)]
    assert [(each["status"], each["score"]) for each in marks] == [
        ("marked", "9.0"),
        ("needs marking", "7.0"),
    ]
    assert "Say why." in (folder / "feedback/s1" / NAME / f"{NAME}.html").read_text("utf-8")
