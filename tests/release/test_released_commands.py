"""The released commands and flags of `kruger` and `run.py` go on working."""

import pkgutil
import runpy
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from types import SimpleNamespace

import pytest
from released_promises import ROOT, python_in, snapshot

FLAGS = snapshot("c50f192", "commands")  # among them are all those of d6ffed0


@pytest.fixture
def kruger(monkeypatch):
    """Run the function that an installation calls `kruger`, and return its exit code."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    main = pkgutil.resolve_name(project["scripts"]["kruger"])

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["kruger", *map(str, arguments)])
        try:
            return main()
        except SystemExit as stop:
            return stop.code

    return run


@pytest.fixture
def launches(monkeypatch, tmp_path):
    """The folder and options of each start of JupyterLab, which is not really started."""
    seen = []
    app = SimpleNamespace(launch_instance=lambda options: seen.append((Path.cwd(), options)))
    monkeypatch.setitem(sys.modules, "jupyterlab.labapp", SimpleNamespace(LabApp=app))
    monkeypatch.chdir(tmp_path)
    return seen


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(kruger, capsys, command):
    assert kruger(command, "--help") == 0
    usage = capsys.readouterr().out
    assert [flag for flag in FLAGS[command] if flag not in usage] == []


def test_the_command_runs_from_its_old_module():
    assert "assign" in python_in(ROOT, "-m", "kruger_lib.course", "--help")


@pytest.mark.parametrize("command", ["book", "pdf"])
def test_lists_of_chapters_and_solutions_are_understood(kruger, capsys, tmp_path, command):
    # Only the last item is wrong. It stops the command before anything is built.
    chapters = ["--chapters", "1-9,primer,playground", "--chapters", "claims"]
    solutions = ["--solutions", "none", "--solutions", "all", "--solutions", "1-4,5.1,99.9"]
    assert kruger(command, tmp_path, *chapters, *solutions) == 2
    assert "exercise 99.9" in capsys.readouterr().err


def test_lab_opens_the_masters_and_passes_other_options_on(kruger, launches):
    assert kruger("lab", "--master", "--port=8890") == 0
    ((folder, options),) = launches
    assert folder == (ROOT / "chapters").resolve() and "--port=8890" in options


@pytest.mark.slow
def test_lab_opens_the_named_folder_unless_it_only_writes(kruger, launches, tmp_path):
    mine = tmp_path / "mine"
    assert kruger("lab", mine, "--write-only") == 0
    assert (mine / "index.ipynb").is_file() and not launches
    assert kruger("lab", mine) == 0
    assert [folder for folder, _ in launches] == [mine.resolve()]


@pytest.mark.parametrize(
    ("typed", "module"),
    [
        ("book out --chapters 1-9,primer --solutions none", "kruger_course"),
        ("pdf out --chapters 3 --solutions 3.1", "kruger_course"),
        ("lab mine --write-only", "kruger_course"),
        ("lab --master --port=8890", "kruger_course"),
        ("grade 1-drought all.zip --class-list class.csv", "kruger_course"),
        ("test -k 17-disease", "pytest"),
    ],
)
def test_run_py_passes_on_arguments_and_the_exit_code(monkeypatch, tmp_path, typed, module):
    for name in ("run.py", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    started = []

    def start(command, **_):
        started.append(" ".join(map(str, command)))
        return SimpleNamespace(wait=lambda: 7)

    # Nothing is really installed or started.
    monkeypatch.setattr(venv, "create", lambda folder, **_: Path(folder).mkdir())
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: SimpleNamespace(returncode=0))
    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(sys, "argv", ["run.py", *typed.split()])
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(str(tmp_path / "run.py"), run_name="__main__")
    assert stop.value.code == 7
    assert f" -m {module} " in started[-1] and typed.removeprefix("test ") in started[-1]
