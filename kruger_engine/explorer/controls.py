"""What a slider is, whatever draws it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..model import Model, number, require_known, values_of
from ..model.units import DEFAULT_UNITS

Sliders = Iterable[Any] | Mapping[Any, Sequence[float] | None]
FINEST_DECIMALS = 6  # beyond this, a value is easier to read with an exponent
LARGEST_IN_FULL = 1e7  # and likewise from here up


@dataclass(frozen=True)
class Control:
    """One slider or, if `is_switch`, one check box that stands for 0 or 1."""

    name: str
    label: str
    value: float
    low: float
    high: float
    step: float
    is_switch: bool = False
    options: tuple[float, ...] = ()  # if given, the only values on offer
    is_player: bool = False  # in JupyterLab, it gets a button that sweeps it

    @property
    def readout(self) -> str:
        """The d3 format that shows the step and the default, as ipywidgets takes it."""
        largest = max(-self.low, self.high)
        if self.step < 10**-FINEST_DECIMALS or largest >= LARGEST_IN_FULL:
            return f".{math.ceil(math.log10(largest / self.step)) + 2}"
        shown = (self.step, self.value, self.low)
        exact = (n for n in range(12) if all(math.isclose(round(v, n), v) for v in shown))
        return f".{min(next(exact, 12), max(0, 2 - math.floor(math.log10(self.step))))}f"


def model_controls(
    model: Model, sliders: Sliders | None, switches: Iterable[Any] = ()
) -> list[Control]:
    """The check boxes and sliders of a model, as `explore` takes them."""
    unit = model.units["population"]
    labels = dict.fromkeys(model.species, f"at the start ({unit})")
    if unit == DEFAULT_UNITS["population"]:  # what can be negative is no count of animals
        labels |= dict.fromkeys(model.signed, "at the start")
    labels |= model.labels
    switched = dict.fromkeys(map(str, [switches] if isinstance(switches, str) else switches))
    boxes = [_check_box(name, model.params, labels.get(name, "")) for name in switched]
    if sliders is None:
        sliders = [name for name in model.params or model.species if name not in switched]
    chosen = controls(sliders, values_of(model), labels)
    for control in chosen:
        if control.name in model.start and control.name not in model.signed and control.low < 0:
            raise ValueError(f"The slider {control.name} is a population: start it at 0 or more.")
        if control.name in switched:
            raise ValueError(f"{control.name} is both a slider and a switch. Choose one.")
    return [*boxes, *chosen]


def controls_after_edit(model: Model, original: Model, chosen: Sequence[Control]) -> list[Control]:
    """A slider for each name that an edit has added, and the chosen controls that remain."""
    values = {n: v for n, v in values_of(model).items() if n not in model.start_formulas}
    old = values_of(original)
    given = {control.name: control for control in chosen if control.name in values}
    result = model_controls(model, [*(name for name in values if name not in old), *given])
    for place, control in enumerate(result):
        if (before := given.get(control.name)) and _holds(before, control.value):
            result[place] = replace(before, label=control.label, value=control.value)
    return result


def _holds(control: Control, value: float) -> bool:
    return value in (0, 1) if control.is_switch else control.low <= value <= control.high


def controls(
    sliders: Sliders, values: Mapping[str, float], labels: Mapping[str, str]
) -> list[Control]:
    """Sliders for the given names, or names with ranges, starting at `values`."""
    if not isinstance(sliders, Mapping):
        sliders = dict.fromkeys([sliders] if isinstance(sliders, str) else sliders)
    result = []
    for key, limits in sliders.items():
        name = str(key)
        require_known(name, values, "slider")
        result.append(Control(name, labels.get(name, ""), *_range(name, values[name], limits)))
    return result


def _check_box(name: str, values: Mapping[str, float], label: str) -> Control:
    require_known(name, values, "switch")
    if (value := values[name]) not in (0, 1):
        raise ValueError(f"The switch {name} must start at 1 (on) or 0 (off), not {value:g}.")
    return Control(name, label, value, 0, 1, 1, is_switch=True)


def _range(name: str, value: float, limits: Any) -> tuple[float, float, float, float]:
    if limits is None:
        # Zero is left out, as many parameters are divided by.
        limits = (*sorted((value / 5, value * 2)), abs(value) / 50) if value else (0, 1)
    if not isinstance(limits, Sequence) or len(limits) not in (2, 3):
        raise ValueError(f"Give the slider {name} as (lowest, highest) or (lowest, highest, step).")
    low, high, *given = (number(limit, f"The range of the slider {name}") for limit in limits)
    if not (low <= value <= high and low < high):
        raise ValueError(
            f"The slider {name} runs from {low:g} to {high:g}. It must run upwards and include "
            f"the starting value, {value:g}."
        )
    step = given[0] if given else _step(low, high, value)
    if not 0 < step <= high - low:
        raise ValueError(f"The step of the slider {name} must be positive and fit in its range.")
    # Browsers count steps from the low end, which must therefore be whole steps from the value.
    low = value - step * math.floor((value - low) / step + 1e-9)
    high = value + step * math.floor((high - value) / step + 1e-9)
    places = 10 - math.floor(math.log10(step))  # keeps every step, and drops rounding error
    return value, round(low, places) + 0.0, round(high, places), step


def _step(low: float, high: float, value: float) -> float:
    """A round step, at most a hundredth of the range, that lands on the value if one can."""
    power = math.floor(math.log10((high - low) / 100))
    rounds = [float(f"{d}e{e}") for e in (power, power - 1) for d in (5, 2, 1)]
    rounds = [step for step in rounds if step <= (high - low) / 99]
    lands = (step for step in rounds if abs(math.remainder(value - low, step)) < 1e-6 * step)
    return next(lands, rounds[0])
