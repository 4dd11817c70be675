"""How often the bootstrap's intervals hold the truth: python -m benchmarks.coverage

It writes the table that chapter 12 reads, which takes several minutes.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

import kruger_lib as kl

TABLE = Path(__file__).parents[1] / "data" / "bootstrap-coverage.csv"
# The number of studies in each world. The last fits eleven values, so its studies are slow.
WORLDS = {"exact": 200, "rough start": 200, "rough rates": 200, "rough rates, doubted": 150}
REFITS = 100
TRUE = {"r_x": 0.14, "delta": 0.62, "c": 0.049}  # the fit to the real census, rounded
NOISE = 0.6  # thousands: the standard deviation of that fit's errors
DOUBT = 0.1  # in "rough rates", each value that is held fixed is out by up to this share
LEEWAY = DOUBT / np.sqrt(3)  # the standard deviation of such an error, which "doubted" admits
PREY = ["wildebeest", "zebra"]


def study(world: str, seed: int) -> dict[str, float]:
    """Invent a census, fit it to 1987, and give its 90% intervals and its forecast band's hits."""
    generator, believed = np.random.default_rng(seed), kl.stage("type2").with_params(**TRUE)
    years, park = kl.kruger_census().index, believed
    noise = generator.normal(0, NOISE, (len(years), len(PREY)))
    fixed = pd.Series(dict(park.params)).drop(list(TRUE))
    if world.startswith("rough rates"):
        park = park.with_params(**fixed * generator.uniform(1 - DOUBT, 1 + DOUBT, len(fixed)))
    counts = kl.simulate(park, years - 1972)[PREY].set_axis(years) + noise
    if world == "rough start":
        believed = believed.with_start(**counts.loc[1972])

    with warnings.catch_warnings(action="ignore"):  # a doubtful fit is a study like any other
        fit = kl.fit(believed, counts.loc[:1987], list(TRUE))
        if world.endswith("doubted"):
            evidence = {name: (value, value, LEEWAY * value) for name, value in fixed.items()}
            miss = np.sqrt(fit.sum_of_squares / (fit.residuals.size - len(TRUE)))
            fit = kl.fit(fit.model, counts.loc[:1987], evidence=evidence, standard_errors=miss)
        refits = fit.bootstrap(REFITS, seed)
    later = counts.loc[1988:]
    runs = kl.ensemble(fit.model, refits, later.index - 1972)[:, :, [0, 2]].repeat(20, axis=0)
    misses = kl.residuals(fit.model, counts.loc[:1987]).to_numpy().ravel()
    runs += generator.choice(misses, runs.shape)
    low, high = np.percentile(runs, [5, 95], axis=0)
    ends = refits.quantile([0.05, 0.95]).set_axis(["low", "high"]).round(4)
    intervals = {f"{name}_{end}": ends.loc[end, name] for name in TRUE for end in ends.index}
    return {**intervals, "inside": int(((low <= later) & (later <= high)).to_numpy().sum())}


def main() -> None:
    """Write the table, and print each interval's coverage."""
    cases = [(world, seed) for world in WORLDS for seed in range(WORLDS[world])]
    rows = [{"world": world, "seed": seed, **study(world, seed)} for world, seed in tqdm(cases)]
    table = pd.DataFrame(rows).set_index("world")
    table.to_csv(TABLE, lineterminator="\n")
    hits = {n: (table[f"{n}_low"] <= v) & (v <= table[f"{n}_high"]) for n, v in TRUE.items()}
    print(pd.DataFrame(hits).groupby("world").mean())


if __name__ == "__main__":
    main()
