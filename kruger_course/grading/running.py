"""Run one submission, however badly it behaves."""

import ast
from pathlib import Path
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader.preprocessors import Execute
from nbgrader.utils import is_grade

from kruger_lib.marking import SUBMITTER, normalise_id

from ..park_secret import ROOT
from .filing import origin_of
from .folders import environment, folder_of
from .ledger import Ledger, load_ledger
from .roles import by_student, is_code, record_of
from .usage import statements

MAX_OUTPUTS = 100  # kept for one cell, so that a loop that prints cannot fill the memory


class Run(Execute):
    """Run a notebook under its submitter's ID. If Python dies or hangs, earlier marks stand."""

    cells_finished = 0

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        names = resources["nbgrader"]
        course = self.parent.parent.coursedir
        folder = folder_of(course, "submitted", names["assignment"], names["student"])
        ledger = load_ledger(Path(course.root), names["assignment"])
        student = id_to_run_under(nb, names["student"], folder, ledger)
        record_of(nb).run_as = normalise_id(student)
        self.run_as(student, nb, resources)
        return nb, resources

    def run_as(self, student: str, nb: NotebookNode, resources: dict) -> None:
        """Fill in the notebook's outputs."""
        self.cells_finished = 0
        try:
            root = str(Path(self.config.CourseDirectory.get("root", ".")).resolve())
            with environment(SUBMITTER, student), environment(ROOT, root):
                super().preprocess(nb, resources)
        except (CellTimeoutError, DeadKernelError):
            self.log.warning("Python stopped responding for %s", student)
            # nbgrader gives full marks to a test with no error in it, even one that never ran.
            message = "Python crashed or could not be interrupted, in this cell or an earlier one."
            for cell in nb.cells[self.cells_finished :]:
                if cell.cell_type == "code":
                    error = new_output("error", ename="NotRun", evalue=message, traceback=[message])
                    cell.outputs = [error]
        nb.metadata.pop("widgets", None)

    def preprocess_cell(
        self, cell: NotebookNode, resources: dict, index: int
    ) -> tuple[NotebookNode, dict]:
        result = super().preprocess_cell(cell, resources, index)
        self.cells_finished = index + 1
        if is_grade(cell):
            for output in cell.get("outputs", []):
                if output.output_type == "stream":
                    output.name = "stdout"  # nbgrader would fail a test for a mere warning
        return result

    def output(self, outs: list, msg: dict, display_id: str | None, cell_index: int) -> Any:
        if len(outs) < MAX_OUTPUTS or msg["msg_type"] == "error":
            return super().output(outs, msg, display_id, cell_index)
        return None


def id_to_run_under(notebook: NotebookNode, student: str, folder: Path, ledger: Ledger) -> str:
    """The ID that the student typed, if it is theirs in the class list or a partner's."""
    allowed = {*origin_of(folder).ids, *ledger.group_of(student)}
    for cell in filter(is_code, filter(by_student, notebook.cells)):
        for statement in statements(cell.source) or []:
            match statement:
                case ast.Assign([ast.Name("student_id")], ast.Constant(str(typed))):
                    if normalise_id(typed) in allowed:
                        return typed
    return student
