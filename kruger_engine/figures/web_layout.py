"""Where a web's species stand. Points are complex numbers, and a species' disc has radius 1."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from .effects import HARMS, HELPS, Effect

FEW = 4  # so many species stand in a ring with no tangle
GAP = 4.4  # between neighbours in a ring
TIGHT_GAP = 3.6  # in a large ring, or a row
ROW_GAP = 4.6

Places = dict[str, tuple[complex, float]]  # each one's centre, and the angle that faces outwards


def places(species: Sequence[str], arrows: Sequence[Effect]) -> Places:
    """A food chain stands in rows. Any other web is a ring, clockwise from the lower left."""
    count = len(species)
    if count > FEW and (rows := _rows(species, arrows)):
        return rows
    radius = (GAP if count <= 6 else TIGHT_GAP) / 2 / np.sin(np.pi / count) if count > 1 else 0
    angles = -np.pi / 2 - np.pi * (2 * np.arange(count) + 1) / count
    return {name: (radius * np.exp(1j * a), a) for name, a in zip(species, angles, strict=True)}


def _rows(species: Sequence[str], arrows: Sequence[Effect]) -> Places | None:
    """Each species above its food, or None if an arrow or a box would then cross a disc."""
    signs = {(e.source, e.target): e.sign for e in arrows if not e.is_outside}
    meals = {(a, b) for a, b in signs if signs[a, b] == HELPS and signs.get((b, a)) == HARMS}
    food = {eater: [name for name in species if (name, eater) in meals] for eater in species}
    levels: dict[str, int] = {}
    try:
        for name in TopologicalSorter(food).static_order():
            levels[name] = max((levels[each] + 1 for each in food[name]), default=0)
    except CycleError:
        return None
    top = max(levels.values())
    found = {}
    if not top or any(a != b and abs(levels[a] - levels[b]) != 1 for a, b in signs):
        return None
    with_boxes = {effect.target for effect in arrows if effect.is_outside}
    for name in species:
        row = [each for each in species if levels[each] == levels[name]]
        x = TIGHT_GAP * (row.index(name) - (len(row) - 1) / 2)
        if levels[name] in (0, top):
            angle = np.pi / 2 if levels[name] else -np.pi / 2
        elif name in with_boxes and name not in (row[0], row[-1]):
            return None
        else:
            angle = np.pi if x < 0 else 0
        found[name] = complex(x, ROW_GAP * levels[name]), angle
    return found
