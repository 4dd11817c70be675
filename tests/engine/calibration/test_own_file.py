"""Chapter 13 works on a reader's own file once its one cell of settings is changed."""

from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

import kruger_lib as kl

CHAPTER = Path(__file__).parents[3] / "chapters" / "13-your-data.ipynb"
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning")]


def follow_the_steps(file, species, period=None):
    settings = "raw = kl.read_census(file); standard_errors = catch = rain = None"
    units = {"time": "years", "population": "thousands"}
    names = {"file": file, "species": species, "period": period, "units": units}
    for cell in nbformat.read(CHAPTER, 4).cells:
        if "remove-cell" in cell.metadata.get("tags", []):
            break
        if cell.cell_type == "code":
            exec(settings if cell.source.startswith("raw = ") else cell.source, names)
    plt.close("all")
    return names


def test_a_small_population_by_the_day_with_empty_rows_at_the_end():
    days = np.arange(12)
    cells = 0.05 / (1 + 24 * np.exp(-0.7 * days)) * np.random.default_rng(0).normal(1, 0.02, 12)
    table = pd.DataFrame({"yeast (millions)": cells}).reindex(range(20)).rename_axis("time (days)")
    names = follow_the_steps(table.to_csv().encode(), ["yeast"])
    assert list(names["late"].index) == [8, 9, 10, 11]
    assert names["scores"].idxmin() == "crowding" and names["scores"].name == "RMSE (millions)"
    assert names["final"].model.units == {"time": "days", "population": "millions"}
    assert names["final"].params["r"] == pytest.approx(0.7, rel=0.05)


def test_a_prey_and_its_predator():
    text = "hare' = 0.9 hare - 0.04 hare lynx\nlynx' = 0.03 hare lynx - 0.7 lynx\n"
    run = kl.simulate(kl.Model.from_text(text + "hare(0) = 40\nlynx(0) = 15"), range(24))
    counts = run * np.random.default_rng(0).normal(1, 0.03, run.shape)
    file = counts.set_axis(pd.Index(range(1900, 1924), name="year")).to_csv().encode()
    names = follow_the_steps(file, ["hare", "lynx"], period=8)
    assert names["scores"]["cycle"] < names["scores"]["average"] / 3
    assert names["final"].params["r"] == pytest.approx(0.9, rel=0.1)
