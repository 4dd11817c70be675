"""The folder ``assignments``: nbgrader's settings, and where it keeps things."""

import os
import re
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest.mock import patch

import nbformat
from jupyter_core.paths import jupyter_config_path
from nbgrader import preprocessors
from nbgrader.api import Gradebook
from nbgrader.converters import GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config, PyFileConfigLoader

from ..sources import write_file

SETTINGS = "nbgrader_config.py"
LOG = "grading.log"
MARKING = "marking"  # the folder of marking sheets
TEMPLATES = Path(__file__).with_name("templates")
LOCK_SECONDS = 120  # to wait for the gradebook, while another student's marks are being written
_PACKAGE = "kruger_course.grading"
# The course's steps, by the names that the first release's settings gave them.
_OLD_STEP = re.compile(r"plugins\.\w+\.(Restore|Run|MessagesOnly)")

# For the course's own notebooks. A student's goes through `choosing.py`.
read_notebook = partial(nbformat.read, as_version=4)


class GradingError(Exception):
    """A request that cannot be met. The message says what to change."""


def configure(config: Config, root: Path) -> None:
    """Put the course's steps in nbgrader's settings. ``nbgrader_config.py`` calls this."""

    def steps(names: str) -> list[type | str]:
        return [getattr(preprocessors, name, f"{_PACKAGE}.{name}") for name in names.split()]

    config.CourseDirectory.course_id = "kruger"
    config.CourseDirectory.root = str(root)
    stub = "# Replace the three dots. Add any lines that you need."
    config.ClearSolutions.code_stub = {"python": stub}
    config.Execute.shutdown_kernel = "immediate"
    usual_steps = GenerateAssignment.class_traits()["preprocessors"].default()
    config.GenerateAssignment.preprocessors = usual_steps + steps("steps.DropUnusedPictures")
    before = "Restore OverwriteKernelspec OverwriteCells CheckCellMetadata"
    after = "Run LimitOutput SaveAutoGrades AssignLatePenalties CheckCellMetadata"
    config.Autograde.sanitize_preprocessors = steps(before)
    config.Autograde.autograde_preprocessors = steps(after)
    styles = "nbconvert.preprocessors.CSSHTMLHeaderPreprocessor"
    feedback = steps("GetGrades ClearHiddenTests MessagesOnly")
    config.GenerateFeedback.preprocessors = [*feedback, styles]
    config.HTMLExporter.preprocessors = steps("steps.MendPage")
    config.ExportApp.plugin_class = f"{_PACKAGE}.Marks"


def settings_in(root: Path) -> Config:
    """The instructor's settings, with today's steps even if the folder has copies of older ones."""
    config = Config()
    configure(config, root)
    for folder in [*reversed(jupyter_config_path()), str(root)]:
        if Path(folder, SETTINGS).is_file():
            try:
                config.merge(PyFileConfigLoader(SETTINGS, folder).load_config())
            except Exception as error:
                raise GradingError(f"{Path(folder, SETTINGS)} cannot be read: {error!r}") from None
    for section in (config.Autograde, config.GenerateFeedback):
        for steps in (value for value in section.values() if isinstance(value, list)):
            for place, step in enumerate(steps):
                if old := _OLD_STEP.fullmatch(str(step)):
                    steps[place] = f"{_PACKAGE}.{old[1]}"
    address = CourseDirectory(config=config).db_url
    if address.startswith("sqlite") and "?" not in address:
        config.CourseDirectory.db_url = f"{address}?timeout={LOCK_SECONDS}"
    return config


@dataclass(frozen=True)
class Assignment:
    """One assignment of a course, with the course's gradebook."""

    course: CourseDirectory
    name: str
    book: Gradebook

    @property
    def root(self) -> Path:
        """The folder ``assignments``."""
        return Path(self.course.root)

    def folder(self, step: str, student: str = ".") -> Path:
        """Where a step keeps its files: source, release, submitted, autograded or feedback."""
        directory = getattr(self.course, f"{step}_directory")
        return Path(self.course.format_path(directory, student, self.name))

    def marking(self, ending: str) -> Path:
        """The marking sheet, or a file beside it."""
        return self.root / MARKING / f"{self.name}{ending}"

    def submitters(self) -> list[str]:
        """The IDs that have a folder of work."""
        # The settings may arrange the folders otherwise, so find the part of a path before the ID.
        parent = Path(str(self.folder("submitted", "\0")).partition("\0")[0])
        names = sorted(path.name for path in parent.glob("[!.]*"))
        return [name for name in names if self.folder("submitted", name).is_dir()]

    def notebook(self, step: str = "release") -> Path:
        """The path of the assignment's one notebook, in ``release`` or ``source``."""
        match sorted(self.folder(step).glob("[!.]*.ipynb")):
            case [found]:
                return found
            case [first, *others]:
                count = f"{first.parent} has {1 + len(others)} notebooks"
                raise GradingError(f"{count}. Keep one, or use nbgrader's commands.")
        if step == "release" and self.folder("source").is_dir():
            raise GradingError(f"{self.name} has no release. First run: kruger assign {self.name}")
        sources = self.folder("source").parent.glob("[!.]*/")
        known = ", ".join(sorted(path.name for path in sources)) or "none yet"
        raise GradingError(f"There is no assignment {self.name!r}. The assignments are: {known}.")


@contextmanager
def opened(course: CourseDirectory | Path, name: str) -> Iterator[Assignment]:
    """An assignment of a course, or of the one in a folder, for as long as a ``with`` lasts."""
    course = CourseDirectory(config=settings_in(course)) if isinstance(course, Path) else course
    # To make a gradebook, nbgrader runs alembic, which only an activated environment can find.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    with patch.dict(os.environ, PATH=path):
        book = Gradebook(course.db_url, course.course_id)
    with book:
        yield Assignment(course, name, book)


def write_private(path: Path, content: bytes) -> None:
    """Write a file of marks or secrets, in a folder that Git ignores."""
    write_file(path.with_name(".gitignore"), b"*\n")
    write_file(path, content)


def shown(path: Path) -> Path:
    """A path as the instructor would type it."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
