"""A map of the error over two values, on which a search goes downhill from the reader's guess."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..calibration.misfit import Misfit
from ..calibration.scoring import counted, origin_of
from ..calibration.searching import descend
from ..figures.plots import draw_counts, label_time, population_label, time_label
from ..figures.style import literal, looks, styled
from ..model import Model, columns_of
from ..solver.ensemble.ensembles import observe_many
from ..solver.simulation import observe
from .controls import Control, Sliders, model_controls
from .page import data_url
from .setting import Setting
from .view import Template, model_call
from .widget import Explorer

POINTS = 80  # along each side of the map
BANDS = 32  # of colour, evenly spaced in the log of the error
TOP = 12  # errors over so many times the lowest share the last colour


def explore_error(model: Model, sliders: Sliders, data: pd.DataFrame) -> Explorer:
    """Show the RMSE over the ranges of two sliders, and a search from the sliders' values."""
    controls = model_controls(model, sliders)
    if len(controls) != 2:
        raise ValueError('A map needs two sliders, such as {"r": (0.1, 1), "K": (5, 20)}.')
    origin = origin_of(data, None, model)
    counts = counted(model, data).sort_index()
    names = tuple(control.name for control in controls)
    elapsed = counts.set_axis(counts.index - origin)
    at_least = np.zeros(counts.shape, dtype=bool)
    spreads = np.ones(counts.shape)
    rows = data.index.to_numpy() - origin
    misfit = Misfit(model, names, elapsed, at_least, log=False, spreads=spreads, rows=rows)
    description = f"A map of the error over {' and '.join(names)}, with a search's path."
    setting = Setting(data, t0=origin)
    return Explorer(ErrorMap(misfit, setting, controls, description, model_call(model, controls)))


@dataclass
class ErrorMap:
    """The map, the path of a search on it, and the run at which the search ends."""

    misfit: Misfit
    setting: Setting
    controls: Sequence[Control]
    description: str
    python: Template

    @cached_property
    def grid(self) -> np.ndarray:
        """The two values and then the RMSE, each at every point of the map."""
        misfit = self.misfit
        x, y = np.meshgrid(*(np.linspace(each.low, each.high, POINTS) for each in self.controls))
        values = np.column_stack([x.ravel(), y.ravel()])
        samples = pd.DataFrame(values, columns=misfit.names)
        runs = observe_many(misfit.model, samples, misfit.times, misfit.rows).states
        rmse = np.sqrt((misfit.errors(values, runs) ** 2).mean(axis=1))
        return np.array([x, y, rmse.reshape(x.shape)])

    def _paint(self, ax: Axes) -> None:
        levels = np.nanmin(self.grid[2]) * np.geomspace(1, TOP, BANDS)
        norm = LogNorm(levels[0], 2 * levels[-1])  # short of yellow, on which a white path is lost
        heights = np.minimum(self.grid[2], levels[-1])
        ax.contourf(*self.grid[:2], heights, levels, norm=norm, cmap="viridis")

    def path(self, guess: np.ndarray) -> np.ndarray:
        """A row for the guess and for each step downhill: the two values and the RMSE."""
        steps = [[*guess, np.sqrt(np.mean(self.misfit(guess) ** 2))]]

        def errors(values: np.ndarray) -> np.ndarray:
            found = self.misfit(values)
            if (rmse := np.sqrt(np.mean(found**2))) < 0.999 * steps[-1][2]:
                steps.append([*values, rmse])
            return found

        end = descend(errors, guess, np.array([(x.low, x.high) for x in self.controls]).T)
        return np.array([*steps, [*end.values, np.sqrt(end.cost / self.misfit.scored.sum())]])

    @styled()
    def draw(self, values: Mapping[str, float]) -> tuple[bytes, str]:
        """The figure as a PNG, and where the search began and ended."""
        names = self.misfit.names
        path = self.path(np.array([values[name] for name in names]))
        figure = Figure(figsize=(8, 3.8), dpi=100)
        left, right = figure.subplots(1, 2)
        self._paint(left)
        left.plot(*path[:, :2].T, ".-", color="white", linewidth=1.2)
        left.plot(*path[0, :2], "o", color="#D55E00", markeredgecolor="white", markersize=10)
        left.set(xlabel=literal(names[0]), ylabel=literal(names[1]), title="Darker is better")
        text = "The model does not run from this guess."
        if np.isfinite(path[-1, 2]):
            self._draw_run(right, self.misfit.model_at(path[-1, :2]))
            end = ", ".join(f"{n} = {value:.3g}" for n, value in zip(names, path[-1], strict=False))
            text = f"From RMSE {path[0, 2]:.3g}, the search ends at {end}: RMSE {path[-1, 2]:.3g}."
        return _png(figure), text

    def _draw_run(self, ax: Axes, model: Model) -> None:
        origin, times = self.setting.axis
        states = observe(model, times, rows=self.setting.rows).states
        run = pd.DataFrame(states, origin + times, columns_of(model))
        names = list(self.misfit.counts)
        for name, look in looks(names).items():
            ax.plot(run[name], color=look["color"], label=literal(name))
            draw_counts(ax, self.setting.data, name, look)
        label_time(ax, origin, times[-1], model, self.setting.data)
        ax.set(ylabel=population_label(names, " ", model, self.setting.data), ylim=(0, None))
        ax.legend()

    def for_page(self) -> dict[str, Any]:
        """The bare map as a picture, and the model and counts on which the page searches."""
        figure = Figure(figsize=(5, 5), dpi=100, constrained_layout=False)
        self._paint(figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[]))
        return {
            "kind": "error-map",
            "map": data_url(_png(figure)),
            "run": self.setting.for_page(self.misfit.model),
            "xlabel": time_label(self.setting.axis[0], self.misfit.model, self.setting.data),
            "looks": looks(self.misfit.counts),
        }


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()
