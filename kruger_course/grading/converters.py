"""Run one of nbgrader's converters on one notebook, quietly."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nbgrader import converters
from nbgrader.coursedir import CourseDirectory
from traitlets import Unicode
from traitlets.config import Config


class ConversionError(Exception):
    """nbgrader could not convert a notebook. The message gives the cause, on one line."""


class _OneNotebook(converters.BaseConverter):
    """A converter that is told its notebook, and keeps the error that stopped it."""

    step = ""  # whose folder the notebook is read from
    path = Unicode()
    error: Exception | None = None

    def init_notebooks(self) -> None:
        # nbgrader would search with a pattern, which brackets in a folder's name would spoil.
        self.assignments = {os.path.dirname(self.path): [self.path]}

    def init_assignment(self, assignment_id: str, student_id: str) -> None:
        with self._keeping_error():
            super().init_assignment(assignment_id, student_id)

    def convert_single_notebook(self, notebook_filename: str) -> None:
        with self._keeping_error():
            super().convert_single_notebook(notebook_filename)

    @contextmanager
    def _keeping_error(self) -> Iterator[None]:
        """nbgrader logs an error, and then raises one of its own that does not give the cause."""
        try:
            yield
        except Exception as error:
            self.error = error
            raise


class Release(_OneNotebook, converters.GenerateAssignment):
    """From the source to the handout."""

    step = "source"


class Autograde(_OneNotebook, converters.Autograde):
    """From a student's work to the graded notebook, and to marks in the gradebook."""

    step = "submitted"


class Feedback(_OneNotebook, converters.GenerateFeedback):
    """From the graded notebook to the page that the student gets back."""

    step = "autograded"


def convert(kind: type[_OneNotebook], config: Config, notebook: Path, student: str = ".") -> None:
    """Convert a student's copy of the notebook, or else its source, replacing any old result."""
    assignment = notebook.parent.name
    course = CourseDirectory(config=config, assignment_id=assignment)
    folder = course.format_path(getattr(course, f"{kind.step}_directory"), student, assignment)
    log = logging.Logger(kind.__name__)
    log.addHandler(logging.NullHandler())
    path = os.path.join(folder, notebook.name)
    converter = kind(coursedir=course, config=config, log=log, force=True, path=path)
    try:
        converter.start()
    except converters.NbGraderException as error:
        cause = converter.error or error
        first_line = str(cause).strip().partition("\n")[0]
        raise ConversionError(f"{type(cause).__name__}: {first_line}") from cause
