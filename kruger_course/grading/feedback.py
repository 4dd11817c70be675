"""Make a graded notebook fit to return to its student."""

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import is_grade

from .folders import open_gradebook
from .markup import sanitise
from .roles import KEY, NOTE, role_of
from .status import MARKED, result_of

_PROVISIONAL = (
    '<div class="alert alert-warning"><strong>This mark is not final.</strong> '
    "Your instructor has yet to look at part of your work.</div>"
)


class MessagesOnly(NbGraderPreprocessor):
    """Show why a test failed, but not its traceback, which quotes the test's code.

    The notes for the marker go too, and a mark that is not final says so.
    """

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        nb.cells = [cell for cell in nb.cells if role_of(cell) != NOTE]
        for cell in nb.cells:
            sanitise(cell, unlabelled_too=KEY not in nb.metadata)
            for output in cell.get("outputs", []):
                if is_grade(cell) and output.output_type == "error":
                    output.traceback = [f"{output.ename}: {output.evalue}"]
        course = self.parent.parent.coursedir
        names = resources["nbgrader"]
        with open_gradebook(course) as book:
            if result_of(course, book, names["assignment"], names["student"]).status != MARKED:
                nb.nbformat_minor = 5
                nb.cells.insert(0, new_markdown_cell(_PROVISIONAL))
        return nb, resources
