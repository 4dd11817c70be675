"""What the tests of grading share: students' notebooks, a quick way to run them, and a course."""

import copy
import csv
import io
import zipfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from nbgrader import preprocessors
from nbgrader.api import Gradebook
from nbgrader.utils import determine_grade, is_grade, is_solution

from kruger_course.__main__ import main
from kruger_course.grading.assigning import STARTER
from kruger_course.grading.folders import settings_in
from kruger_course.grading.roles import name_of

ROOT = Path(__file__).parents[3]
NAME, SCRIPT = "7-impala", "<script>alert('a')</script>"
ESSAY = "Sell more: the yearly sale still rises with the share, until that is half the growth rate."


def release_of(source):
    """The handout that nbgrader makes of a source notebook, and the full code of its cells."""
    notebook, config = copy.deepcopy(source), settings_in(STARTER)
    for step in ("LockCells", "ClearSolutions", "ComputeChecksums", "ClearHiddenTests"):
        if step == "ClearHiddenTests":
            hidden = {name_of(cell): cell.source for cell in notebook.cells}
        notebook, _ = getattr(preprocessors, step)(config=config).preprocess(notebook, {})
    return notebook, hidden


@cache
def starter():
    return nbformat.read(STARTER / "assignment.ipynb", 4)


def answered(handout, source, student, **changes):
    """A handout with the model answers typed in, then changed: answer_1="..." for answer-1."""
    notebook = copy.deepcopy(handout)
    answers = {
        cell.id: "\n".join(line for line in cell.source.split("\n")[1:] if "SOLUTION" not in line)
        if cell.cell_type == "code"
        else ESSAY
        for cell in source.cells
    }
    answers["student-id"] = f"student_id = {student!r}"
    answers |= {name.replace("_", "-"): text for name, text in changes.items()}
    for cell in filter(is_solution, notebook.cells):
        cell.source = answers[cell.id].strip() if answers[cell.id] is not None else cell.source
    return notebook


def cell_named(notebook, name):
    return next(cell for cell in notebook.cells if cell.get("id") == name)


def as_colab_saves_it(notebook):
    for number, cell in enumerate(notebook.cells):
        cell.pop("id", None)
        cell.metadata = {"id": f"Xq{number}"}
    notebook.nbformat_minor, notebook.metadata = 0, {"colab": {"provenance": []}}
    return notebook


def run_here(notebook):
    """Run a restored notebook in this process. A mark that is left to a person is None."""
    variables = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            try:
                exec(cell.source, variables)
            except Exception as error:
                failure = {"ename": type(error).__name__, "evalue": str(error), "traceback": []}
                cell.outputs = [new_output("error", **failure)]
    return {cell.id: determine_grade(cell)[0] for cell in notebook.cells if is_grade(cell)}


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def marks_in(folder):
    with open(folder / "grades.csv", newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    marks = {row["student_id"]: row for row in rows}
    assert len(marks) == len(rows)
    return marks


def kruger(folder, *arguments, status=0):
    said = io.StringIO()
    with chdir(folder), redirect_stdout(said), redirect_stderr(said):
        try:
            code = main([str(each) for each in arguments])
        except SystemExit as stop:
            code = stop.code
    assert code == status, said.getvalue()
    return said.getvalue()


def path_in(course, step, student="."):
    return course / step / student / NAME / f"{NAME}.ipynb"


def work(course, student, **changes):
    handout, source = (nbformat.read(path_in(course, step), 4) for step in ("release", "source"))
    return answered(handout, source, student, **changes)


def retyped(notebook):
    """Right work, with the model in a fresh cell and the essay below the untouched prompt."""
    model = cell_named(notebook, "answer-1")
    notebook.cells[notebook.cells.index(model)] = new_code_cell(model.source)
    cell_named(notebook, "answer-3").source = "YOUR ANSWER HERE"
    notebook.cells.append(new_markdown_cell(f"{ESSAY} {SCRIPT}"))
    return notebook


def gradebook(course):
    return Gradebook(f"sqlite:///{course / 'gradebook.db'}", "kruger")


def mark(course, student, cell, score=None, comment=None):
    """What Formgrader does when a mark is typed in, or resolved."""
    with gradebook(course) as book:
        grade = book.find_grade(cell, NAME, NAME, student)
        grade.manual_score, grade.needs_manual_grade = score, False
        if comment:
            book.find_comment(cell, NAME, NAME, student).manual_comment = comment
        book.db.commit()


def statuses(course):
    return {name: (row["status"], row["score"]) for name, row in marks_in(course).items()}


def page_of(course, student):
    return path_in(course, "feedback", student).with_suffix(".html").read_text(encoding="utf-8")
