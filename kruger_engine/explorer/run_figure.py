"""A run's picture: populations against time on the left, and against each other on the right."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..analysis.stability import coexisting
from ..figures.plots import draw_counts, label_time, panels, population_label
from ..figures.style import literal, looks, styled
from ..model import Model, columns_of, t
from ..solver.simulation import observe
from .canvas import Canvas, extent, limits
from .setting import Setting
from .trail import arrowheads, without_seasons

INK = "#444444"
STAR = "#CC79A7"
# With more, the search for an equilibrium is too slow for a slider. Each sign triples it.
MOST_SPECIES = 10
MOST_SIGNED = 3


class RunFigure:
    """Axes laid out for `model`, with the counts, and the run of `original` as faint lines."""

    @styled()
    def __init__(self, model: Model, original: Model, setting: Setting) -> None:
        """Draw all that stays still. Raises ValueError if the model cannot be run."""
        self.model = model
        self.original = original
        self.setting = setting
        self.origin, self.times = setting.axis
        self.phase = setting.phase_of(model)
        own = self._run(model)
        self._reference = own if model is original else self._run(original)
        # This run sets the panels and their scales. The author's species keep theirs.
        self.typical = pd.DataFrame({name: self._reference.get(name, own[name]) for name in own})
        self._known = pd.concat([self.typical, setting.data])[list(own)].astype(float)
        self.groups = panels([self.typical])
        figure = Figure(figsize=(8, 4), dpi=100, constrained_layout=False)
        grid = figure.add_gridspec(
            len(self.groups),
            2 if self.phase else 1,
            height_ratios=[2, 1][: len(self.groups)],
            width_ratios=[2, 1] if self.phase else [1],
        )
        grid.update(left=0.115, right=0.98, top=0.87, bottom=0.12, wspace=0.27, hspace=0.1)
        self._axes = [figure.add_subplot(grid[row, 0]) for row in range(len(self.groups))]
        self._lines: dict[str, Line2D] = {}
        for ax, group in zip(self._axes, self.groups, strict=True):
            self._lines |= self._lay_out_panel(ax, group)
        figure.legend(handles=list(self._lines.values()), ncols=6, loc="upper center")
        if self.phase:
            self._lay_out_plane(figure.add_subplot(grid[:, 1]))
        self._canvas = Canvas(figure)

    def _run(self, model: Model) -> pd.DataFrame:
        run = observe(model, self.times, rows=self.setting.rows)
        return pd.DataFrame(run.states, columns=columns_of(model))

    def _lay_out_panel(self, ax: Axes, group: Sequence[str]) -> dict[str, Line2D]:
        years = self.origin + self.times
        look = looks(dict.fromkeys([*columns_of(self.original), *columns_of(self.model)]))
        lines = {}
        for name in group:
            colour = look[name]["color"]
            if name in self._reference:
                ax.plot(years, self._reference[name], color=colour, alpha=0.3, linewidth=1.2)
            (lines[name],) = ax.plot(
                years, self.typical[name], color=colour, animated=True, label=literal(name)
            )
            draw_counts(ax, self.setting.data, name, look[name])
        label_time(ax, self.origin, self.times[-1], self.model, self.setting.data)
        ax.set_ylabel(population_label(group, "\n", self.model, self.setting.data))
        ax.label_outer()
        return lines

    def _lay_out_plane(self, ax: Axes) -> None:
        self._plane = ax
        if all(name in self._reference for name in self.phase):
            path, _ = self._trail(self.original, self._reference)
            ax.plot(*path.T, color=INK, alpha=0.3, linewidth=1)
        (self._path,) = ax.plot([], "o-", markevery=[0], color=INK, linewidth=1.1, animated=True)
        (self._arrows,) = ax.plot([], color=INK, linewidth=1.4, animated=True)
        (self._star,) = ax.plot([], "*", color=STAR, markersize=12, animated=True)
        self._caption = ax.text(
            0.5, 1.02, "", transform=ax.transAxes, ha="center", fontsize=9, animated=True
        )
        ax.set_xlabel(population_label(self.phase[:1], " ", self.model, self.setting.data))
        ax.set_ylabel(population_label(self.phase[1:], " ", self.model, self.setting.data))

    def png(self, model: Model, run: pd.DataFrame) -> bytes:
        """The figure with this run of the model, whose numbers may have changed."""
        for ax, group in zip(self._axes, self.groups, strict=True):
            ax.set_ylim(self._span(run, group))
        for name, line in self._lines.items():
            line.set_ydata(run[name].to_numpy())
        if self.phase:
            self._draw_plane(model, run)
        return self._canvas.png()

    def _draw_plane(self, model: Model, run: pd.DataFrame) -> None:
        path, season = self._trail(model, run)
        to_screen = self._plane.transData
        xlim, ylim = (self._span(run, [name]) for name in self.phase)
        self._plane.set(xlim=xlim, ylim=ylim)
        self._path.set_data(*path.T)
        arrows = arrowheads(to_screen.transform(path))
        self._arrows.set_data(*to_screen.inverted().transform(arrows).T)
        is_small = len(model.species) <= MOST_SPECIES and len(model.signed) <= MOST_SIGNED
        is_sought = is_small and not _depends_on_time(model)
        points = [each.state[self.phase] for each in coexisting(model)] if is_sought else []
        x, y = np.reshape(points, (-1, 2)).T
        self._star.set_data(x, y)
        notes = [f"averaged over a {season}", "● start"] if season else ["● start"]
        if ((xlim[0] <= x) & (x <= xlim[1]) & (ylim[0] <= y) & (y <= ylim[1])).any():
            notes.append("★ equilibrium")
        self._caption.set_text(", ".join(notes))

    def _trail(self, model: Model, run: pd.DataFrame) -> tuple[np.ndarray, str]:
        path = run[self.phase].to_numpy()
        if _depends_on_time(model):
            return without_seasons(path, self.times[-1], model.units["time"])
        return path, ""

    def _span(self, run: pd.DataFrame, names: Sequence[str]) -> tuple[float, float]:
        return limits(extent(self._known[list(names)].to_numpy()), run[list(names)].to_numpy())


def _depends_on_time(model: Model) -> bool:
    return any(rate.has(t) for rate in model.rates.values())
