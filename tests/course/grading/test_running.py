"""A notebook that hangs or kills Python keeps its earlier marks, and the rest are left open."""

import pytest
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader.utils import determine_grade

from kruger_course.grading.review import review_reasons
from kruger_course.grading.roles import with_role
from kruger_course.grading.running import MAX_OUTPUTS, Run

LOOP = "while True:\n    print('still going', flush=True)\n    time.sleep(0.001)"
STUBBORN = "signal.signal(signal.SIGINT, signal.SIG_IGN)\ntime.sleep(600)"


def a_test(name, code):
    return new_code_cell(
        code, metadata={"nbgrader": {"grade": True, "grade_id": name, "points": 1}}
    )


@pytest.mark.parametrize(
    ("code", "marks", "reason"),
    [
        ("os._exit(1)", [1, 0, 0], "Python crashed"),
        (STUBBORN, [1, 0, 0], "could not be interrupted"),
        (LOOP, [1, 0, 1], "ran out of time"),
    ],
    ids=["crash", "stubborn", "loop"],
)
def test_bad_behaviour_costs_only_what_depends_on_it(tmp_path, code, marks, reason):
    cells = [
        with_role(new_code_cell("import os, signal, time, warnings\nfirst = 1"), "added"),
        a_test("before", "warnings.warn('mind')\nassert first == 1"),
        with_role(new_code_cell(f"{code}\nsecond = 2"), "added"),
        a_test("its own", "assert second == 2"),
        a_test("after", "assert os.environ['KRUGER_SUBMITTER'] == 's1' and first"),
    ]
    notebook, run = new_notebook(cells=cells), Run(shutdown_kernel="immediate")
    run.timeout_func = lambda cell: 3 if code in cell.source and "exit" not in code else 120
    run.run_as("s1", notebook, {"metadata": {"path": str(tmp_path)}})
    tests = [cell for cell in notebook.cells if "nbgrader" in cell.metadata]
    assert [determine_grade(cell)[0] for cell in tests] == marks
    assert (
        len(review_reasons(notebook)) == marks.count(0)
        and reason in review_reasons(notebook)["its own"]
    )
    assert len(notebook.cells[2].outputs) <= MAX_OUTPUTS + 2
