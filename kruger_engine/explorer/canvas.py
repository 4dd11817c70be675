"""Redraw a figure quickly, by keeping a picture of the parts that do not move."""

import io
import math
from collections.abc import Hashable

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


class Canvas:
    """A figure whose axes and labels are drawn once per choice of limits."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._agg = FigureCanvasAgg(figure)
        self._backgrounds: dict[Hashable, object] = {}

    def png(self) -> bytes:
        """The figure as it now is. Lines and texts that move must be marked as animated."""
        limits = tuple((ax.get_xlim(), ax.get_ylim()) for ax in self.figure.axes)
        if limits not in self._backgrounds:
            if len(self._backgrounds) > 30:
                self._backgrounds.clear()
            self._agg.draw()
            self._backgrounds[limits] = self._agg.copy_from_bbox(self.figure.bbox)
        self._agg.restore_region(self._backgrounds[limits])
        for ax in self.figure.axes:
            for artist in [*ax.lines, *ax.texts]:
                if artist.get_animated():
                    ax.draw_artist(artist)
        file = io.BytesIO()
        picture = Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB")
        picture.save(file, "png", compress_level=2)
        return file.getvalue()


def compact(png: bytes) -> bytes:
    """The picture with a small palette, which makes it a third of the size in a page."""
    file = io.BytesIO()
    picture = Image.open(io.BytesIO(png))
    if picture.mode == "P":
        return png
    picture.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(file, "png")
    return file.getvalue()


def limits(usual: tuple[float, float], values: np.ndarray) -> tuple[float, float]:
    """Limits that hold the values. They are the usual ones until the values leave those."""
    bottom, top = usual
    lowest, highest = extent(values, 1)
    return (
        -headroom(-bottom or top / 4, -lowest) if lowest < bottom else bottom,
        headroom(top or -bottom / 4, highest),
    )


def extent(values: np.ndarray, margin: float = 1.2) -> tuple[float, float]:
    """From below the lowest value to above the highest, with zero between and gaps ignored."""
    lowest = np.nanmin(values, initial=0)
    highest = np.nanmax(values, initial=0)
    return margin * float(lowest), margin * float(highest)


def headroom(usual: float, needed: float) -> float:
    """An axis limit: the usual one, enlarged in big steps so that it seldom changes."""
    usual = usual if usual > 0 else 1.0
    return usual * 1.5 ** math.ceil(math.log(needed / usual, 1.5)) if needed > usual else usual
