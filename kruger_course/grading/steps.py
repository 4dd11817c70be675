"""The steps that the course adds before and after nbgrader runs a notebook."""

import ast
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import NbGraderPreprocessor

from .doubts import doubts
from .filing import digest, origin_of, versions_in
from .folders import folder_of, open_gradebook, read_notebook, same_id
from .markup import literal, make_inert
from .roles import NOTE, is_code, is_own, name_of, record_of, with_role
from .usage import statements
from .versions import Version, choose


class Work:
    """What one student handed in for one notebook, and what it is graded against."""

    def __init__(
        self, course: CourseDirectory, book: Gradebook, assignment: str, student: str, notebook: str
    ) -> None:
        release, name = folder_of(course, "release", assignment), f"{notebook}.ipynb"
        self.assignment, self.handout = assignment, release / name
        self.folder = folder_of(course, "submitted", assignment, student)
        self.graded = folder_of(course, "autograded", assignment, student) / name
        given = (path.relative_to(release).as_posix() for path in release.rglob("*"))
        self.versions = versions_in(self.folder, name, tuple(set(given) - {name}))
        cells = book.find_notebook(notebook, assignment).source_cells
        self.tests = {cell.name: cell.source for cell in cells}

    @property
    def digest(self) -> str:
        """This changes when the work needs grading again."""
        files = sorted(digest(version.content) for version in self.versions)
        return digest(repr([files, sorted(self.tests.items())]).encode())

    def restored(self) -> tuple[Version, NotebookNode]:
        """The file to grade, and its notebook, ready to run. A ValueError says why not."""
        chosen, notebook = choose(self.versions, read_notebook(self.handout), self.tests)
        record_of(notebook).digest = self.digest
        return chosen, notebook


class Restore(NbGraderPreprocessor):
    """Replace the notebook by the released one, with the student's work in it."""

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        grader, names = self.parent.parent, resources["nbgrader"]
        # Added here, so that settings written for the first release get the step too.
        if Flag not in grader.autograde_preprocessors:
            grader.autograde_preprocessors = [*grader.autograde_preprocessors, Flag]
        with open_gradebook(grader.coursedir) as book:
            work = Work(
                grader.coursedir, book, names["assignment"], names["student"], names["notebook"]
            )
        return work.restored()[1], resources


class Flag(NbGraderPreprocessor):
    """Leave each doubtful mark open in the gradebook, with a note above its cell that says why."""

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        names, record = resources["nbgrader"], record_of(nb)
        record.doubts = doubts(nb)
        if record.doubts:
            with open_gradebook(self.parent.parent.coursedir) as book:
                for name in record.doubts:
                    where = (names["notebook"], names["assignment"], names["student"])
                    book.find_grade(name, *where).needs_manual_grade = True
                book.db.commit()
        cells = [_note(f"For the marker: {note}.") for note in record.notes]
        for cell in nb.cells:
            if reason := record.doubts.get(name_of(cell)):
                cells.append(_note(f"Check the mark below, then change or resolve it: {reason}."))
            make_inert(cell)
            cells.append(cell)
        nb.cells = cells
        return nb, resources


def id_to_run_under(notebook: NotebookNode, student: str, folder: Path) -> str:
    """The student's ID, or another of theirs from the class list if they typed that one."""
    allowed = origin_of(folder).ids
    for cell in filter(is_own, notebook.cells):
        for statement in (statements(cell.source) if is_code(cell) else None) or []:
            match statement:
                case ast.Assign([ast.Name("student_id")], ast.Constant(str(typed))):
                    if same_id(typed) in allowed:
                        return typed
    return student


def _note(text: str) -> NotebookNode:
    box = f'<div class="alert alert-warning">{literal(text)}</div>'
    return with_role(new_markdown_cell(box), NOTE)
