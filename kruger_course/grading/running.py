"""Run one submission, however badly it behaves."""

import ast
import os
from pathlib import Path
from typing import Any
from unittest.mock import patch

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader.preprocessors import Execute
from nbgrader.utils import is_grade

from kruger_lib.marking import SUBMITTER, normalise_id

from ..park_secret import ROOT
from .filing import origin_of
from .ledger import Ledger, load_ledger
from .roles import by_student, is_code, record_of
from .submission import Submission, submission_at
from .usage import statements

MAX_OUTPUTS = 100  # kept for one cell, so that a loop that prints cannot fill the memory


class Run(Execute):
    """Run a notebook under its submitter's ID. If Python dies or hangs, earlier marks stand."""

    cells_finished = 0

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        with submission_at(self, resources) as work:
            student = id_to_run_under(nb, work, load_ledger(work.assignment))
        record_of(nb).run_as = normalise_id(student)
        self.run_as(student, nb, resources)
        return nb, resources

    def run_as(self, student: str, nb: NotebookNode, resources: dict) -> None:
        """Fill in the notebook's outputs."""
        self.cells_finished = 0
        try:
            root = str(Path(self.config.CourseDirectory.get("root", ".")).resolve())
            with patch.dict(os.environ, {SUBMITTER: student, ROOT: root}):
                super().preprocess(nb, resources)
        except (CellTimeoutError, DeadKernelError):
            self.log.warning("Python stopped responding for %s", student)
            # nbgrader gives full marks to a test with no error in it, even one that never ran.
            message = "Python crashed or could not be interrupted, in this cell or an earlier one."
            for cell in filter(is_code, nb.cells[self.cells_finished :]):
                error = new_output("error", ename="NotRun", evalue=message, traceback=[message])
                cell.outputs = [error]
        nb.metadata.pop("widgets", None)

    def preprocess_cell(
        self, cell: NotebookNode, resources: dict, index: int
    ) -> tuple[NotebookNode, dict]:
        result = super().preprocess_cell(cell, resources, index)
        self.cells_finished = index + 1
        for output in cell.get("outputs", []) if is_grade(cell) else []:
            if output.output_type == "stream":
                output.name = "stdout"  # nbgrader would fail a test for a mere warning
        return result

    def output(self, outs: list, msg: dict, display_id: str | None, cell_index: int) -> Any:
        if len(outs) < MAX_OUTPUTS or msg["msg_type"] == "error":
            return super().output(outs, msg, display_id, cell_index)
        return None


def id_to_run_under(notebook: NotebookNode, work: Submission, ledger: Ledger) -> str:
    """The ID that the student typed, if it is theirs in the class list or a partner's."""
    allowed = {*origin_of(work.path("submitted").parent).ids, *ledger.group_of(work.student)}
    for cell in filter(is_code, filter(by_student, notebook.cells)):
        for statement in statements(cell.source) or []:
            match statement:
                case ast.Assign([ast.Name("student_id")], ast.Constant(str(typed))):
                    if normalise_id(typed) in allowed:
                        return typed
    return work.student
