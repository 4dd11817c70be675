"""What the figures are told about a course's species and tables. It starts empty."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

# The species that keep one colour and marker in every figure, each with its place in the palette.
PALETTE_PLACES: dict[str, int] = {}
# SVG files in which each group is the drawing of the species that it is named after.
DRAWINGS: list[Path] = []
# Tables that a copied program need not spell out: the Python that loads each, and its loader.
TABLES: dict[str, Callable[[], Any]] = {}
