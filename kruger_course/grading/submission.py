"""What one student handed in for one notebook, and what it is graded against."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nbformat import NotebookNode
from nbgrader.preprocessors import NbGraderPreprocessor

from ..sources import digest
from .choosing import SubmittedFile, choose
from .filing import files_in
from .folders import Assignment, opened, read_notebook
from .roles import record_of


@dataclass(frozen=True)
class Submission:
    """One student's files for one notebook."""

    assignment: Assignment
    student: str
    notebook: str

    def path(self, step: str) -> Path:
        """The notebook's place in release, submitted or autograded."""
        folder = self.assignment.folder(step, "." if step == "release" else self.student)
        return folder / f"{self.notebook}.ipynb"

    @cached_property
    def files(self) -> list[SubmittedFile]:
        """The student's own, without those that were handed out beside the notebook."""
        release = self.assignment.folder("release")
        handed_out = {path.relative_to(release).as_posix() for path in release.rglob("*")}
        handed_out -= {f"{self.notebook}.ipynb", f"{self.notebook}.html"}
        return files_in(self.path("submitted"), ignored=handed_out)

    @cached_property
    def tests(self) -> dict[str, str]:
        """The full text of the assignment's cells, by name."""
        recorded = self.assignment.book.find_notebook(self.notebook, self.assignment.name)
        return {cell.name: cell.source for cell in recorded.source_cells}

    @property
    def digest(self) -> str:
        """This changes when the work needs grading again."""
        files = sorted(digest(file.content) for file in self.files)
        return digest(repr([files, sorted(self.tests.items())]).encode())

    def restore(self) -> tuple[SubmittedFile, NotebookNode]:
        """The file to grade, and its notebook, ready to run. A ValueError says why not."""
        handout = read_notebook(self.path("release"))
        chosen, notebook = choose(self.files, handout, self.tests, self.assignment.name)
        record_of(notebook).update(digest=self.digest, files=digest_of_files(self.files))
        return chosen, notebook


def submissions_of(assignment: Assignment, student: str) -> dict[str, Submission]:
    """By the name of each notebook. Only with nbgrader's own commands can there be several."""
    notebooks = assignment.book.find_assignment(assignment.name).notebooks
    return {each.name: Submission(assignment, student, each.name) for each in notebooks}


@contextmanager
def submission_at(step: NbGraderPreprocessor, resources: dict) -> Iterator[Submission]:
    """The submission that nbgrader has handed to one of its steps."""
    names = resources["nbgrader"]
    with opened(step.parent.parent.coursedir, names["assignment"]) as assignment:
        yield Submission(assignment, names["student"], names["notebook"])


def digest_of_files(files: list[SubmittedFile]) -> str:
    """This changes when a student hands in anything new."""
    return digest(repr(sorted({digest(file.content) for file in files})).encode())
