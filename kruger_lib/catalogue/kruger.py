"""The Kruger story: Fay and Greeff's six stages, and the census they are judged against."""

from functools import cache

import pandas as pd
import sympy as sp

from kruger_engine.model import Model, require_known, t

from .tables import data_file

STAGES = ("mutualism", "weighted", "logistic", "type2", "calving", "cropping")

_LABELS = {
    "r_x": "wildebeest growth rate (per year)",
    "r_z": "zebra growth rate (per year)",
    "a_x": "attack rate on wildebeest (per thousand lions per year)",
    "a_z": "attack rate on zebra (per thousand lions per year)",
    "b_x": "benefit to wildebeest (per thousand zebra per year)",
    "b_z": "benefit to zebra (per thousand wildebeest per year)",
    "delta": "lion death rate (per year)",
    "c": "conversion of prey into lions",
    "K_x": "wildebeest carrying capacity (thousands)",
    "K_z": "zebra carrying capacity (thousands)",
    "m": "interference between lions (per thousand lions)",
    "mu": "peak of the calving season (fraction of a year)",
    "sigma": "spread of the calving season (years)",
    "crop": "lions cropped (thousands per year)",
    "t_on": "cropping starts (years after 1972)",
    "t_off": "cropping stops (years after 1972)",
    "nomads": "nomads arriving (thousands per year)",
    "y_low": "nomads arrive below (thousands of lions)",
}


def stage(name: str, printed: bool = False) -> Model:
    """One stage of Fay and Greeff's model of wildebeest, lion and zebra, with t = 0 in 1972.

    Parameters
    ----------
    name
        One of ``kl.STAGES``: mutualism, weighted, logistic, type2, calving or cropping.
    printed
        Give the equations as the paper prints them. From ``logistic`` on, they lack the weights
        in the lion equation; ``type2`` also lacks crowding; ``calving`` and ``cropping`` also
        lack the factor x in wildebeest births.
    """
    require_known(name, STAGES, "stage")
    return _stages(bool(printed))[name]


@cache
def _stages(printed: bool) -> dict[str, Model]:
    x, y, z = sp.symbols("wildebeest lion zebra")
    r_x, a_x, b_x, K_x, r_z, a_z, b_z, K_z = sp.symbols("r_x a_x b_x K_x r_z a_z b_z K_z")
    c, delta, m, mu, sigma = sp.symbols("c delta m mu sigma")
    crop, t_on, t_off, nomads, y_low = sp.symbols("crop t_on t_off nomads y_low")

    mutualism = Model(
        {
            x: r_x * x - a_x * x * y + b_x * x * z,
            y: -delta * y + c * y * (x + z),
            z: r_z * z - a_z * y * z + b_z * x * z,
        },
        params={
            **{"r_x": 0.405, "a_x": 0.81, "b_x": 0.015, "delta": 1.5, "c": 0.125},
            **{"r_z": 0.34, "a_z": 0.75, "b_z": 0.02},
        },
        start={"wildebeest": 10.6, "lion": 0.5, "zebra": 10.5},
        notation={"wildebeest": "x", "lion": "y", "zebra": "z"},
        labels=_LABELS,
    )
    weighted = mutualism.replace_term(y, x + z, a_x * x + a_z * z)
    logistic = (
        (mutualism if printed else weighted)
        .replace_term(x, r_x, r_x * (1 - x / K_x), K_x=12)
        .replace_term(z, r_z, r_z * (1 - z / K_z), K_z=12)
    )
    type2 = logistic.replace_term(y, c, c / (1 + m * y), m=0.5)

    season = sp.exp(-((sp.Mod(t, 1) - mu) ** 2) / (2 * sigma**2)) / (sigma * sp.sqrt(2 * sp.pi))
    births = r_x * season / x if printed else r_x * season
    calving = type2.replace_term(x, r_x, births, mu=0.8, sigma=0.014)

    culling = crop * sp.Piecewise((1, (t >= t_on) & (t < t_off)), (0, True))
    arriving = nomads * sp.Piecewise((1, y < y_low), (0, True))
    cropping = calving.add_term(
        y, arriving - culling, crop=0.055, t_on=4, t_off=12, nomads=0.01, y_low=0.3
    )
    if printed:
        type2 = mutualism.replace_term(y, c, c / (1 + m * y), m=0.5)
    return dict(zip(STAGES, (mutualism, weighted, logistic, type2, calving, cropping), strict=True))


def kruger_census(since: float = 1972) -> pd.DataFrame:
    """The wildebeest and zebra counts of the central Kruger Park (Fay and Greeff's Table 1).

    Parameters
    ----------
    since
        The first year to include. The table begins in 1968; the models begin in 1972.

    Returns
    -------
    pandas.DataFrame
        A row per census year, in thousands. ``attrs["t0"]`` is 1972, the year of t = 0, and
        ``attrs["undercounts"]`` lists by species the years flagged as possible undercounts.
    """
    table = pd.read_csv(data_file("kruger-census.csv"), index_col="year").loc[since:]
    species = ["wildebeest", "zebra"]
    census = table[species] / 1000
    census.attrs["t0"] = 1972
    census.attrs["undercounts"] = {
        name: table.index[table[f"{name}_undercount"]].tolist() for name in species
    }
    return census
