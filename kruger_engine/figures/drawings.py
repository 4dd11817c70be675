"""Put a registered drawing of a species into a figure."""

import re
from functools import cache
from pathlib import Path as File
from xml.etree import ElementTree

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ..registry import DRAWINGS

WIDTH = 200  # of the box in which each species is drawn
HEIGHT = 160
_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "C": Path.CURVE4, "Z": Path.CLOSEPOLY}


def add_drawing(ax: Axes, name: str, centre: complex, width: float, faces_left: bool) -> bool:
    """Draw a species, and say whether there is a drawing of it."""
    shapes = [shape for file in DRAWINGS for shape in _drawings(file).get(name.lower(), [])]
    scale = width / WIDTH
    centred = Affine2D().translate(-WIDTH / 2, -HEIGHT / 2)
    sized = centred.scale(-scale if faces_left else scale, -scale)
    place = sized.translate(centre.real, centre.imag)
    outline = None  # the shape within which any markings stay
    for shape in shapes:
        patch = PathPatch(
            _path(shape["d"]).transformed(place),
            facecolor=shape["fill"],
            edgecolor=shape.get("stroke", "none"),
            linewidth=0.5,
            zorder=4,
        )
        ax.add_patch(patch)
        if "stroke" in shape:
            outline = patch
        if "clip-path" in shape:
            patch.set_clip_path(outline)
    return bool(shapes)


@cache
def _drawings(file: File) -> dict[str, list[dict[str, str]]]:
    groups = ElementTree.parse(file).findall("{*}g")
    return {group.attrib["id"]: [shape.attrib for shape in group] for group in groups}


def _path(outline: str) -> Path:
    """An SVG path, which may use only the absolute commands M, L, C and Z."""
    points = []
    codes = []
    for command, numbers in re.findall(r"([A-Za-z])([^A-Za-z]*)", outline):
        for pair in numbers.split() or ["0,0"]:
            points.append(pair.split(","))
            codes.append(_CODES[command])
    return Path(np.array(points, dtype=float), codes)
