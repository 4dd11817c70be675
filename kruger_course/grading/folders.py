"""The folder ``assignments``: nbgrader's settings, and where it keeps things."""

import os
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat
from jupyter_core.paths import jupyter_config_path
from nbformat import NotebookNode
from nbgrader import preprocessors
from nbgrader.api import Gradebook
from nbgrader.converters import GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config, PyFileConfigLoader

SETTINGS = "nbgrader_config.py"
_PACKAGE = "kruger_course.grading"
# The course's steps, by the names that the first release's settings gave them.
_RENAMED = {
    "plugins.restoring.Restore": f"{_PACKAGE}.Restore",
    "plugins.running.Run": f"{_PACKAGE}.Run",
    "plugins.feedback.MessagesOnly": f"{_PACKAGE}.MessagesOnly",
}
LOCK_SECONDS = 120  # to wait for the gradebook, while another student's marks are being written


class GradingError(Exception):
    """A request that cannot be met. The message says what to change."""


def configure(config: Config, root: Path) -> None:
    """Put the course's steps in nbgrader's settings. ``nbgrader_config.py`` calls this."""
    config.CourseDirectory.course_id = "kruger"
    config.CourseDirectory.root = str(root)
    stub = "# Replace the three dots. Add any lines that you need."
    config.ClearSolutions.code_stub = {"python": stub}
    config.Execute.shutdown_kernel = "immediate"
    usual_steps = GenerateAssignment.class_traits()["preprocessors"].default()
    config.GenerateAssignment.preprocessors = [*usual_steps, f"{_PACKAGE}.steps.DropUnusedPictures"]
    config.Autograde.sanitize_preprocessors = _steps(
        "Restore", "OverwriteKernelspec", "OverwriteCells", "CheckCellMetadata"
    )
    config.Autograde.autograde_preprocessors = _steps(
        "Run", "LimitOutput", "SaveAutoGrades", "AssignLatePenalties", "CheckCellMetadata"
    )
    config.GenerateFeedback.preprocessors = [
        *_steps("GetGrades", "ClearHiddenTests", "MessagesOnly"),
        "nbconvert.preprocessors.CSSHTMLHeaderPreprocessor",
    ]
    config.ExportApp.plugin_class = f"{_PACKAGE}.Marks"


def _steps(*names: str) -> list[type | str]:
    """nbgrader's step of each name, or else the address of ours."""
    return [getattr(preprocessors, name, f"{_PACKAGE}.{name}") for name in names]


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
        for key, value in section.items():
            if key.endswith("preprocessors") and isinstance(value, list):
                section[key] = [_RENAMED.get(step, step) for step in value]
    address = CourseDirectory(config=config).db_url
    if address.startswith("sqlite") and "?" not in address:
        config.CourseDirectory.db_url = f"{address}?timeout={LOCK_SECONDS}"
    return config


def find_root() -> Path | None:
    """The folder with nbgrader's settings: this one, or ``assignments`` inside it."""
    places = (Path.cwd(), Path.cwd() / "assignments")
    return next((place for place in places if (place / SETTINGS).is_file()), None)


def open_gradebook(course: CourseDirectory) -> Gradebook:
    """The course's gradebook, for a ``with`` statement."""
    # To make one, nbgrader runs the program alembic, which only an activated environment has.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    with environment("PATH", path):
        return Gradebook(course.db_url, course.course_id)


@contextmanager
def environment(name: str, value: str) -> Iterator[None]:
    """Set an environment variable for a while. nbgrader's ``setenv`` forgets the old value."""
    old = os.environ.get(name)
    os.environ[name] = value
    try:
        yield
    finally:
        del os.environ[name]
        if old is not None:
            os.environ[name] = old


def folder_of(course: CourseDirectory, step: str, assignment: str, student: str = ".") -> Path:
    """Where a step keeps its files: source, release, submitted, autograded or feedback."""
    return Path(course.format_path(getattr(course, f"{step}_directory"), student, assignment))


def submitters(course: CourseDirectory, assignment: str) -> list[str]:
    """The IDs that have a folder of work for the assignment."""
    # The settings may arrange the folders otherwise, so find the part of a path before the ID.
    pattern = str(folder_of(course, "submitted", assignment, "\0"))
    parent = Path(pattern.partition("\0")[0])
    names = sorted(path.name for path in parent.glob("[!.]*"))
    return [name for name in names if folder_of(course, "submitted", assignment, name).is_dir()]


def the_notebook(course: CourseDirectory, step: str, assignment: str) -> Path:
    """The path of an assignment's one notebook, in ``source`` or ``release``."""
    found = sorted(folder_of(course, step, assignment).glob("[!.]*.ipynb"))
    if len(found) > 1:
        raise GradingError(
            f"{found[0].parent} has {len(found)} notebooks. Keep one, or use nbgrader's commands."
        )
    if found:
        return found[0]
    if step == "release" and folder_of(course, "source", assignment).is_dir():
        raise GradingError(f"{assignment} has no release. First run: kruger assign {assignment}")
    sources = folder_of(course, "source", assignment).parent.glob("[!.]*/")
    known = ", ".join(sorted(path.name for path in sources)) or "none yet"
    raise GradingError(f"There is no assignment {assignment!r}. The assignments are: {known}.")


def write_whole(path: Path, content: bytes) -> None:
    """Write a file of marks all at once, so that a crash cannot cut it short. Git ignores it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    (path.parent / ".gitignore").write_bytes(b"*\n")
    draft = path.with_name(f".{path.name}.draft")
    draft.write_bytes(content)
    try:
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def template(name: str) -> str:
    """The text of a file in the folder ``templates``."""
    return (Path(__file__).with_name("templates") / name).read_text(encoding="utf-8")


def read_notebook(path: Path) -> NotebookNode:
    """One of the course's own notebooks. A student's goes through `choosing.py`."""
    return nbformat.read(path, as_version=4)
