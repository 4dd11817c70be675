"""The units of a model and of a census. They are words for labels: nothing is converted."""

import json
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

DEFAULT_UNITS = {"time": "years", "population": "thousands"}
# The words and sentences that the page's reader of models shares.
WORDING = json.loads(Path(__file__).with_name("wording.json").read_bytes())
_PLURALS = {short: unit for unit, shorts in WORDING["units"].items() for short in (unit, *shorts)}


class Units(NamedTuple):
    """The plural names of the units, such as "days" and "cells per ml"."""

    time: str
    population: str

    @property
    def after_a_count(self) -> str:
        """The population's unit as it follows a number: 2.4 *thousand*."""
        is_numeral = self.population in ("hundreds", "thousands", "millions")
        return self.population[:-1] if is_numeral else self.population


def checked_units(given: Any) -> dict[str, str]:
    """Both units, in their usual spelling, with the defaults for any that is not given."""
    given = {} if given is None else given
    if not isinstance(given, Mapping) or not all(
        kind in DEFAULT_UNITS and isinstance(word, str) and word.strip()
        for kind, word in given.items()
    ):
        raise ValueError(
            'units must be a dictionary such as {"time": "days", "population": "cells per ml"}, '
            f"but it is {given!r:.60}."
        )
    words = {kind: " ".join(word.split()) for kind, word in given.items()}
    return {**DEFAULT_UNITS, **{k: _PLURALS.get(word.lower(), word) for k, word in words.items()}}


def units_of(model: Any = None, data: Any = None) -> Units:
    """The units to show: those that the census states, else the model's, else the defaults."""
    stated = getattr(data, "attrs", {}).get("units")
    if model is None and stated is not None:
        # A file's counts are in whatever unit its author used.
        return Units(**checked_units({"population": "as counted", **stated}))
    return Units(**checked_units({**getattr(model, "units", {}), **(stated or {})}))


def score_unit(model: Any, data: Any, scored: Iterable[str]) -> str:
    """The word after an RMSE. A measured quantity is not in the population's unit, so has none."""
    return "" if set(scored) <= set(model.measured) else units_of(model, data).after_a_count


def warn_of_other_units(model: Any, data: Any, stacklevel: int = 3) -> None:
    for kind, word in units_of(model, data)._asdict().items():
        if word != model.units[kind]:
            warnings.warn(
                f"The data give {kind} in {word}, but the model's {kind} is in "
                f"{model.units[kind]}, and nothing is converted. If the model is meant to be in "
                f"{word}, make it with units={{{kind!r}: {word!r}}}. If not, rescale the data, "
                'and change its attrs["units"].',
                stacklevel=stacklevel,
            )
