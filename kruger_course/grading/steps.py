"""The steps that the course adds before and after nbgrader runs a notebook."""

from collections import defaultdict
from pathlib import Path
from urllib.parse import quote, unquote

from nbconvert.preprocessors import Preprocessor
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from nbgrader.preprocessors import NbGraderPreprocessor
from traitlets import Bool

from ..sources import COURSE
from .filing import TIMESTAMP
from .hand_in import is_hand_in
from .markup import as_html_text, sanitise
from .review import review_reasons
from .roles import name_of, record_of, with_role
from .submission import Submission, submission_at
from .tasks import regraded


class DropUnusedPictures(NbGraderPreprocessor):
    """nbgrader takes the text of a model answer out of the handout, but leaves its pictures."""

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        for cell in nb.cells:
            pictures = cell.pop("attachments", {})
            text = unquote(cell.source)
            shown = {name: data for name, data in pictures.items() if f"attachment:{name}" in text}
            if shown:
                cell.attachments = shown
        return nb, resources


class Restore(NbGraderPreprocessor):
    """Replace the notebook by the released one, with the student's work in it."""

    browser_only = Bool(False, help="Run no notebook, and so no student's code.").tag(config=True)

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        grader = self.parent.parent
        # Added here, so that settings written for the first release get the step too.
        if Flag not in grader.autograde_preprocessors:
            grader.autograde_preprocessors = [*grader.autograde_preprocessors, Flag]
        with submission_at(self, resources) as submission:
            chosen, restored = submission.restore()
        if is_hand_in(chosen.content):
            _remove_other_files(submission)
        elif self.browser_only:
            raise ValueError("this is a notebook, and browser_only is set, so it was not run")
        return restored, resources


def _remove_other_files(submission: Submission) -> None:
    """Take the student's files away from where Python will start: it would import a numpy.py."""
    folder = submission.path("autograded").parent
    for path in filter(Path.is_file, list(folder.rglob("*"))):
        name = path.relative_to(folder)
        if not (submission.assignment.folder("release") / name).exists() and str(name) != TIMESTAMP:
            path.unlink()


class Flag(NbGraderPreprocessor):
    """Leave each doubtful mark open in the gradebook, with a note above its cell that says why."""

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        record = record_of(nb)
        record.doubts = review_reasons(nb)
        reasons = defaultdict(list)
        with submission_at(self, resources) as work:
            book = work.assignment.book
            where = (work.notebook, work.assignment.name, work.student)
            for grade in book.find_submission_notebook(*where).grades:
                if grade.name in record.doubts:
                    grade.needs_manual_grade = True
                    reasons[grade.name].append(record.doubts[grade.name])
                if (given := grade.manual_score) is not None:
                    reasons[grade.name].append(regraded(f"{given:g}", grade.auto_score))
            book.db.commit()
        cells = [_note(f"For the marker: {note}.") for note in record.notes]
        for cell in nb.cells:
            if why := "; ".join(reasons[name_of(cell)]):
                cells.append(_note(f"Check the mark below, and type the one it deserves: {why}."))
            sanitise(cell)
            cells.append(cell)
        nb.cells = cells
        return nb, resources


class MendPage(Preprocessor):
    """Let a page find its pictures, and keep Formgrader from changing or losing what is typed."""

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        for pictures in (cell.get("attachments", {}) for cell in nb.cells):
            pictures.update({quote(name): data for name, data in pictures.items()})  # a%20map.png
        if "submission_id" in resources:
            script = (COURSE / "site/static/formgrader.js").read_text(encoding="utf-8")
            nb.cells.append(new_markdown_cell(f"<script>{script}</script>"))
        return nb, resources


def _note(text: str) -> NotebookNode:
    box = f'<div class="alert alert-warning">{as_html_text(text)}</div>'
    return with_role(new_markdown_cell(box), "note")
