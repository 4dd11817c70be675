"""The graph of a formula, redrawn as its parameters move."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..figures.style import LINES, literal, styled
from ..model import Model, expression, number, t
from ..solver.observation import evaluate
from .canvas import Canvas, extent, limits
from .controls import Control, Sliders, controls
from .view import call
from .widget import Explorer

# The styles of LINES, as SVG writes them.
_DASHES = ("none", "7 3", "2 3", "12 3 2 3", "12 2 2 2 2 2", "16 6")


def explore_curves(
    curves: Mapping[str, Any],
    over: tuple[Any, float, float],
    params: Mapping[str, float],
    sliders: Sliders | None = None,
    *,
    xlabel: str = "",
    ylabel: str = "",
    labels: Mapping[str, str] | None = None,
) -> Explorer:
    """Show the graphs of formulas, with sliders for their parameters.

    Parameters
    ----------
    curves
        SymPy expressions, by the label each has in the legend.
    over
        The symbol on the horizontal axis, and its range: ``(x, 0, 12)``.
    params
        A value for every other symbol, by name.
    sliders
        As for `explore`. By default, every parameter.
    xlabel, ylabel
        The labels of the axes.
    labels
        What each parameter means, shown beside its slider.
    """
    if not isinstance(curves, Mapping) or not curves:
        raise ValueError('Give the curves as a dictionary, such as {"type I": a * x}.')
    if len(over) != 3 or not number(over[1], "over") < number(over[2], "over"):
        raise ValueError("Give over as (symbol, lowest, highest), such as (x, 0, 12).")
    variable = expression(over[0], "The first item of over")
    # As the rates of a model in which the variable is time, the formulas are checked and compiled
    # like any others.
    rates = {
        f"curve {i}": expression(formula, f"The curve {label}").xreplace({variable: t})
        for i, (label, formula) in enumerate(curves.items())
    }
    if variable != t and any(expression(formula, "").has(t) for formula in curves.values()):
        raise ValueError(f"The curves depend on time t as well as on {variable}. Fix t with subs.")
    formulas = Model(rates, params, dict.fromkeys(rates, 0))
    chosen = controls(list(params) if sliders is None else sliders, formulas.params, labels or {})
    grid = np.linspace(over[1], over[2], 601)
    view = CurveView(formulas, list(curves), grid, chosen, xlabel or str(variable), ylabel)
    return Explorer(view)


@dataclass
class CurveView:
    """Several curves on one pair of axes."""

    formulas: Model
    names: Sequence[str]
    grid: np.ndarray
    controls: Sequence[Control]
    xlabel: str
    ylabel: str

    @styled()
    def __post_init__(self) -> None:
        self.python = call("dict", self.controls)
        self.description = (
            f"{', '.join(map(str, self.names))}: {self.ylabel or 'value'} against {self.xlabel}, "
            f"with sliders for {', '.join(control.name for control in self.controls)}."
        )
        self._reference = self.heights({})
        figure = Figure(figsize=(8, 3.8), dpi=100, constrained_layout=False)
        figure.subplots_adjust(left=0.1, right=0.97, top=0.9, bottom=0.13)
        ax = figure.add_subplot()
        for name, heights, style in zip(self.names, self._reference, cycle(LINES)):
            (line,) = ax.plot(self.grid, heights, ls=style, animated=True, label=literal(name))
            ax.plot(self.grid, heights, ls=style, color=line.get_color(), alpha=0.3, linewidth=1.2)
        ax.set(xlabel=literal(self.xlabel), ylabel=literal(self.ylabel), xlim=self.grid[[0, -1]])
        self._lines = ax.lines[::2]
        figure.legend(ncols=4, loc="upper center", handles=self._lines)
        self._canvas = Canvas(figure)

    def heights(self, values: Mapping[str, float]) -> np.ndarray:
        """A row per curve, with NaN where it has no finite value."""
        model = self.formulas.with_params(**values)
        rows = evaluate(model, model.rates, self.grid, model.start.values(), model.params)
        result = np.array([np.broadcast_to(row, self.grid.shape) for row in rows], dtype=float)
        return np.where(np.isfinite(result), result, np.nan)

    def draw(self, values: Mapping[str, float]) -> tuple[bytes, str]:
        heights = self.heights(values)
        for line, row in zip(self._lines, heights, strict=True):
            line.set_ydata(row)
        self._canvas.figure.axes[0].set_ylim(limits(extent(self._reference), heights))
        return self._canvas.png(), ""

    def for_page(self) -> dict[str, Any]:
        """The formulas as text, and the look of each curve."""
        # A black curve would vanish in dark mode, so it takes the colour of the text.
        colours = [str(line.get_color()).replace("#222222", "currentColor") for line in self._lines]
        bottom, top = extent(self._reference)
        return {
            "kind": "curves",
            "formulas": self.formulas.to_text(),
            "grid": (self.grid[0], self.grid[-1], len(self.grid)),
            "curves": [
                {"name": str(name), "colour": colour, "dashes": dashes}
                for name, colour, dashes in zip(self.names, colours, cycle(_DASHES))
            ],
            "xlabel": self.xlabel,
            "ylabel": self.ylabel,
            "bottom": bottom,
            "top": top,
        }
