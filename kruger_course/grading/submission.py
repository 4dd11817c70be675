"""What one student handed in for one notebook, and what it is graded against."""

from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory

from .choosing import SubmittedFile, choose
from .filing import digest, files_in
from .folders import folder_of, read_notebook
from .roles import record_of


@dataclass(frozen=True)
class Submission:
    """One student's files for one notebook."""

    assignment: str
    student: str
    handout: Path
    folder: Path  # in `submitted`
    graded: Path  # the notebook in `autograded`, once there is one
    files: list[SubmittedFile]
    tests: dict[str, str]  # the full text of the assignment's cells, by name

    @property
    def digest(self) -> str:
        """This changes when the work needs grading again."""
        files = sorted(digest(file.content) for file in self.files)
        return digest(repr([files, sorted(self.tests.items())]).encode())

    def restore(self) -> tuple[SubmittedFile, NotebookNode]:
        """The file to grade, and its notebook, ready to run. A ValueError says why not."""
        chosen, notebook = choose(
            self.files, read_notebook(self.handout), self.tests, self.assignment
        )
        record_of(notebook).digest = self.digest
        record_of(notebook).files = digest_of_files(self.files)
        return chosen, notebook


def digest_of_files(files: list[SubmittedFile]) -> str:
    """This changes when a student hands in anything new."""
    return digest(repr(sorted({digest(file.content) for file in files})).encode())


def load_submission(
    course: CourseDirectory, book: Gradebook, assignment: str, student: str, notebook: str
) -> Submission:
    """Read a student's files, and the tests from the gradebook."""
    name = f"{notebook}.ipynb"
    release = folder_of(course, "release", assignment)
    folder = folder_of(course, "submitted", assignment, student)
    handed_out = {path.relative_to(release).as_posix() for path in release.rglob("*")}
    cells = book.find_notebook(notebook, assignment).source_cells
    return Submission(
        assignment=assignment,
        student=student,
        handout=release / name,
        folder=folder,
        graded=folder_of(course, "autograded", assignment, student) / name,
        files=files_in(folder, name, ignored=handed_out - {name, f"{notebook}.html"}),
        tests={cell.name: cell.source for cell in cells},
    )
