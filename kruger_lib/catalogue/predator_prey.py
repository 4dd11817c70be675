"""The five classic models of Mickens, Harleman and Oyedeji (2016), with illustrative numbers."""

import sympy as sp

from kruger_engine.model import Model, require_known

# The paper gives no values. These are round guesses, fitted to nothing, and chosen so that a
# centre, a stable point and a limit cycle all appear. A letter's meaning depends on the model.
_ROOM = (12, "wildebeest carrying capacity (thousands)")
_CROWDING = "wildebeest growth per thousand of spare room (per year)"
_DEATH = (0.6, "lion death rate (per year)")
_MASS_ACTION = {
    "b": (1, "attack rate (per thousand lions per year)"),
    "c": _DEATH,
    "d": (0.1, "benefit to lions (per thousand wildebeest per year)"),
}
_PARAMETERS: dict[str, dict[str, tuple[float, str]]] = {
    "lotka-volterra": {"a": (0.3, "wildebeest growth rate (per year)"), **_MASS_ACTION},
    "verhulst-pearl": {"r": (0.05, _CROWDING), "K": _ROOM, **_MASS_ACTION},
    "gompertz": {"r": (0.4, "wildebeest recovery rate (per year)"), "K": _ROOM, **_MASS_ACTION},
    "ivlev": {
        "r": (0.05, _CROWDING),
        "K": _ROOM,
        "b": (0.2, "how soon lions get full (per thousand wildebeest)"),
        "c": _DEATH,
        "d": (1, "birth rate of full lions (per year)"),
    },
    "holling-leslie": {
        "r": (0.1, _CROWDING),
        "K": _ROOM,
        "a": (12, "most kills per lion (per year)"),
        "b": (1, "herd at which lions are half full (thousands)"),
        "c": (0.2, "lion growth rate (per year)"),
        "g": (0.1, "lions that one wildebeest can support"),
    },
}
PREDATOR_PREY = tuple(_PARAMETERS)


def predator_prey(name: str, printed: bool = False) -> Model:
    """A classic model of one prey, ``wildebeest``, and one predator, ``lion``.

    The numbers are illustrative. Each model starts with 6,000 wildebeest and 400 lions.

    Parameters
    ----------
    name
        ``"lotka-volterra"``, ``"verhulst-pearl"``, ``"gompertz"``, ``"ivlev"`` or
        ``"holling-leslie"``: equations (2.1) to (2.5) of Mickens, Harleman and Oyedeji (2016).
    printed
        Give the equations as the paper prints them: in the first three, the lions' births then
        depend on the number of lions, and not on their prey.
    """
    require_known(name, _PARAMETERS, "predator-prey model")
    x, y, a, b, c, d, g, r, K = sp.symbols("wildebeest lion a b c d g r K")
    logistic, fullness = r * x * (K - x), 1 - sp.exp(-b * x)
    mass_action = y * (-c + d * (y if printed else x))
    prey, predator = {
        "lotka-volterra": (x * (a - b * y), mass_action),
        "verhulst-pearl": (logistic - b * x * y, mass_action),
        "gompertz": (r * x * sp.log(K / x) - b * x * y, mass_action),
        "ivlev": (logistic - y * fullness, y * (-c + d * fullness)),
        "holling-leslie": (logistic - a * x * y / (b + x), c * y * (1 - y / (g * x))),
    }[name]
    return Model(
        {x: prey, y: predator},
        params={key: value for key, (value, _) in _PARAMETERS[name].items()},
        start={x: 6, y: 0.4},
        notation={"wildebeest": "x", "lion": "y"},
        labels={key: label for key, (_, label) in _PARAMETERS[name].items()},
    )
