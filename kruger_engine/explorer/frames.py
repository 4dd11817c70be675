"""Any figure, drawn in advance for every setting of its sliders."""

import io
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from ..figures.style import styled
from ..model import number, require_known
from .canvas import compact
from .controls import Control
from .page import data_url
from .view import Template, call
from .widget import Explorer

MOST_FRAMES = 200


def explore_frames(
    draw: Callable[..., Figure],
    sliders: Mapping[str, Sequence[float]],
    description: str,
    *,
    start: Mapping[str, float] | None = None,
    labels: Mapping[str, str] | None = None,
) -> Explorer:
    """Show any matplotlib figure with sliders, by drawing every combination of settings first.

    Parameters
    ----------
    draw
        Takes one keyword argument per slider, and returns a figure.
    sliders
        The values that each slider offers, by name. At most 200 combinations.
    description
        What the figure shows, for readers who cannot see it.
    start
        The values to start at. By default, the first of each.
    labels
        What each slider means.
    """
    start = start or {}
    chosen = []
    for name in start:
        require_known(name, sliders, "slider")
    for name, values in sliders.items():
        options = tuple(number(value, f"Each value of the slider {name}") for value in values)
        if len(set(options)) < max(2, len(options)):
            raise ValueError(f"The slider {name} needs two or more values, all different.")
        value = start.get(name, options[0])
        if value not in options:
            raise ValueError(f"The slider {name} cannot start at {value}: it is not on offer.")
        label = (labels or {}).get(name, "")
        span = min(options), max(options)
        chosen.append(Control(name, label, float(value), *span, 1, options=options))
    if (count := math.prod(len(control.options) for control in chosen)) > MOST_FRAMES:
        raise ValueError(f"That is {count} figures. Offer fewer values, {MOST_FRAMES} in all.")
    frames = {
        tuple(map(float, setting)): _picture(draw, dict(zip(sliders, setting, strict=True)))
        for setting in product(*sliders.values())
    }
    return Explorer(FrameView(frames, chosen, description, call("dict", chosen)))


@dataclass
class FrameView:
    """A PNG for every combination of the controls' options, the last control varying fastest."""

    frames: Mapping[tuple[float, ...], bytes]
    controls: Sequence[Control]
    description: str
    python: Template

    def draw(self, values: Mapping[str, float]) -> tuple[bytes, str]:
        return self.frames[tuple(values[control.name] for control in self.controls)], ""

    def for_page(self) -> dict[str, Any]:
        return {"kind": "frames", "frames": [data_url(png) for png in self.frames.values()]}


@styled()
def _picture(draw: Callable[..., Figure], setting: Mapping[str, float]) -> bytes:
    figure = draw(**setting)
    if not isinstance(figure, Figure):
        raise TypeError("draw must return its figure: end it with `return fig`.")
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=90, pil_kwargs={"compress_level": 0})
    plt.close(figure)
    return compact(full.getvalue())
