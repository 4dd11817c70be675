"""Make an invented reserve from a seed. `stories.toml` has its models and its words."""

import random
import tomllib
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kruger_engine.model import Model
from kruger_engine.solver.simulation import simulate

STORIES = tomllib.loads(Path(__file__).with_name("stories.toml").read_text(encoding="utf-8"))
TWISTS, STUDIES = STORIES["twists"], STORIES["studies"]
TODAY = 20  # the year of the last count that the reader sees
FUTURE = np.arange(TODAY + 1, TODAY + 11)
STUDY_YEARS = range(1, TODAY, 3)
COUNTING_ERROR = {1: 0.06, 2: 0.08, 3: 0.11}  # by level, as a share of the herd


class Park(NamedTuple):
    """A reserve, in plain values that can be stored as JSON."""

    brief: dict[str, Any]  # what the reader is told, or can pay to find out
    truth: dict[str, Any]  # what is kept back until they have committed


def make_park(seed: int | str, level: int) -> Park:
    """The park of one seed, which may or may not be fair. Level 1 is the easiest of three."""
    chance = random.Random(f"{level}/{seed}")  # unlike NumPy's, its numbers never change
    known = [name for name in TWISTS if TWISTS[name]["level"] <= level]
    twist = chance.choice([name for name in known if level != 2 or TWISTS[name]["level"] == 2])
    rumours = [twist, *chance.sample([name for name in known if name != twist], level)]
    chance.shuffle(rumours)
    years = {name: chance.randint(8, 14) for name in TWISTS}
    values, size = _true_values(chance, TWISTS[twist])
    true_text = _with_twist(STORIES["first_model"].format(**values), twist, years[twist], size)

    run = run_quietly(Model.from_text(with_studies(true_text, list(STUDIES))), np.arange(TODAY + 1))
    error = COUNTING_ERROR[level]
    herd = _observe(chance, run["herd"].iloc[1:], 0, error)
    floor = round(0.6 * min(herd["y"]), 1)
    typical = np.mean(herd["y"])
    balance = round(values["d"] / values["c"] / typical, 1)  # at which lions just break even
    guesses = {"r": 0.4, "K": round(2 * max(herd["y"])), "a": balance}
    text = STORIES["first_model"].format(**values | guesses)

    stock = {name: 1000 * values[name] for name in ("herd", "lion")}
    notes = [
        STORIES["opening"].format(**stock, error=error, d=values["d"], meals=1 / values["c"]),
        *(TWISTS[name]["rumour"].format(year=years[name]) for name in rumours),
        STORIES["request"].format(floor=1000 * floor),
    ]
    studies = {}
    for name, study in STUDIES.items():
        found = run[study["column"]].iloc[list(study.get("years", STUDY_YEARS))]
        studies[name] = _observe(chance, found, study["error"], study["share"])
    brief = {"notes": notes, "text": text, "floor": floor, "herd": herd, "studies": studies}
    truth = {
        "twist": twist,
        "rumours": rumours,
        "story": TWISTS[twist]["story"].format(year=years[twist]),
        "text": true_text,
        "forms": {n: _with_twist(text, n, years[n], TWISTS[n]["guess"]) for n in TWISTS},
        "miscounts": [round(chance.gauss(1, error), 3) for _ in FUTURE],
    }
    return Park(brief, truth)


def practice_park(number: int) -> Park:
    """One of the parks that the book offers."""
    if number not in range(len(STORIES["practice"])):
        raise ValueError(f"The parks are numbered from 1 to {len(STORIES['practice']) - 1}.")
    return make_park(*STORIES["practice"][number])


def _true_values(chance: random.Random, twist: dict[str, Any]) -> tuple[dict[str, float], float]:
    """The first model's values, and the size of the twist."""
    capacity, death, conversion = chance.uniform(20, 36), chance.uniform(0.6, 1.0), 0.05
    resting = capacity * chance.uniform(0.14, 0.24)  # well below the capacity, so that swings last
    values = {
        "r": chance.uniform(0.35, 0.6),
        "K": capacity,
        "a": death / conversion / resting,
        "c": conversion,
        "d": death,
        "herd": resting * chance.uniform(0.8, 1.6),
        "lion": chance.uniform(0.02, 0.05),
    }
    size = chance.uniform(*twist["sizes"]) * (capacity if twist.get("of_capacity") else 1)
    return {name: round(value, 2) for name, value in values.items()}, round(size, 2)


def _with_twist(text: str, name: str, year: int, size: float) -> str:
    twist = TWISTS[name]
    changed = text.replace(twist["old"], twist["new"].format(year=year))
    return changed.replace("quota = ", f"{twist['name']} = {size}\nquota = ")


def _observe(chance: random.Random, true: pd.Series, error: float, share: float) -> dict[str, Any]:
    """A column of rough measurements, with their times `x`, values `y` and standard `errors`."""
    seen = [chance.gauss(value, error + share * abs(value)) for value in true]
    errors = [max(round(error + share * abs(value), 3), 0.001) for value in seen]
    y = [round(value, 3) for value in seen]
    return {"name": true.name, "x": [int(year) for year in true.index], "y": y, "errors": errors}


def run_quietly(model: Model, times: np.ndarray) -> pd.DataFrame:
    """A run with no warnings: here, a herd that dies out is a result, and no surprise."""
    with warnings.catch_warnings(action="ignore"):
        return simulate(model, times)


def with_studies(text: str, studies: list[str]) -> str:
    """A model's text, with the lines that compare it with these studies' findings."""
    needed = [line for name in studies for line in STUDIES[name]["lines"]]
    return "\n".join([text.rstrip(), *(line for line in needed if line not in text), ""])


def tables(brief: dict[str, Any], studies: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The counts with these studies' findings, and their standard errors."""
    columns = [brief["herd"], *(brief["studies"][name] for name in studies)]
    counts = pd.DataFrame({each["name"]: pd.Series(each["y"], each["x"]) for each in columns})
    errors = pd.DataFrame({each["name"]: pd.Series(each["errors"], each["x"]) for each in columns})
    counts.attrs["t0"] = 0
    return counts.rename_axis("year"), errors


def lowest_herd(model: Model, quota: float) -> float:
    """The herd's low point in the next ten years, under a quota in thousands a year."""
    return run_quietly(model.with_params(quota=quota), np.linspace(TODAY, FUTURE[-1], 101))[
        "herd"
    ].min()


def safe_quota(model: Model, floor: float) -> float:
    """The largest quota that keeps the herd above the floor, to ten animals a year."""
    safe, unsafe = 0, 1024  # in tens of animals
    while unsafe - safe > 1:
        middle = (safe + unsafe) // 2
        if lowest_herd(model, middle / 100) >= floor:
            safe = middle
        else:
            unsafe = middle
    return safe / 100


def future(park: Park, model: Model) -> pd.DataFrame:
    """The next ten counts under the model's own quota, beside three forecasts of them."""
    true = Model.from_text(park.truth["text"]).with_params(quota=model.params["quota"])
    herd = run_quietly(true, FUTURE)["herd"]
    forecasts = {
        "your model": run_quietly(model, FUTURE)["herd"],
        "no change": park.brief["herd"]["y"][-1],
    }
    return pd.DataFrame(
        {"counted": herd * park.truth["miscounts"], **forecasts, "true model": herd}
    )


def scores(table: pd.DataFrame) -> pd.Series:
    """The RMSE of each forecast in a table that `future` made."""
    misses = table.drop(columns="counted").sub(table["counted"], axis=0)
    return (misses**2).mean() ** 0.5


def verdict(park: Park, model: Model) -> str:
    """What a commitment led to, its scores, and the true equations."""
    true, floor = Model.from_text(park.truth["text"]), park.brief["floor"]
    quota = model.params["quota"]
    return STORIES["verdict"].format(
        quota=1000 * quota,
        lowest=1000 * lowest_herd(true, quota),
        floor=1000 * floor,
        safe=1000 * safe_quota(true, floor),
        scores=scores(future(park, model)).round(2).to_string(),
        **park.truth,
    )
