"""The pages that go back to the students."""

import zipfile
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import is_grade

from ..sources import write_file
from .filing import origin_of
from .folders import TEMPLATES, Assignment, shown
from .ledger import load_ledger, standard_mark
from .markup import as_html_text, as_safe_html, sanitise
from .results import Row
from .roles import KEY, name_of, role_of
from .status import EXCUSED, MARKED, result_of
from .submission import submission_at

_PROVISIONAL = (
    '<div class="alert alert-warning"><strong>This mark is not final.</strong> '
    "Your instructor has yet to look at part of your work.</div>"
)


class MessagesOnly(NbGraderPreprocessor):
    """Show why a test failed, but not its traceback, which quotes the test's code.

    The notes for the marker go too, the sheet's comments come in, and a mark that is not final
    says so.
    """

    def preprocess(self, nb: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
        with submission_at(self, resources) as work:
            ledger = load_ledger(work.assignment)
            result = result_of(work.assignment, work.student, ledger)
        tasks = {task.name: task for task in result.tasks}
        comments = {name: each.comment for name, each in ledger.entries_of(work.student).items()}
        cells = [] if result.status == MARKED else [new_markdown_cell(_PROVISIONAL)]
        cells += [_comment(text) for name, text in comments.items() if text and name not in tasks]
        for cell in nb.cells:
            if role_of(cell) == "note":
                continue
            sanitise(cell, unlabelled_too=KEY not in nb.metadata)
            for output in cell.get("outputs", []):
                if is_grade(cell) and output.output_type == "error":
                    output.traceback = [f"{output.ename}: {output.evalue}"]
            task = tasks.get(name_of(cell))
            if task and task.is_essay and (task.doubt or task.entry.number):  # answered elsewhere
                cell.metadata.nbgrader.comment = task.formgrader_comment  # not "No response."
            cells.append(cell)
            if task and task.entry.comment:
                cells.append(_comment(task.entry.comment))
        nb.cells = cells
        nb.nbformat_minor = 5
        return nb, resources


def _comment(text: str) -> NotebookNode:
    box = f'<div class="alert alert-info"><strong>Comment</strong>{as_safe_html(text)}</div>'
    return new_markdown_cell(box)


def page_of(assignment: Assignment, row: Row) -> Path:
    """Where a student's page of feedback is kept."""
    folder = assignment.folder("feedback", row.filed_as or row.student.id)
    return folder / f"{assignment.notebook().stem}.html"


def write_decisions(assignment: Assignment, rows: list[Row]) -> None:
    """Write the pages that nbgrader cannot: of work marked as a whole, and of a group's members."""
    pages = {row.key: page_of(assignment, row) for row in rows}
    # A group's members come last, since each gets a copy of another page.
    for row in sorted(rows, key=lambda row: bool(row.decision and row.decision.entry.partner)):
        page = pages[row.key]
        if row.decision or not row.is_graded:
            page.unlink(missing_ok=True)
        if not row.decision:
            continue
        typed = [task.entry.comment for task in row.result.tasks if task.entry.comment]
        comments = "".join(map(as_safe_html, typed))
        partner = row.decision.entry.partner
        if not partner:
            write_file(page, _short_page(row, comments).encode())
        elif pages[partner].exists():
            shared = pages[partner].read_text(encoding="utf-8")
            write_file(page, shared.replace("<body>", f"<body>{comments}", 1).encode())


def _short_page(row: Row, comments: str) -> str:
    verdict = f"Score: {standard_mark(row.result.score)} / {standard_mark(row.max_score)}"
    if row.result.status == EXCUSED:
        verdict = "You are excused from this assignment."
    page = (TEMPLATES / "short-feedback.html").read_text(encoding="utf-8")
    return page.format(title=as_html_text(row.assignment), verdict=verdict, comments=comments)


def zip_final_pages(assignment: Assignment, rows: list[Row]) -> None:
    """Zip the pages whose marks are final, under the names that the download's system expects."""
    target = assignment.root / assignment.course.feedback_directory / f"{assignment.name}.zip"
    target.unlink(missing_ok=True)
    final = [r for r in rows if r.result.status == MARKED and page_of(assignment, r).is_file()]
    for row in final:
        student = row.filed_as or row.student.id
        name = origin_of(assignment.folder("submitted", student)).return_as or f"{student}.html"
        with zipfile.ZipFile(target, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.write(page_of(assignment, row), name)
    news = f"The final pages: {shown(target)}" if final else "No page is final yet."
    print(f"Feedback: {shown(target.parent)}. {news}")
