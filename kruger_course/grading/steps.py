"""The steps that the course adds before and after nbgrader runs a notebook."""

from collections import defaultdict
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from nbgrader.preprocessors import NbGraderPreprocessor
from traitlets import Bool

from .filing import TIMESTAMP
from .folders import open_gradebook
from .hand_in import is_hand_in
from .markup import as_html_text, sanitise
from .review import review_reasons
from .roles import NOTE, name_of, record_of, with_role
from .submission import Submission, load_submission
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
        where = [resources["nbgrader"][key] for key in ("assignment", "student", "notebook")]
        # Added here, so that settings written for the first release get the step too.
        if Flag not in grader.autograde_preprocessors:
            grader.autograde_preprocessors = [*grader.autograde_preprocessors, Flag]
        with open_gradebook(grader.coursedir) as book:
            submission = load_submission(grader.coursedir, book, *where)
        chosen, restored = submission.restore()
        if is_hand_in(chosen.content):
            _remove_other_files(submission)
        elif self.browser_only:
            raise ValueError("this is a notebook, and browser_only is set, so it was not run")
        return restored, resources


def _remove_other_files(submission: Submission) -> None:
    """Take the student's files away from where Python will start: it would import a numpy.py."""
    folder = submission.graded.parent
    for path in filter(Path.is_file, list(folder.rglob("*"))):
        name = path.relative_to(folder)
        if not (submission.handout.parent / name).exists() and str(name) != TIMESTAMP:
            path.unlink()


class Flag(NbGraderPreprocessor):
    """Leave each doubtful mark open in the gradebook, with a note above its cell that says why."""

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        names = resources["nbgrader"]
        record = record_of(nb)
        record.doubts = review_reasons(nb)
        reasons = defaultdict(list)
        with open_gradebook(self.parent.parent.coursedir) as book:
            where = (names["notebook"], names["assignment"], names["student"])
            for grade in book.find_submission_notebook(*where).grades:
                if grade.name in record.doubts:
                    grade.needs_manual_grade = True
                    reasons[grade.name].append(record.doubts[grade.name])
                if grade.manual_score is not None:
                    reasons[grade.name].append(
                        regraded(f"{grade.manual_score:g}", grade.auto_score)
                    )
            book.db.commit()
        cells = [_note(f"For the marker: {note}.") for note in record.notes]
        for cell in nb.cells:
            if why := "; ".join(reasons[name_of(cell)]):
                cells.append(_note(f"Check the mark below, and type the one it deserves: {why}."))
            sanitise(cell)
            cells.append(cell)
        nb.cells = cells
        return nb, resources


def _note(text: str) -> NotebookNode:
    box = f'<div class="alert alert-warning">{as_html_text(text)}</div>'
    return with_role(new_markdown_cell(box), NOTE)
