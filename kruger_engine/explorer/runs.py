"""A model's run, redrawn as its parameters move."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..calibration.diagnostics import in_words
from ..calibration.scoring import counted, origin_of, root_mean_square
from ..census.matching import matched
from ..figures.plots import phase_species
from ..model import Model, columns_of, require_model, varied
from ..model.units import score_unit, units_of, warn_of_other_units
from ..solver.simulation import observe
from .controls import LARGEST_IN_FULL, Control, Sliders, model_controls
from .run_figure import RunFigure
from .setting import Setting
from .view import View, model_call
from .widget import Explorer


def explore(
    model: Model,
    sliders: Sliders | None = None,
    *,
    data: pd.DataFrame | None = None,
    years: float | None = None,
    between: tuple[float, float] | None = None,
    t0: float | None = None,
    phase: Sequence[Any] | None = None,
    switches: Iterable[Any] = (),
) -> Explorer:
    """Show a model's run with sliders. The run at the starting settings stays as a faint line.

    *Edit the equations* opens the model as text, in JupyterLab and on the site.

    Parameters
    ----------
    sliders
        Names of parameters, or of species for their starting populations. A dictionary also sets
        ranges: ``{"crop": (0, 0.12)}``, or with a step ``{"crop": (0, 0.12, 0.001)}``.
        By default, every parameter or, if there are none, every species.
    data, years, t0
        As for `plot_run`.
    between
        The first and last year of the census on which the error is scored, as for `rmse`.
    phase
        The two species of the phase view. By default, the first two.
    switches
        Names of parameters that are 1 for on and 0 for off. Each gets a check box, not a slider.
    """
    require_model(model)
    controls = model_controls(model, sliders, switches)
    if data is not None:
        data = matched(data, model)
        t0 = origin_of(data, t0, model)
        counted(model, data, between, t0)
        warn_of_other_units(model, data)
    names = () if phase is None else tuple(phase_species(model, phase, (2,)))
    return Explorer(RunView(model, controls, Setting(data, years, between, t0, names)))


def compact(model: Model, sliders: Sliders, **setting: Any) -> Explorer:
    """As `explore`, with only the run against time, its score, the sliders and Fit."""
    controls = model_controls(model, sliders)
    return Explorer(RunView(model, controls, Setting(**setting, compact=True)))


def run_spec(model: Model, **setting: Any) -> dict[str, Any]:
    """What the page needs for a figure with a slider for every number. Nothing is run."""
    shown = Setting(**setting)
    return {**shown.for_page(model), "description": shown.description(model)}


class RunView:
    """A model's run in a setting. The run of `original`, by default the same model, is faint."""

    def __init__(
        self, model: Model, controls: list[Control], setting: Setting, original: Model | None = None
    ) -> None:
        self.model = model
        self.controls: Sequence[Control] = controls
        self.setting = setting
        self.origin, self.times = setting.axis
        self.python = model_call(model, controls)
        self.description = setting.description(model, [control.name for control in controls])
        self.counts = None  # those that are scored, if the model has any
        if setting.data is not None and any(name in setting.data for name in columns_of(model)):
            self.counts = counted(model, setting.data, setting.between, setting.t0)
        self._figure = RunFigure(model, original or model, setting)

    def edited(self, model: Model, controls: Sequence[Control]) -> View:
        """The figure of an edited model, over the run of this one."""
        return RunView(model, [*controls], self.setting, self.model)

    def draw(self, values: Mapping[str, float]) -> tuple[bytes, str]:
        """The figure as a PNG, and the error score, extinctions and cautions in words."""
        censuses = [] if self.counts is None else self.counts.index - self.origin
        model = self.model
        try:
            model = varied(model, values)
            run = observe(model, np.concatenate([self.times, censuses]), rows=self.setting.rows)
        except ValueError as error:
            nothing = pd.DataFrame(np.nan, self.times, columns_of(model))
            return self._figure.png(model, nothing), str(error)
        whole = pd.DataFrame(run.states, columns=columns_of(model))
        ends = [
            f"The {name} population reaches zero at t = {time:.2f}."
            for name, time in run.extinctions.items()
        ]
        text = " ".join([*self._score(whole.iloc[len(self.times) :]), *ends, *run.cautions])
        return self._figure.png(model, whole.iloc[: len(self.times)]), text

    def _score(self, at_censuses: pd.DataFrame) -> list[str]:
        data = self.setting.data
        counts = self.counts
        if counts is None:
            return [] if data is None else ["No score: no species is named after a column of data."]
        rmse = root_mean_square(counts - at_censuses[counts.columns].to_numpy())
        years = counts.dropna(how="all").index
        number = f"{rmse:.3f}" if 0.1 <= rmse < LARGEST_IN_FULL else f"{rmse:.3g}"
        score = f"{number} {score_unit(self.model, data, counts.columns)}".strip()
        names = [name for name in counts if counts[name].notna().any()]
        if len(names) < len(self.setting.counted_names):
            score += f", for {in_words(names)} only"
        clashes = [
            f"The data are in {word}, but the model is in {self.model.units[kind]}."
            for kind, word in units_of(self.model, data)._asdict().items()
            if word != self.model.units[kind]
        ]
        return [f"RMSE, {years.min():g} to {years.max():g}: {score}.", *clashes]

    def for_page(self) -> dict[str, Any]:
        return self.setting.for_page(self.model)
