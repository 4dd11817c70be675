"""Run one of nbgrader's converters on one notebook, quietly."""

import logging
import sys
from pathlib import Path

from nbgrader import converters
from nbgrader.coursedir import CourseDirectory
from traitlets import Instance
from traitlets.config import Config


class _OneNotebook(converters.BaseConverter):
    """nbgrader would search with a pattern, which brackets in a folder's name would spoil."""

    path = Instance(Path)

    def init_notebooks(self) -> None:
        self.assignments = {str(self.path.parent): [str(self.path)]}


class Release(_OneNotebook, converters.GenerateAssignment):
    """From the source to the handout."""


class Autograde(_OneNotebook, converters.Autograde):
    """From a student's work to the graded notebook, and to marks in the gradebook."""


class Feedback(_OneNotebook, converters.GenerateFeedback):
    """From the graded notebook to the page that the student gets back."""


class _Cause(logging.Handler):
    """nbgrader logs while it handles an error, and then raises its own, which hides the cause."""

    error: BaseException | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self.error = sys.exception() or self.error


def convert(kind: type[_OneNotebook], config: Config, assignment: str, notebook: Path) -> str:
    """Convert a notebook, replacing any old result. Returns the cause of a failure, on one line."""
    log = logging.Logger(kind.__name__, logging.ERROR)
    log.addHandler(handler := _Cause())
    course = CourseDirectory(config=config, assignment_id=assignment)
    try:
        kind(coursedir=course, config=config, log=log, force=True, path=notebook).start()
    except converters.NbGraderException as error:
        cause = handler.error or error
        return f"{type(cause).__name__}: {str(cause).strip()}".partition("\n")[0]
    return ""
