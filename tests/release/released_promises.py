"""Read the releases' snapshots, and describe today's course in the same terms.

take_snapshots.py says how the snapshots were taken. When a test in this folder fails, mend the
course and leave the snapshot: students and instructors already rely on what it records.
"""

import ast
import inspect
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl

ROOT = Path(__file__).parents[2]
SNAPSHOTS, RELEASES = Path(__file__).parent, ("d6ffed0", "c50f192")


def snapshot(release, name):
    """The content of one JSON snapshot."""
    return json.loads((SNAPSHOTS / release / f"{name}.json").read_bytes())


def entries(name, part=None):
    """The entries of every release's snapshot, as a test's parameters: a name, and its value."""
    wholes = {release: snapshot(release, name) for release in RELEASES}
    return [
        pytest.param(key, value, id=f"{release}-{key}")
        for release, whole in wholes.items()
        for key, value in (whole[part] if part else whole).items()
    ]


def find(name):
    """What a name of the reference page stands for, such as "Model.add_term" or "marking.draw"."""
    if name.startswith(("marking.", "exercises.")):  # these are imported by their own names
        return pkgutil.resolve_name(f"kruger_lib.{name}")
    return pkgutil.resolve_name(f"kruger_lib:{name}")


def arguments(function):
    """Each argument as [name, kind, the default's repr or None]."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def revive(answer):
    """The letter, numbers, formula, function or model that a snapshot describes."""
    ((kind, value),) = answer.items()
    if kind == "formula":
        return _formula(value)
    if kind == "function":
        return eval(value, {"np": np})
    if kind == "model":
        rates = {name: _formula(rate) for name, rate in value["rates"].items()}
        return kl.Model(rates, value["params"], value["start"])
    return value


def _formula(srepr):
    return eval(srepr, {**vars(sp), "ExprCondPair": lambda value, condition: (value, condition)})


def use(result):
    """The numbers that a user can get out of something that they had pickled."""
    if isinstance(result, kl.Fit):
        refits = result.bootstrap(4)
        profile = result.profile("K", [6, 8])
        return [result.rmse, result.aicc, *refits["K"], *profile["sum of squares"]]
    if isinstance(result, kl.Model):
        changed = result.with_start(**dict.fromkeys(result.species, 5))
        return [*kl.simulate(kl.Model.from_text(changed.to_text()), [2, 9]).iloc[:, 0]]
    if isinstance(result, pd.DataFrame):
        return [kl.rmse(kl.stage("type2"), result)]
    return [float(result(0.5, 1.0))] if callable(result) else [result.status, result.message]


def listed(toc):
    """The pages that a table of contents lists, without their suffixes."""
    names = [re.sub(r"\.(md|ipynb)$", "", toc[key]) for key in ("root", "file") if key in toc]
    children = (child for key in ("parts", "chapters", "sections") for child in toc.get(key, ()))
    return names + [name for child in children for name in listed(child)]


def headings(chapters):
    """The page and title of each exercise, by its number."""
    return {
        number: {"page": f"chapters/{path.stem}", "title": title.strip()}
        for path in sorted(chapters.glob("*.ipynb"))
        for source in sources(path, "markdown")
        for number, title in re.findall(r"(?m)^#+ Exercise (\w+\.\d+): (.*)", source)
    }


def draw_arguments(notebook):
    """The name and the ranges that an assignment's notebook passes to `marking.draw`."""
    (call,) = (
        node
        for source in sources(notebook, "code")
        if "marking.draw(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "marking.draw"
    )
    ranges = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    return ast.literal_eval(call.args[1]), ranges


def sources(notebook, kind):
    cells = json.loads(notebook.read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == kind]


def copy_course(folder):
    """Copy today's package, chapters and data, for a test to change."""
    for name in ("kruger_engine", "kruger_lib", "kruger_course", "chapters", "data"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, folder)
    return folder


def python_in(course, *command):
    """Run Python on a copy of the course, and return what it printed."""
    result = subprocess.run(
        [sys.executable, *command],
        cwd=course,
        env={**os.environ, "PYTHONPATH": str(course)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout
