"""How the snapshots were taken. They record releases, so never take them again.

This script runs on a release itself, and reads modules that later versions need not have:

    mkdir released && git archive c50f192 | tar -x -C released
    cd released && PYTHONPATH=. python ../tests/release/take_snapshots.py c50f192

api.json          the names of chapters/api.md, the classes' attributes and the stages' parameters
signatures.json   the arguments of each function, class and method, as [name, kind, default]
pages.json        the site's pages and downloads
titles.json       each exercise's page, title and anchor
exercises.json    the answers that each check accepted, and the mistakes that it listed. An entry
                  that an earlier release has already is left out
assignments.json  the numbers that each assignment's notebook drew for some student IDs
pickles.json      what the three .pickle files held, and a run of the model
lab.json          a cut of a folder that `kruger lab` wrote, as {file name: text}

From c50f192 on:

commands.json     each command's arguments, as its --help listed them
addresses.json    the names that pickles, settings and notebooks take from each module
texts.json        the text of each of the workbench's models, and a run of it
results.pickle    a model with a driver, fits with every option, and the habitat's solutions
results.json      what those gave
notebooks.json    the code cells of handed-out notebooks, with their sealed keys
browser.json      what Chromium made: a link, the log's file, the progress file and the storage
grading.zip       a folder of assignments in which one student's work is marked, less the feedback
"""

import dataclasses
import inspect
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from functools import cached_property
from importlib import import_module
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import sympy as sp
import yaml
from docutils.nodes import make_id
from playwright.sync_api import sync_playwright

import kruger_lib as kl
from kruger_lib import marking

RELEASE = sys.argv[1]
HERE = Path(__file__).with_name(RELEASE)
promises = import_module("released_promises")

IDS = ["s0123456", " S0123456 ", "42", "Zoë Müller", "Zoe\u0308 Mu\u0308ller", "Strauß", "李明"]
# The keys' functions, written out to stand alone: the answer, then the mistakes.
FUNCTIONS = {
    "1.2": [
        "lambda seen, said: np.sqrt(np.mean((seen - said) ** 2))",
        "lambda seen, said: np.mean((seen - said) ** 2)",
        "lambda seen, said: np.sqrt(np.sum((seen - said) ** 2))",
        "lambda seen, said: np.mean(np.abs(seen - said))",
        "lambda seen, said: abs(np.mean(seen - said))",
    ],
    "15.4": [
        "lambda u: 0.1 / (1 + 0.5 * u**2) * (u - 1)",
        "lambda u: 0.1 / (1 + 0.5 * u**2)",
        "lambda u: 0.1 * (1 - 0.5 * u**2) * (u - 1)",
    ],
}


def save(name, entries):
    """Write a JSON object with one entry on each line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def plain(value):
    """An answer as plain data, which `released_promises.revive` turns back."""
    if isinstance(value, str):
        return {"letter": value}
    if isinstance(value, dict | pd.Series):
        return {"named": {str(name): float(number) for name, number in value.items()}}
    if isinstance(value, kl.Model):
        rates = {name: sp.srepr(rate) for name, rate in value.rates.items()}
        return {"model": {"rates": rates, "params": {**value.params}, "start": {**value.start}}}
    if isinstance(value, sp.Expr | sp.MatrixBase):
        return {"formula": sp.srepr(value)}
    return {"numbers": np.asarray(value, dtype=float).tolist()}


def api():
    text = Path("chapters/api.md").read_text(encoding="utf-8")
    names = re.findall(r"\.\. (?:auto(?:class|function|exception)|data):: (\S+)", text)
    names = [name.removeprefix("kruger_lib.") for name in names]
    names += [f"habitat.{name}" for name in kl.habitat.__all__]
    signatures, attributes = {}, {}
    for name in names:
        found = promises.find(name)
        if inspect.isfunction(found) or dataclasses.is_dataclass(found):
            signatures[name] = promises.arguments(found)
        if dataclasses.is_dataclass(found):
            members = [field.name for field in dataclasses.fields(found)]
            attributes[name] = [member for member in members if member[0] != "_"]
            for member, value in vars(found).items():
                if member[0] != "_" and inspect.isfunction(value):
                    signatures[f"{name}.{member}"] = promises.arguments(value)
                elif member[0] != "_" and isinstance(value, property | cached_property):
                    attributes[name].append(member)
    stages = {name: list(kl.stage(name).params) for name in kl.STAGES}
    save("api", {"names": names, "attributes": attributes, "stages": stages})
    save("signatures", signatures)


def pages():
    names = promises.listed(yaml.safe_load(Path("_toc.yml").read_text()))
    for_instructors = ("chapters/instructors", "chapters/grading")
    downloads = [f"notebooks/{Path(n).name}.ipynb" for n in names if n not in for_instructors]
    downloads += [] if RELEASE == "d6ffed0" else ["course.zip"]
    save("pages", {"pages": names, "downloads": downloads})
    exercises = promises.headings(Path("chapters"))
    for number, exercise in exercises.items():
        exercise["anchor"] = make_id(f"Exercise {number}: {exercise['title']}")
    save("titles", exercises)


def exercises():
    keys, entries = import_module("kruger_lib.exercises.keys"), {}
    for name in keys.names():
        key = keys.key_of(name)
        values = [key.answer, *(wrong for wrong, _ in key.mistakes)]
        if name in FUNCTIONS:
            right, *wrong = written = [{"function": source} for source in FUNCTIONS[name]]
            for value, copy in zip(values, map(promises.revive, written), strict=True):
                assert all(np.isclose(value(*each), copy(*each)) for each in key.inputs)
        else:
            right, *wrong = map(plain, values)
        accepted = [right]
        if "numbers" in right:  # an answer that was rounded, as far as the release allowed
            edges = (np.add(right["numbers"], side * key.tolerance) for side in (-0.9, 0.9))
            accepted += map(plain, edges)
        entries[name] = {"accepted": accepted, "mistakes": wrong}
    for release in promises.RELEASES[: promises.RELEASES.index(RELEASE)]:
        known = promises.snapshot(release, "exercises")
        entries = {name: entry for name, entry in entries.items() if entry != known.get(name)}
    save("exercises", entries)


def assignments():
    entries = {}
    for path in sorted(Path("assignments/source").glob("*/*.ipynb")):
        name, ranges = promises.draw_arguments(path)
        entries[path.stem] = {each: marking.draw(each, name, **ranges).to_dict() for each in IDS}
    save("assignments", entries)


def pickles():
    model, times = kl.stage("cropping"), [1, 5, 15]
    fit = kl.fit(kl.stage("type2"), kl.kruger_census(), ["K_x"], between=(1974, 1987))
    rest = kl.coexistence(kl.stage("logistic"))
    for name, value in {"model": model, "fit": fit, "equilibrium": rest}.items():
        (HERE / f"{name}.pickle").write_bytes(pickle.dumps(value))
    entries = {
        "notation": dict(model.notation),
        "labels": dict(model.labels),
        "times": times,
        "run": kl.simulate(model, times).to_dict("list"),
        "fit": {"model": plain(fit.model), "params": dict(fit.params), "rmse": fit.rmse},
        "equilibrium": {
            "state": rest.state.to_dict(),
            "kind": rest.kind,
            "eigenvalues": [[each.real, each.imag] for each in rest.eigenvalues],
        },
    }
    save("pickles", entries)


def kruger(*arguments, cwd=None):
    command = [sys.executable, "-m", "kruger_lib.course", *map(str, arguments)]
    settings = {**os.environ, "PYTHONPATH": str(Path.cwd())}
    return subprocess.check_output(command, cwd=cwd, env=settings, text=True)


def lab():
    with tempfile.TemporaryDirectory() as folder:
        kruger("lab", folder, "--write-only")
        names = (".kruger-course.json", "bibliography.ipynb", "playground.ipynb")
        save("lab", {name: Path(folder, name).read_bytes().decode() for name in names})
        if RELEASE != "d6ffed0":
            names = ("01-puzzle.ipynb", "phase-plane.ipynb", "workbench.ipynb")
            save("notebooks", {n: promises.sources(Path(folder, n), "code") for n in names})


def commands():
    names = re.search(r"\{(.*?)\}", kruger("--help"))[1].split(",")
    usages = {name: kruger(name, "--help").partition("\n\n")[0] for name in names}
    pattern = r"--[a-z-]+|\[dir\]|\[download\]|\bname\b"
    save("commands", {name: re.findall(pattern, usage) for name, usage in usages.items()})


def addresses():
    found = [promises.find(name) for name in promises.snapshot(RELEASE, "api")["names"]]
    ours = [each for each in found if inspect.isfunction(each) or inspect.isclass(each)]
    pairs = {(each.__module__, each.__name__) for each in ours}
    files = [*Path("chapters").glob("*.*"), *Path("assignments").rglob("*.py")]
    for text in (path.read_text(encoding="utf-8") for path in files):
        for module, names in re.findall(r"from (kruger_lib\.[\w.]+) import ([\w, ]+)", text):
            pairs |= {(module, name.split()[0]) for name in names.split(",")}
    pairs |= {
        ("kruger_lib.course.sphinx_hook", "setup"),  # _config.yml
        ("kruger_lib.course.__main__", "main"),  # the installed command
        ("kruger_lib.exercises.keys", "exercise"),  # key files
        ("kruger_lib.model", "t"),
    }
    modules = sorted({module for module, _ in pairs})
    save("addresses", {each: sorted(n for m, n in pairs if m == each) for each in modules})


def texts():
    groups = import_module("kruger_lib.explorer.workbench").course_models().values()
    entries = {}
    for name, model in (pair for group in groups for pair in group.items()):
        entries[name] = {"text": model.to_text(), "end": kl.simulate(model, [0.5]).iloc[0].tolist()}
    save("texts", entries)


def results():
    herd, r, K = sp.symbols("wildebeest r K")
    rain = kl.driver({year: 1 + 0.2 * np.sin(year) for year in range(10)})
    model = kl.Model({herd: r * herd * (1 - herd / (K * rain))}, {"r": 0.4, "K": 7}, {herd: 2})
    census = kl.kruger_census().iloc[:8][["wildebeest"]]
    run = kl.simulate(model, census.index - census.attrs["t0"])["wildebeest"].to_numpy()
    census["wildebeest"] = run + 0.1 * np.cos(2.5 * np.arange(8))
    options = {
        "plain fit": {},
        "fit on a log scale": {"scale": "log", "fit_start": True, "bounds": {"r": (0.1, 2)}},
        "fit with evidence": {
            "undercounts": "at least",
            "standard_errors": {"wildebeest": 0.5},
            "evidence": {"r": (0.2, 0.5, 0.1)},
        },
    }
    held = {n: kl.fit(model, census, ["r", "K"], **o) for n, o in options.items()}
    held |= {
        "model with a driver": model,
        "model from text": kl.Model.from_text("x' = -k*x*[t < 3]\nk = 0.2\nx(0) = 4\ntime: days"),
        "census": kl.kruger_census(),
        "density": kl.habitat.solve(),
        "expansion": kl.habitat.collocate(N=10, M=20),
        "verdict": kl.check("1.1", 25.18),
    }
    (HERE / "results.pickle").write_bytes(pickle.dumps(held))
    save("results", {name: promises.use(value) for name, value in held.items()})


def browser():
    driver, pages = import_module("tests.page_driver"), import_module("tests.exercises.test_page")
    bench = import_module("tests.explorer.test_workbench")
    workbench = bench.workbench(bench.FIRST, bench.CENSUS, bench.YEARS)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()

        def show(name, body):
            page.goto(driver.write_page(Path(folder, f"{name}.html"), body))
            return page.locator("body > *").first

        def download(button):
            with page.expect_download() as saving:
                page.get_by_role("button", name=button).click()
            return saving.value.path().read_text(encoding="utf-8")

        root = show("workbench", driver.html_of(workbench))
        root.get_by_label("Start from").select_option("logistic")
        bench.log(root, "The book's")
        bench.paste(root, bench.YEAST)
        text = "yeast' = 10\nyeast(0) = 10\ntime: days\npopulation: grams"
        root.get_by_label("Equations").fill(text)
        bench.log(root, "Zoë's straight line")
        entries = {"first": bench.FIRST, "text": text, "log": download("Save the log")}
        entries["link"] = "#" + driver.copied(root, "Copy a link").partition("#")[2]
        show("lesson", pages.box("3.1") + pages.box("3.3"))
        pages.answer(page, "3.1", "1.86")
        pages.answer(page, "3.3", "a")
        show("index", pages.panel())
        entries["progress"] = download("Export")
        save("browser", entries | {"storage": page.evaluate("({...localStorage})")})


def grading():
    classroom = import_module("tests.course.grading.classroom")
    with tempfile.TemporaryDirectory() as home:
        folder, download = Path(home, "assignments"), Path(home, "download")
        kruger("new", classroom.NAME, cwd=home)
        shutil.copytree("assignments/plugins", folder / "plugins")
        kruger("assign", classroom.NAME, cwd=folder)
        download.mkdir()
        nbformat.write(classroom.work(folder, "s1"), download / "s1.ipynb")
        kruger("grade", classroom.NAME, download, cwd=folder)
        classroom.mark(folder, "s1", "answer-3", 2, "Say why.")
        kruger("grade", classroom.NAME, cwd=folder)
        with zipfile.ZipFile(HERE / "grading.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(filter(Path.is_file, folder.rglob("*"))):
                if not {"feedback", "__pycache__"} & set(path.parts) and path.suffix != ".log":
                    archive.write(path, path.relative_to(folder))


if __name__ == "__main__":
    assert Path(kl.__file__).parents[1] == Path.cwd(), "Run this in an export of the release."
    steps = [api, pages, exercises, assignments, pickles, lab]
    if RELEASE != "d6ffed0":
        steps += [commands, addresses, texts, results, browser, grading]
    for take in steps:
        if take.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            take()
