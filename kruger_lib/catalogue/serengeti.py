"""The Serengeti food chain of Ngana, Luboobi and Kuznetsov (2014), with illustrative numbers."""

import math

import sympy as sp

from kruger_engine.model import Model, require_known, t

# The paper gives no values. These are round guesses, fitted to nothing; chapter 16 has the reasons.
_SHARED = {"k_0": 3, "theta": 2 * math.pi, "phi": 0.3, "epsilon": 0.08}
_POOLED = {
    **{"alpha": 5e-5, "eta": 2.5e-5, "gamma": 0.05},
    **{"omega": 0.02, "beta": 0.01, "v": 1.5e-4, "delta": 5e-5},
}
_HERDS = {"wildebeest": 1300, "zebra": 200, "gazelle": 400}
_BY_HERD = {
    "alpha": (6e-5, 8e-5, 1e-5),
    "eta": (2.5e-5, 2e-5, 3e-5),
    "lambda": (0.25, 0.2, 0.5),
    "mu": (0.2, 0.15, 0.46),
    "omega": (0.02, 0.025, 0.015),
    "beta": (0.012, 0.007, 0.005),
    "v": (1.6e-4, 3e-4, 5e-5),
    "delta": (5.5e-5, 4e-5, 1.5e-5),
}
_NOTATION = {
    **{"grass": "G", "wildebeest": "W", "zebra": "Z", "gazelle": "A"},
    **{"herbivore": "H", "lion": "L", "crocodile": "C"},
}
_LABELS = {
    "k_0": "strength of the rains (per year)",
    "theta": "pace of the seasons (radians per year)",
    "phi": "lion death rate (per year)",
    "epsilon": "crocodile death rate (per year)",
    "alpha": "grazing by {} (per thousand per year)",
    "eta": "benefit of grass to {} (per thousand tonnes per year)",
    "gamma": "growth rate of {} without grass (per year)",
    "lambda": "birth rate of {} (per year)",
    "mu": "death rate of {} (per year)",
    "omega": "attack rate on {} (per thousand lions per year)",
    "beta": "attack rate on {} (per thousand crocodiles per year)",
    "v": "benefit to lions (per thousand {} per year)",
    "delta": "benefit to crocodiles (per thousand {} per year)",
}


def serengeti(name: str = "full", printed: bool = False) -> Model:
    """Grass, grazers, lions and crocodiles under seasonal rain. The numbers are illustrative.

    Animals are in thousands and grass in thousands of tonnes. The rains peak at t = 0.

    Parameters
    ----------
    name
        ``"full"`` has grass, wildebeest, zebra, gazelle, lion and crocodile, and the subscripts
        0, 1 and 2 stand for the three grazers. ``"reduced"`` pools them as ``herbivore``.
    printed
        Give the equations as the paper prints them: in the full model, gazelle births are then
        proportional to the number of zebra.
    """
    require_known(name, ("full", "reduced"), "Serengeti model")
    grass, lion, crocodile, zebra = sp.symbols("grass lion crocodile zebra")
    k_0, theta, phi, epsilon = sp.symbols("k_0 theta phi epsilon")
    params = dict(_SHARED)
    labels = {key: _LABELS[key] for key in _SHARED}
    herds = _HERDS if name == "full" else {"herbivore": sum(_HERDS.values())}
    rates = {grass: k_0 * sp.cos(theta * t) * grass}
    predators = {lion: -phi * lion, crocodile: -epsilon * crocodile}

    for i, species in enumerate(herds):
        herd, p = sp.Symbol(species), {}
        own = {key: row[i] for key, row in _BY_HERD.items()} if name == "full" else _POOLED
        for key, value in own.items():
            p[key] = sp.Symbol(f"{key}_{i}" if name == "full" else key)
            params[p[key].name] = value
            labels[p[key].name] = _LABELS[key].format(species if name == "full" else "herbivores")
        if name == "full":
            parents = zebra if printed and species == "gazelle" else herd
            growth = p["lambda"] * parents - p["mu"] * herd
        else:
            growth = p["gamma"] * herd
        hunted = p["omega"] * lion * herd + p["beta"] * crocodile * herd
        rates[herd] = p["eta"] * grass * herd + growth - hunted
        rates[grass] -= p["alpha"] * herd * grass
        predators[lion] += p["v"] * herd * lion
        predators[crocodile] += p["delta"] * herd * crocodile

    start = {"grass": 2000, **herds, "lion": 3, "crocodile": 3}
    return Model(rates | predators, params, start, {s: _NOTATION[s] for s in start}, labels)
