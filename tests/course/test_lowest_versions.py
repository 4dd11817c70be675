"""The lower bounds in pyproject.toml are true: a sample of the tests passes with those versions."""

import tomllib

import pytest

import kruger_lib as kl
from tests.environments import ROOT, new_environment, run, uv_install

SAMPLE = [
    "engine/model/test_model.py",
    "engine/solver/test_simulation.py",
    "engine/analysis/test_stability.py",
    "engine/calibration/test_backtest.py",
    "engine/figures/test_plots.py",
    "release/test_released_grading_folder.py",
]
# What the sample leaves out: a workbook, Sobol's samples, contour lines and sliders.
THE_REST = """
import kruger_lib as kl
from SALib.sample import sobol
kl.kruger_census().to_excel("census.xlsx")
model, census = kl.stage("logistic"), kl.read_census("census.xlsx")
kl.explore(model, ["K_x"], data=census), kl.explore_phase(kl.predator_prey("ivlev"))
print(sobol.sample({"num_vars": 1, "names": ["K_x"], "bounds": [[9, 12]]}, 4).shape, census.shape)
"""


@pytest.mark.install
def test_the_lowest_declared_versions_work(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = [*project["dependencies"], *project["optional-dependencies"]["grading"]]
    python = new_environment(tmp_path / "env") / "python"
    lowest = ["--resolution", "lowest-direct", "--only-binary", ":all:"]
    uv_install(python, *lowest, *(each for each in declared if ">=" in each))
    uv_install(python, *declared, "hypothesis", "playwright", "pytest")  # this only adds

    settings = {"PYTHONPATH": str(ROOT), "MPLBACKEND": "agg"}
    options = ["--noconftest", "--override-ini=addopts=", "-p", "no:cacheprovider", "-q"]
    chosen = ["-m", "not browser and not hypothesis", *SAMPLE]
    said = run(python, "-m", "pytest", *options, *chosen, cwd=ROOT / "tests", **settings)
    assert " passed" in said
    assert f"(16, 1) {kl.kruger_census().shape}" in run(
        python, "-c", THE_REST, cwd=tmp_path, **settings
    )
