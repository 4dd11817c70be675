"""The curve that a Predict box asks a reader to sketch. The page draws it."""

import json
from html import escape

import numpy as np
from numpy.typing import ArrayLike

# Room above the curve when no limits are given, so that the axes do not tell where it peaks.
_HEADROOM = 1.5


class Sketch:
    """A curve for the reader to predict, as the value of a cell tagged ``sketch``.

    `x` and `y` are the true curve, with `x` increasing, and the labels should give their units.
    `ylim` is the lowest and highest value that the reader can draw. `colour` is that of the true
    curve, such as ``kl.colour("lion")``.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        xlabel: str,
        ylabel: str,
        ylim: tuple[float, float] | None = None,
        colour: str = "#2B8CCB",
    ) -> None:
        xs = np.asarray(x, dtype=float)
        ys = np.asarray(y, dtype=float)
        if xs.ndim != 1 or xs.shape != ys.shape or len(xs) < 2:
            raise ValueError("A sketch needs two lists of the same length: x and y.")
        if not (np.isfinite([xs, ys]).all() and (np.diff(xs) > 0).all()):
            raise ValueError("A sketch needs finite numbers, with x increasing.")
        low, high = ylim or (_HEADROOM * min(ys.min(), 0), _HEADROOM * max(ys.max(), 0) or 1)
        if not (low <= ys.min() and ys.max() <= high and low < high):
            raise ValueError(f"The curve runs from {ys.min():g} to {ys.max():g}: widen ylim.")
        self._data = {
            "x": [float(f"{value:.9g}") for value in xs],
            "y": [float(f"{value:.5g}") for value in ys],
            "xlabel": xlabel,
            "ylabel": ylabel,
            "ylim": [float(low), float(high)],
            "colour": colour,
        }

    def __repr__(self) -> str:
        return f"Sketch of {self._data['ylabel']} against {self._data['xlabel']}"

    def _repr_html_(self) -> str:
        data = escape(json.dumps(self._data, separators=(",", ":")))
        return f'<div class="kl-curve" data-curve="{data}">{escape(repr(self))}</div>'
