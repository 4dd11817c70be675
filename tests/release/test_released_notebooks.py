"""Notebooks that were handed out still run, and their sealed keys still mark."""

import shutil

import pytest
from released_promises import copy_course, python_in, snapshot

NOTEBOOKS = snapshot("c50f192", "notebooks")
CHECKS = """
print(kl.check("1.1", "13.5%").status, kl.check("1.1", 25.18).status, kl.check("P.1", ...).status)
"""


@pytest.mark.slow
def test_handed_out_notebooks_run_and_mark_with_their_own_keys(tmp_path):
    course = copy_course(tmp_path)
    shutil.rmtree(course / "chapters")  # so that only the sealed keys can be found
    cells = [cell for notebook in NOTEBOOKS.values() for cell in notebook]
    program = ["import matplotlib; matplotlib.use('agg')", *cells, CHECKS]
    (course / "student.py").write_text("\n".join(program), encoding="utf-8")
    said = python_in(course, "-X", "utf8", "student.py")
    assert said.splitlines()[-1] == "correct wrong unanswered"
