"""Files such as the browser edition saves, for the tests and the benchmark."""

import json

import nbformat
from nbgrader.utils import is_solution

import kruger_lib as kl
from kruger_course.grading.rehearsal import rehearse
from kruger_course.grading.roles import is_code, name_of
from kruger_course.grading.usage import names_in


def hand_in(assignment, student, answers, **changes):
    content = {"format": "kruger-hand-in", "version": 1, "assignment": assignment}
    return json.dumps(content | {"student_id": student, "answers": answers} | changes).encode()


def model_answers(source, student):
    """What a student would leave in the page's boxes, given the path of an assignment's source."""
    notebook = nbformat.read(source, 4)
    names = rehearse(notebook, source.parent, student, answered=True).names
    answers = {}
    for cell in filter(is_solution, notebook.cells):
        if not is_code(cell):
            answers[name_of(cell)] = {"essay": "The herd will hold, for three reasons."}
        elif "student_id" not in names_in(cell).sets:
            value = names[cell.source.split()[0]]
            is_model = isinstance(value, kl.Model)
            answers[name_of(cell)] = {"model": value.to_text()} if is_model else {"number": value}
    return answers
