"""A two-species model's phase plane, redrawn as its parameters move."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...analysis.nullclines import Window
from ...analysis.stability import equilibria
from ...figures.plots import time_axis
from ...figures.style import looks
from ...model import Model, number, require_known, require_model, t, values_of, varied
from ..controls import Control, Sliders, controls, model_controls
from ..view import View, model_call
from ..widget import Explorer
from .plane import Plane
from .portrait import in_words, remarks, run_of, window_for

FRAMES = 100  # the places at which JupyterLab's play button shows the dot


def explore_phase(
    model: Model,
    sliders: Sliders | None = None,
    *,
    years: float = 20,
    limits: Mapping[Any, Sequence[float]] | None = None,
    starts: Sequence[Mapping[Any, float]] = (),
    switches: Iterable[Any] = (),
) -> Explorer:
    """Show a two-species model's arrows, nullclines and equilibria, with a run and sliders.

    On the web page, a click or the keyboard starts a run anywhere in the plane. In JupyterLab, two
    more sliders set the start. In both, a play button moves a dot along the run.

    Parameters
    ----------
    model
        A model of two species whose rates do not depend on time. The first goes across.
    sliders, switches
        As for `explore`.
    years
        The length of each run, in the model's unit of time.
    limits
        The window, for either species or both: ``{"lion": (0, 1)}``. By default it follows the
        runs and the equilibria near them.
    starts
        Changes to the starting state, one dictionary for each further run.
    """
    require_model(model)
    _require_plane(model)
    if not isinstance(limits or {}, Mapping):
        raise TypeError(f"Give limits by species, such as {{{model.species[0]!r}: (0, 10)}}.")
    window = {str(name): _limit(model, str(name), pair) for name, pair in (limits or {}).items()}
    starts = starts or []
    if not isinstance(starts, Sequence) or not all(isinstance(s, Mapping) for s in starts):
        raise TypeError(f"Give starts as a list, such as [{{{model.species[0]!r}: 2}}].")
    others = []
    for start in starts:
        checked = model.with_start(**{str(name): value for name, value in start.items()}).start
        others.append({str(name): checked[str(name)] for name in start})
    chosen = model_controls(model, sliders, switches)
    return Explorer(PhaseView(model, chosen, time_axis(None, years, None)[1], window, others))


def _require_plane(model: Model) -> None:
    if len(model.species) != 2:
        raise ValueError(
            f"A phase plane needs two species, but this model has {len(model.species)}. "
            "kl.explore shows a model of any size."
        )
    if any(rate.has(t) for rate in model.rates.values()):
        raise ValueError(
            "This model's rates depend on time, so its arrows never stand still. Use kl.explore, "
            "or for a seasonal model kl.explore_phase(kl.yearly_average(model))."
        )


def _limit(model: Model, name: str, pair: Any) -> tuple[float, float]:
    require_known(name, model.species, "species")
    if not isinstance(pair, Sequence) or len(pair) != 2:
        raise ValueError(f"Give the limits of {name} as (lowest, highest).")
    low, high = (number(each, f"A limit of {name}") for each in pair)
    if low >= high:
        raise ValueError(f"The limits of {name} must run upwards, but they are {low:g}, {high:g}.")
    if low < 0 and name not in model.signed:
        raise ValueError(
            f"{name} is a population, so its limits start at 0 or more. If it may be negative, "
            f"make the model with signed=[{name!r}]."
        )
    return low, high


class PhaseView:
    """The plane on the left, and the run against time on the right."""

    def __init__(
        self,
        model: Model,
        controls: Sequence[Control],
        times: np.ndarray,
        limits: Mapping[str, tuple[float, float]],
        starts: Sequence[Mapping[str, float]],
    ) -> None:
        self.model, self.controls, self.times = model, controls, times
        self.limits, self.starts = limits, starts
        across, up = model.species
        self.description = (
            f"The phase plane of {across} and {up}, with arrows, nullclines, equilibria and a run, "
            "beside the same run against time."
        )
        self.python = model_call(model, controls)
        self._plane = Plane(model, times)
        self._usual: Window | None = None
        self._usual = self._show(model)
        end = float(times[-1])
        player = Control(t.name, "play the run", 0, 0, end, end / FRAMES, is_player=True)
        self.notebook_controls = [*self._start_sliders(self._usual), player]

    def _show(self, model: Model) -> Window:
        runs = [run_of(model.with_start(**start), self.times) for start in [{}, *self.starts]]
        paths, found = [run.curves for run in runs], equilibria(model)
        window = window_for(model, runs, found, self.limits, self._usual)
        self._plane.show(model, window, paths, found)
        self._shown = values_of(model)
        self._text = " ".join(in_words(found, window) + remarks(runs, self.times, window))
        return window

    def _start_sliders(self, window: Window) -> list[Control]:
        start, taken = self.model.start, {control.name for control in self.controls}
        ranges = {
            name: (min(low, start[name]), max(high, start[name]))
            for name, (low, high) in zip(self.model.species, window, strict=True)
            if name not in taken
        }
        return controls(ranges, start, dict.fromkeys(ranges, "at the start"))

    def edited(self, model: Model, controls: Sequence[Control]) -> View:
        _require_plane(model)

        def allows(name: str, value: float) -> bool:
            return name in model.species and (value >= 0 or name in model.signed)

        limits = {name: pair for name, pair in self.limits.items() if allows(name, pair[0])}
        starts = [start for start in self.starts if all(map(allows, start, start.values()))]
        return PhaseView(model, controls, self.times, limits, starts)

    def draw(self, values: Mapping[str, float]) -> tuple[bytes, str]:
        """The figure as a PNG, and its equilibria in words."""
        model = varied(self.model, {k: value for k, value in values.items() if k != t.name})
        if values_of(model) != self._shown:  # while it plays, only the dot moves
            self._show(model)
        return self._plane.png(values.get(t.name, 0)), self._text

    def for_page(self) -> dict[str, Any]:
        """The model as text, and what ``web/phase/phase-view.js`` cannot work out from it."""
        return {
            "kind": "phase",
            "text": self.model.to_text(),
            "years": self.times[-1],
            "points": len(self.times),
            "limits": list(self.limits.items()),
            "starts": [list(start.items()) for start in self.starts],
            "colours": [look["color"] for look in looks(self.model.species).values()],
        }
