"""The master notebooks keep to the format. test_colab.py runs their student editions."""

import re
from pathlib import Path

import nbformat
import pytest

from kruger_course.cells import tagged

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "chapters").glob("*.ipynb"))
ROLES = ("exercise", "answer", "hint", "solution", "check")
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_master_keeps_to_the_format(path):
    cells = nbformat.read(path, 4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert any("import kruger_lib as kl" in cell.source for cell in code)
    assert any("kl.explore" in cell.source for cell in code)
    roles = "".join(role[0] for cell in cells for role in ROLES if tagged(cell, role))
    assert re.fullmatch("(ea*hs+c*)*", roles)
    if path.name[0].isdigit():
        assert roles.count("e") >= 4
        assert all(any(tagged(cell, tag) for cell in cells) for tag in ("plan", "predict", "try"))
