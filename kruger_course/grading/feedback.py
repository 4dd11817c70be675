"""The pages that go back to the students."""

import zipfile
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import is_grade

from .filing import origin_of
from .folders import folder_of, open_gradebook, template
from .ledger import load_ledger, standard_mark
from .markup import as_html_text, as_safe_html, sanitise
from .results import Row
from .roles import KEY, NOTE, name_of, role_of
from .status import EXCUSED, MARKED, result_of
from .tasks import Task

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
        course = self.parent.parent.coursedir
        assignment = resources["nbgrader"]["assignment"]
        student = resources["nbgrader"]["student"]
        ledger = load_ledger(Path(course.root), assignment)
        with open_gradebook(course) as book:
            result = result_of(course, book, assignment, student, ledger)
        tasks = {task.name: task for task in result.tasks}
        comments = {name: entry.comment for name, entry in ledger.entries_of(student).items()}
        cells = [] if result.status == MARKED else [new_markdown_cell(_PROVISIONAL)]
        cells += [_comment(text) for name, text in comments.items() if text and name not in tasks]
        for cell in nb.cells:
            if role_of(cell) == NOTE:
                continue
            sanitise(cell, unlabelled_too=KEY not in nb.metadata)
            for name in list(cell.get("attachments", {})):  # nbconvert looks for a%20map.png
                cell.attachments[quote(name)] = cell.attachments[name]
            for output in cell.get("outputs", []):
                if is_grade(cell) and output.output_type == "error":
                    output.traceback = [f"{output.ename}: {output.evalue}"]
            task = tasks.get(name_of(cell))
            if task and _is_answered_elsewhere(task):
                cell.metadata.nbgrader.comment = task.formgrader_comment  # not "No response."
            cells.append(cell)
            if task and task.entry.comment:
                cells.append(_comment(task.entry.comment))
        nb.cells = cells
        nb.nbformat_minor = 5
        return nb, resources


def _is_answered_elsewhere(task: Task) -> bool:
    return task.is_essay and bool(task.doubt or task.entry.number)


def _comment(text: str) -> NotebookNode:
    box = f'<div class="alert alert-info"><strong>Comment</strong>{as_safe_html(text)}</div>'
    return new_markdown_cell(box)


def page_of(course: CourseDirectory, handout: Path, row: Row) -> Path:
    """Where a student's page of feedback is kept."""
    folder = folder_of(course, "feedback", row.assignment, row.filed_as or row.student.id)
    return folder / f"{handout.stem}.html"


def write_decisions(course: CourseDirectory, handout: Path, rows: list[Row]) -> None:
    """Write the pages that nbgrader cannot: of work marked as a whole, and of a group's members."""
    pages = {row.key: page_of(course, handout, row) for row in rows}
    # A group's members come last, since each gets a copy of another page.
    for row in sorted(rows, key=lambda row: bool(row.decision and row.decision.entry.partner)):
        page = pages[row.key]
        if row.decision or not row.is_graded:
            page.unlink(missing_ok=True)
        if not row.decision:
            continue
        page.parent.mkdir(parents=True, exist_ok=True)
        typed = [task.entry.comment for task in row.result.tasks if task.entry.comment]
        comments = "".join(map(as_safe_html, typed))
        partner = row.decision.entry.partner
        if not partner:
            page.write_text(_short_page(row, comments), encoding="utf-8")
        elif pages[partner].exists():
            shared = pages[partner].read_text(encoding="utf-8")
            page.write_text(shared.replace("<body>", f"<body>{comments}", 1), encoding="utf-8")


def _short_page(row: Row, comments: str) -> str:
    title = as_html_text(row.assignment)
    verdict = f"Score: {standard_mark(row.result.score)} / {standard_mark(row.max_score)}"
    if row.result.status == EXCUSED:
        verdict = "You are excused from this assignment."
    return template("short-feedback.html").format(title=title, verdict=verdict, comments=comments)


def zip_final_pages(course: CourseDirectory, handout: Path, rows: list[Row]) -> Path | None:
    """Zip the pages whose marks are final, under the names that the download's system expects."""
    target = Path(course.root, course.feedback_directory, f"{handout.parent.name}.zip")
    target.unlink(missing_ok=True)
    final = [r for r in rows if r.result.status == MARKED and page_of(course, handout, r).is_file()]
    if not final:
        return None
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for row in final:
            student = row.filed_as or row.student.id
            origin = origin_of(folder_of(course, "submitted", row.assignment, student))
            archive.write(page_of(course, handout, row), origin.return_as or f"{student}.html")
    return target
