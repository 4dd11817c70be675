"""Draw a phase portrait and its time plot with matplotlib, for JupyterLab and for print."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ...analysis.nullclines import Window, nullclines
from ...analysis.stability import Equilibrium
from ...figures.plots import label_time, population_label
from ...figures.style import literal, looks, styled
from ...model import Model
from ..canvas import Canvas
from .portrait import arrows, is_inside

INK = "#222222"
_RINGED_DOT = Path.make_compound_path(*(Path.circle(radius=r) for r in (1, 0.28, 0.12)))
# The marker of each kind of equilibrium, and its filling: solid if stable. Rarer kinds are "other".
MARKS: dict[str, tuple[Any, str]] = {
    "stable node": ("o", INK),
    "stable spiral": ("D", INK),
    "unstable node": ("o", "white"),
    "unstable spiral": ("D", "white"),
    "saddle": ("X", "white"),
    "centre": (_RINGED_DOT, "white"),
    "other": ("s", "#AAAAAA"),
}
# One arrow as a single stroke, pointing along the real axis, in shares of the window.
_ARROW = 0.024 * np.array([-1, 1, 0.3 + 0.4j, 1, 0.3 - 0.4j, np.nan])
_HEAD = 0.022 * np.array([-1 + 0.6j, 0, -1 - 0.6j, np.nan])
HEAD_AFTER = 0.12  # a run's arrowhead comes this far along it, in widths of the window


class Plane:
    """The figure. Everything that moves is a line, so that `Canvas` can redraw it quickly."""

    @styled()
    def __init__(self, model: Model, times: np.ndarray) -> None:
        self.times, self.path = times, np.full((2, len(times)), np.nan)
        figure = Figure(figsize=(8, 4.8), dpi=100, constrained_layout=False)
        grid = figure.add_gridspec(2, 2, width_ratios=[3, 2])
        grid.update(left=0.1, right=0.98, top=0.85, bottom=0.11, wspace=0.33, hspace=0.12)
        plane = self.plane = figure.add_subplot(grid[:, 0])
        self.panels = [figure.add_subplot(grid[row, 1]) for row in range(2)]
        plane.grid(False)
        plane.set_xlabel(population_label(model.species[:1], " ", model))
        plane.set_ylabel(population_label(model.species[1:], " ", model))
        self.field = _line(plane, color="#909090", lw=0.8, transform=plane.transAxes)
        self.zeros, self.curves, self.cursors = [], [], []
        for ax, (name, look) in zip(self.panels, looks(model.species).items(), strict=True):
            label = f"{literal(name)} nullcline"
            self.zeros.append(_line(plane, color=look["color"], lw=2.2, label=label, clip_on=False))
            self.curves.append(_line(ax, color=look["color"]))
            self.cursors.append(_line(ax, color=INK, lw=0.8, marker="o", markevery=[1]))
            ax.set_ylabel(population_label([name], "\n", model))
            label_time(ax, 0, times[-1], model)
        self.zeros[0].set_linewidth(4)  # so that it still shows where the second lies on it
        self.panels[0].set_xlabel("")
        self.panels[0].tick_params(labelbottom=False)
        self.others = _line(plane, color="#555555", lw=0.9)
        self.run = _line(plane, color=INK, lw=1.6)
        self.heads = _line(plane, color=INK, lw=1.4, transform=plane.transAxes)
        look = {"ls": "", "ms": 9, "mec": INK, "mew": 1.3, "clip_on": False}
        self.marks = {
            kind: _line(plane, marker=marker, mfc=filling, label=kind, **look)
            for kind, (marker, filling) in MARKS.items()
        }
        self.dot = _line(plane, marker="o", ms=7, mfc="#FFD92E", mec=INK)
        keys = [*self.zeros, *list(self.marks.values())[:-1]]
        legend = figure.legend(handles=keys, ncols=4, loc="upper center")
        for key in legend.get_lines():
            key.set_animated(False)
        self.canvas = Canvas(figure)

    def show(
        self, model: Model, window: Window, paths: list[np.ndarray], found: list[Equilibrium]
    ) -> None:
        """Move everything to where it is for this model. The first path is the main run."""
        self.plane.set(xlim=window[0], ylim=window[1])
        self.field.set_data(*_strokes(*arrows(model, window), _ARROW))
        for line, curve in zip(self.zeros, nullclines(model, window), strict=True):
            line.set_data(*curve)
        self.path, gap = paths[0], np.full((2, 1), np.nan)
        self.run.set_data(*self.path)
        self.others.set_data(*np.hstack([gap, *(p for path in paths[1:] for p in (path, gap))]))
        places, headings = np.transpose([_head_of(path, window) for path in paths])
        self.heads.set_data(*_strokes(places, headings, _HEAD))
        for i, values in enumerate(self.path):
            self.curves[i].set_data(self.times[: len(values)], values)
            self.panels[i].set_ylim(window[i])
        points: dict[str, list[np.ndarray]] = {kind: [] for kind in MARKS}
        for each in found:
            if is_inside(each.state.to_numpy(), window):
                points.get(each.kind, points["other"]).append(each.state.to_numpy())
        for kind, line in self.marks.items():
            line.set_data(*np.reshape(points[kind], (-1, 2)).T)

    def png(self, time: float) -> bytes:
        """The figure, with the dot where the run is at this time."""
        followed = self.times[: self.path.shape[1]]
        state = [np.interp(time, followed, values, right=np.nan) for values in self.path]
        self.dot.set_data(state[:1], state[1:])
        for ax, cursor, value in zip(self.panels, self.cursors, state, strict=True):
            low, high = ax.get_ylim()
            cursor.set_data([time] * 3, [low, value, high])
        return self.canvas.png()


def _line(ax: Axes, **look: Any) -> Line2D:
    return ax.plot([], [], animated=True, **look)[0]


def _strokes(places: np.ndarray, headings: np.ndarray, shape: np.ndarray) -> list[np.ndarray]:
    points = (places[:, None] + headings[:, None] * shape).ravel()
    return [points.real, points.imag]


def _head_of(path: np.ndarray, window: Window) -> tuple[complex, complex]:
    """The place and heading of a run's arrowhead. A run too short for one gives NaN."""
    low, high = np.transpose(window)[..., None]
    across, up = (path - low) / (high - low)
    points = across + 1j * up
    steps = np.diff(points)
    far = np.flatnonzero(np.cumsum(np.abs(steps)) > HEAD_AFTER)
    if not len(far):
        return complex(np.nan), complex(np.nan)
    return points[far[0] + 1], steps[far[0]] / abs(steps[far[0]])
