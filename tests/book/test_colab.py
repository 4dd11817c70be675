"""Every student's notebook runs unanswered, with the package versions that Colab has."""

import json
import tomllib

import nbformat
import pytest
from filelock import FileLock
from nbclient import NotebookClient

from kruger_course.cells import tagged
from kruger_course.site.editions import student_edition
from kruger_course.sources import assets, write_files
from tests.environments import ROOT, new_environment, run, uv_install

pytestmark = pytest.mark.install
NOTEBOOKS = sorted((ROOT / "chapters").glob("*.ipynb"))
UPLOAD = """
import kruger_lib as kl
from IPython.core.formatters import DisplayFormatter
box = kl.upload()
button, report = box.children
content = memoryview(b"year,hare\\n1900,47.2\\n1901,9")
button.set_state({"metadata": [{"name": "a.csv"}], "data": [content]})
button.set_state({"_counter": 1})
print(report.value, list(DisplayFormatter().format(box)[0]))
"""
BLOW_UP = """
import sympy as sp
import kruger_lib as kl
lion = sp.Symbol("lion")
kl.simulate(kl.stage("type2").add_term(lion, 5 * lion**2), [20])
"""


@pytest.fixture(scope="session")
def colab(tmp_path_factory, testrun_uid):
    """An environment with Colab's versions, and its kernel. Parallel workers share it."""
    folder = tmp_path_factory.getbasetemp().parent / f"colab-{testrun_uid}"
    kernel = folder / "kernels/colab/kernel.json"
    with FileLock(f"{folder}.lock"):
        if not kernel.exists():
            python = new_environment(folder) / "python"
            # This fails if installing the course would have to change one of Colab's packages.
            needed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
            uv_install(python, "-r", ROOT / "tests/book/colab.txt", *needed["dependencies"])
            start = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            settings = {"PYTHONPATH": str(ROOT), "TQDM_DISABLE": "1", "PYTHONDONTWRITEBYTECODE": ""}
            spec = {"argv": start, "display_name": "Colab", "language": "python", "env": settings}
            write_files({kernel.name: json.dumps(spec).encode()}, kernel.parent)
    return folder, json.loads(kernel.read_bytes())["argv"][0]


def test_a_file_can_be_uploaded(colab, tmp_path):
    said = run(colab[1], "-c", UPLOAD, cwd=tmp_path, PYTHONPATH=str(ROOT))
    assert "47.2" in said and "widget-view" in said and (tmp_path / "my-data/a.csv").is_file()


def test_a_failed_run_prints_only_our_message(colab):
    said = run(colab[1], "-c", BLOW_UP, status=1, PYTHONPATH=str(ROOT))
    assert "lsoda" not in said and "lion" in said.splitlines()[-1]


class Notebooks:
    def test_student_edition_runs_with_nothing_answered(self, path, colab, tmp_path, monkeypatch):
        master = nbformat.read(path, 4)
        notebook = student_edition(master)
        nbformat.validate(notebook)
        kept = {cell.id for cell in notebook.cells}
        left_out = ("solution", "key", "sketch", "remove-cell", "book-only")
        assert all((cell.id in kept) != tagged(cell, *left_out) for cell in master.cells)

        monkeypatch.setenv("JUPYTER_PATH", str(colab[0]))
        write_files(assets(path.parent), tmp_path)
        place = {"metadata": {"path": tmp_path}}
        NotebookClient(notebook, timeout=600, kernel_name="colab", resources=place).execute()

        figures = {cell.id: cell.metadata.get("mystnb", {}) for cell in master.cells}
        for cell in notebook.cells:
            assert not [each for each in cell.get("outputs", []) if each.get("name") == "stderr"]
            outputs = [output.get("data", {}) for output in cell.get("outputs", [])]
            if tagged(cell, "check"):
                assert "not answered yet" in outputs[-1]["text/plain"]
            if any("image/png" in output for output in outputs):
                assert figures[cell.id]["figure"]["caption"] and figures[cell.id]["image"]["alt"]


# A worker takes a whole class at a time, so two classes keep two cores busy.
@pytest.mark.parametrize("path", NOTEBOOKS[::2], ids=lambda path: path.stem)
class TestOneHalf(Notebooks):
    pass


@pytest.mark.parametrize("path", NOTEBOOKS[1::2], ids=lambda path: path.stem)
class TestTheOtherHalf(Notebooks):
    pass
