"""Run one of nbgrader's converters on one notebook, quietly."""

import logging
import os
import sys
from pathlib import Path

from nbgrader.converters import Autograde, GenerateAssignment, GenerateFeedback, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

# The step whose folder each converter reads from.
_READS = {GenerateAssignment: "source", Autograde: "submitted", GenerateFeedback: "autograded"}


class _Cause(logging.Handler):
    """nbgrader logs while it handles an error, and then raises its own, which hides the cause."""

    error: BaseException | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self.error = sys.exception() or self.error


def convert(kind: type, config: Config, notebook: Path, student: str = ".") -> str:
    """Convert a student's copy of the notebook, or its source. Returns why not, on one line."""
    name = notebook.parent.name
    course = CourseDirectory(config=config, assignment_id=name)
    folder = course.format_path(getattr(course, f"{_READS[kind]}_directory"), student, name)

    class OneNotebook(kind):
        def init_notebooks(self) -> None:
            """nbgrader searches with a pattern, which brackets in a folder's name would spoil."""
            # A Path would drop the "." that nbgrader looks for.
            self.assignments = {folder: [os.path.join(folder, notebook.name)]}

    log = logging.Logger(kind.__name__, logging.ERROR)
    log.addHandler(handler := _Cause())
    try:
        OneNotebook(coursedir=course, config=config, log=log, force=True).start()
    except NbGraderException as error:
        cause = handler.error or error
        return f"{type(cause).__name__}: {str(cause).strip()}".partition("\n")[0]
    return ""
