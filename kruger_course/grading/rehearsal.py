"""Run an assignment's source, to learn what its page must hold. Only the instructor's code runs."""

import ast
import copy
import io
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from nbformat import NotebookNode
from nbgrader.utils import is_solution

import kruger_lib as kl
from kruger_engine.explorer.page import html_of
from kruger_engine.explorer.widget import Explorer
from kruger_engine.model import values_of
from kruger_lib import marking

from ..cells import tagged
from .hand_in import ID
from .roles import is_code, is_test, name_of
from .usage import names_in, statements

NOTEBOOK_ONLY = "notebook-only"  # the tag of a cell that the page leaves out
_STUDENTS = ("example", "s0123456", "another")  # what is the same for these is not personal


class NeedsPython(Exception):
    """The assignment cannot have a browser edition. The message says why."""


@dataclass
class Rehearsal:
    """What one run of the source made."""

    names: dict[str, Any] = field(default_factory=dict)
    given: dict[str, Any] = field(default_factory=dict)  # those set outside the answer cells
    shown: dict[int, str] = field(default_factory=dict)  # HTML, by the place of its cell

    @property
    def numbers(self) -> pd.Series:
        """The student's own numbers, with the ranges that they were drawn from."""
        drawn = [value for value in self.given.values() if _is_drawn(value)]
        if any(not each.equals(drawn[0]) for each in drawn):
            raise NeedsPython("it draws more than one set of personal numbers")
        return drawn[0] if drawn else pd.Series(dtype=float)


def rehearse(source: NotebookNode, folder: Path, student: str, answered: bool) -> Rehearsal:
    """Run all but the tests for one student, with the model answers or without their cells."""
    run = Rehearsal()
    with chdir(folder), plt.rc_context():
        for place, cell in enumerate(source.cells):
            if not is_code(cell) or is_test(cell):
                continue
            if is_solution(cell) and ID in names_in(cell).sets:
                run.names[ID] = student
            elif not is_solution(cell) and not tagged(cell, NOTEBOOK_ONLY):
                run.shown[place] = _html(cell, run.names)
                run.given |= {n: v for n, v in run.names.items() if n in names_in(cell).sets}
            elif answered:
                _execute(cell, run.names)
    return run


def rehearsals(source: NotebookNode, folder: Path) -> list[Rehearsal]:
    """A run with the model answers, and two without, for other students."""
    runs = [rehearse(source, folder, each, each == _STUDENTS[0]) for each in _STUDENTS]
    if runs[0].given.get("kl") is not kl:
        raise NeedsPython("its setup lacks the line `import kruger_lib as kl`")
    for place, html in runs[0].shown.items():
        if any(run.shown[place] != html for run in runs):
            raise _cannot_show(source.cells[place], "shows each student something different")
    return runs


def personal_values(name: str, runs: list[Rehearsal]) -> dict[str, str]:
    """Which of the student's numbers stands for each parameter or start of a given model."""
    models = [run.given[name] for run in runs]
    drawn = {each: [run.numbers[each] for run in runs] for each in runs[0].numbers.index}
    values = {key: [values_of(model).get(key) for model in models] for key in values_of(models[0])}
    links = {key: each for key in values for each in drawn if values[key] == drawn[each]}
    params = {each: 1 for each in links if each in models[0].params}
    start = {each: 1 for each in links if each in models[0].start}
    if len({model.with_params(**params).with_start(**start).to_text() for model in models}) > 1:
        raise NeedsPython(
            f"`{name}` is worked out from the personal numbers. On the page, each of them can "
            "only be the value of a parameter or a start"
        )
    return links


def _execute(cell: NotebookNode, names: dict[str, Any]) -> tuple[Any, bool]:
    """Run a cell. Returns the value of its last line, and whether it printed or drew anything."""
    body = copy.deepcopy(statements(cell.source) or [])
    last = body[-1].value if body and isinstance(body[-1], ast.Expr) else None
    figures = set(plt.get_fignums())
    printed = io.StringIO()
    try:
        with redirect_stdout(printed), plt.ioff():
            exec(compile(ast.Module(body[:-1] if last else body, []), "cell", "exec"), names)
            value = last and eval(compile(ast.Expression(last), "cell", "eval"), names)
    except Exception as error:
        raise _cannot_show(cell, f"needs Jupyter, or the student's answers ({error})") from None
    drawn = set(plt.get_fignums()) - figures
    for number in drawn:
        plt.close(number)
    return value, bool(drawn or printed.getvalue())


def _html(cell: NotebookNode, names: dict[str, Any]) -> str:
    value, has_other_output = _execute(cell, names)
    if not has_other_output and (value is None or _is_drawn(value)):
        return ""
    if not has_other_output and isinstance(value, Explorer | pd.DataFrame):
        return html_of(value) if isinstance(value, Explorer) else value.to_html(border=0)
    raise _cannot_show(cell, "shows something other than sliders or a table")


def _is_drawn(value: Any) -> bool:
    """Whether these are personal numbers, just as `marking.draw` gave them."""
    if not isinstance(value, pd.Series) or "ranges" not in value.attrs:
        return False
    drawn = value.attrs
    return value.equals(marking.draw(drawn["student_id"], drawn["assignment"], **drawn["ranges"]))


def _cannot_show(cell: NotebookNode, fault: str) -> NeedsPython:
    name = name_of(cell) or cell.source.partition("\n")[0]
    advice = f"If the page can do without it, tag it {NOTEBOOK_ONLY}"
    return NeedsPython(f"the cell `{name}` {fault}. {advice}")
