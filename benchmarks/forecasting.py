"""How often a forecast's band holds, and what it costs: python -m benchmarks.forecasting

Every world is a logistic herd with values of its own, which meets a shock each year and is
counted with errors. It is watched for 20 years, and forecast for the next five.
"""

import time
import warnings
from functools import partial

import numpy as np
import pandas as pd
from tqdm import tqdm

import kruger_lib as kl

from .fitting import cpu
from .simulation import baseline

WORLDS, SEEN, AHEAD = 1000, 20, 5
HERD = kl.Model.from_text("x' = r*x*(1 - x/K)\nr = 0.2\nK = 1\nx(0) = 1")
RANGES = {  # each world draws its values evenly from these
    "r": (0.1, 0.4),
    "start": (0.1, 0.5),  # as a share of the capacity
    "shock": (0.02, 0.1),  # standard deviations, on the log scale
    "miscount": (0.03, 0.15),
}


def study(seed: int) -> pd.DataFrame:
    """A row for each year ahead: whether the 90% band held, and the CPU time that it took."""
    generator = np.random.default_rng(seed)
    world = {name: generator.uniform(*ends) for name, ends in RANGES.items()}
    herd = [world["start"]]
    for shock in generator.normal(0, world["shock"], SEEN + AHEAD - 1):
        herd.append(np.exp(shock) / (1 + (1 / herd[-1] - 1) * np.exp(-world["r"])))
    capacity = 10 ** generator.uniform(0, 6)
    counts = capacity * pd.Series(herd) * generator.lognormal(0, world["miscount"], len(herd))
    seen, later = counts[:SEEN], counts[SEEN:]

    began = time.process_time()
    model = HERD.with_params(K=seen.max()).with_start(x=seen[0])
    bands = kl.forecast(model, seen.to_frame("x"), ["r", "K"], later.index)
    holds = later.between(bands["low"]["x"], bands["high"]["x"])
    result = {"ahead": later.index - SEEN + 1, "holds": holds, "time": time.process_time() - began}
    return pd.DataFrame({**result, **world})


def main() -> None:
    """Print the figures."""
    warnings.simplefilter("ignore")  # a doubtful fit is a study like any other
    studies, baselines = [], []
    for seed in tqdm(range(WORLDS)):
        studies.append(study(seed))
        if seed % 50 == 0:  # A shared machine's speed drifts.
            baselines.append(cpu(baseline, 1))
    table = pd.concat(studies)
    print(f"a 90% band holds {table['holds'].mean():.1%} (target 86% to 95%)")
    thirds = pd.qcut(table["shock"] / table["miscount"], 3, ["small", "middling", "large"])
    for label, groups in (("years ahead", table["ahead"]), ("shocks against miscounts", thirds)):
        print(
            f"by {label}:", table.groupby(groups, observed=True)["holds"].mean().round(3).to_dict()
        )
    cost = table["time"] / np.median(baselines)
    print(f"baselines: median {cost.median():.1f}, 99% under {cost.quantile(0.99):.1f} (target 5)")

    census = kl.kruger_census().loc[:1983]  # 20 counts after the start
    lions = partial(
        kl.forecast, kl.stage("type2"), census, ["r_x", "delta", "c"], range(1984, 1991)
    )
    print(f"three values of type2, 20 counts: {cpu(lions, 5) / cpu(baseline, 5):.1f} baselines")


if __name__ == "__main__":
    main()
