"""Run one of nbgrader's converters on one notebook, quietly."""

import logging
import os
import sys
from pathlib import Path

from nbgrader import converters
from nbgrader.coursedir import CourseDirectory
from traitlets import Unicode
from traitlets.config import Config


class _OneNotebook(converters.BaseConverter):
    """nbgrader would search with a pattern, which brackets in a folder's name would spoil."""

    step = ""  # whose folder the notebook is read from
    path = Unicode()

    def init_notebooks(self) -> None:
        self.assignments = {os.path.dirname(self.path): [self.path]}


class Release(_OneNotebook, converters.GenerateAssignment):
    """From the source to the handout."""

    step = "source"


class Autograde(_OneNotebook, converters.Autograde):
    """From a student's work to the graded notebook, and to marks in the gradebook."""

    step = "submitted"


class Feedback(_OneNotebook, converters.GenerateFeedback):
    """From the graded notebook to the page that the student gets back."""

    step = "autograded"


class _Cause(logging.Handler):
    """nbgrader logs while it handles an error, and then raises its own, which hides the cause."""

    error: BaseException | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self.error = sys.exception() or self.error


def convert(kind: type[_OneNotebook], config: Config, notebook: Path, student: str = ".") -> str:
    """Convert a student's copy of the notebook, or its source. Returns why not, on one line."""
    name = notebook.parent.name
    course = CourseDirectory(config=config, assignment_id=name)
    folder = course.format_path(getattr(course, f"{kind.step}_directory"), student, name)
    path = os.path.join(folder, notebook.name)  # a Path would drop the "." that nbgrader looks for
    log = logging.Logger(kind.__name__, logging.ERROR)
    log.addHandler(handler := _Cause())
    try:
        kind(coursedir=course, config=config, log=log, force=True, path=path).start()
    except converters.NbGraderException as error:
        cause = handler.error or error
        return f"{type(cause).__name__}: {str(cause).strip()}".partition("\n")[0]
    return ""
