"""Check an assignment before anyone sees it. Nothing here depends on what its cells are called."""

import re
import shutil
import tempfile
from functools import partial
from pathlib import Path

from nbformat import NotebookNode
from nbgrader.utils import determine_grade, is_solution

from ..parallel import map_in_parallel
from .folders import LOG, read_notebook, settings_in
from .roles import error_in, is_code, is_test, name_of
from .running import Run
from .usage import names_in

DEFAULT_ID = "example"  # for a source that sets no ID
OTHER_ID = "s0123456"
_ID = re.compile(r"""(?m)^student_id *= *(?:"([^"]*)"|'([^']*)')""")
_MARKER = re.compile(r"(?i)\b(begin|end)[ _]+(hidden[ _]+tests?|solutions?|mark[ _]+scheme)\b")
Trial = tuple[str, bool]  # a student's ID, and whether to run with the model answers or with none


def validate(root: Path, source: Path, handout: NotebookNode) -> list[str]:
    """What is wrong with an assignment, given the handout that nbgrader makes of it."""
    notebook = read_notebook(source)
    if problems := static_problems(notebook, handout):
        return problems
    code = "\n".join(cell.source for cell in notebook.cells if is_code(cell))
    ids = ["".join(quoted) for quoted in _ID.findall(code)]
    trials = [(ids[-1] if ids else DEFAULT_ID, True), (OTHER_ID, False)]
    if ids:  # the numbers are personal, so the model answers must hold for another student too
        trials.append((OTHER_ID, True))
    run = partial(_run_trial, root, source, handout)
    results = dict(map_in_parallel(run, trials, "runs", root / LOG))
    return next((results[trial] for trial in trials if results[trial]), [])


def static_problems(notebook: NotebookNode, handout: NotebookNode) -> list[str]:
    """The problems that show without running anything."""
    problems = []
    known: set[str] = set()
    if not any(cell.metadata.get("nbgrader", {}).get("points") for cell in notebook.cells):
        problems.append("No cell carries any marks.")
    if not any(map(is_solution, notebook.cells)):
        problems.append("There is no cell for an answer.")
    full = {name_of(cell): cell for cell in notebook.cells}
    anywhere = {name for cell in notebook.cells for name in names_in(cell).sets}
    for number, cell in enumerate(handout.cells, 1):
        if marker := _MARKER.search(cell.source):
            problems.append(
                f"{_cell_label(cell, number)} would be handed out with {marker[0]!r} in it. The "
                "markers are BEGIN SOLUTION and BEGIN HIDDEN TESTS, each with its END, in capitals."
            )
        if lacking := (names_in(cell).needs & anywhere) - known:
            problems.append(
                f"{_cell_label(cell, number)} uses {min(lacking)}, which no earlier cell of the "
                f"handout sets. For an answer, put `{min(lacking)} = ...` above BEGIN SOLUTION."
            )
        known |= names_in(cell).sets | lacking
        if is_solution(cell) and not names_in(cell).sets:  # the task's text must give the names
            known |= names_in(full.get(name_of(cell), cell)).sets
    return problems


def _run_trial(root: Path, source: Path, handout: NotebookNode, trial: Trial) -> list[str]:
    """Run the assignment for one student, with the model answers or with none."""
    student, answered = trial
    notebook = read_notebook(source)
    stubs = {name_of(cell): cell.source for cell in handout.cells if is_solution(cell)}
    for cell in filter(is_code, notebook.cells):
        if _ID.search(cell.source):
            cell.source = _ID.sub(lambda _: f"student_id = {student!r}", cell.source)
        elif is_solution(cell) and not answered:
            cell.source = stubs[name_of(cell)]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        shutil.copytree(source.parent, folder, dirs_exist_ok=True)
        Run(config=settings_in(root)).run_as(student, notebook, {"metadata": {"path": folder}})
    problems = []
    for number, cell in enumerate(notebook.cells, 1):
        score, most = determine_grade(cell) if is_test(cell) else (0, 0)
        error = error_in(cell)
        label = _cell_label(cell, number)
        if not answered and score:
            problems.append(f"{label} gives marks to a notebook with no answers.")
        elif answered and (error or score < most):
            said = f"{error.ename}: {error.evalue}" if error else f"{score:g} of {most:g} marks"
            # Later cells are likely to fail because this one did.
            return [f"{label} fails with the model answers, for the ID {student!r}. {said}"]
    return problems


def _cell_label(cell: NotebookNode, number: int) -> str:
    return f"Cell {number} ({name_of(cell)})" if name_of(cell) else f"Cell {number}"
