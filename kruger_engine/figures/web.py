"""Draw who helps and who harms whom. Points are complex numbers; a species' disc has radius 1."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Polygon

from ..model import Model, require_model
from .drawings import add_drawing
from .effects import EITHER, HARMS, HELPS, VARIES, Effect, Ends, effects, terms_of
from .style import literal, looks, styled
from .web_layout import FEW, Places, places

INK = "#222222"
PALE = "#858585"
HALOS = {"new": "#FFD92E", "changed": "#E3CDF2"}
MEANINGS = {HELPS: "helps", HARMS: "harms", EITHER: "can do either", VARIES: "varies its rate"}
# The outline of each sign's head, with its tip at 0, pointing along the real axis.
HEADS = {
    HELPS: (0, -0.34 + 0.15j, -0.34 - 0.15j),
    HARMS: (0.2j, -0.08 + 0.2j, -0.08 - 0.2j, -0.2j),
    EITHER: (0, -0.2 + 0.14j, -0.4, -0.2 - 0.14j),
    VARIES: (0, -0.3 + 0.16j, -0.2, -0.3 - 0.16j),
}
LETTERS = 0.26  # the height of a species' name, at which ten letters fit its disc
CLEARANCE = 1.1  # from the centre of a disc to the end of an arrow
WIDEST = 5.2  # inches: a phone can still show the labels of a figure this wide
KEY = 0.65  # inches below the web, for its key
INCHES = 0.6  # the radius of a disc, while the figure has room


@styled()
def plot_web(model: Model, since: Model | None = None) -> Axes:
    """Draw who helps and who harms whom, as the model's rates have it. Returns the axes.

    An arrow shows what more of one species does to the growth of another, at any sizes of the
    populations. A loop shows what a species does to its own growth per head, as in crowding.
    A box is an outside input, such as a cull or a season.

    Parameters
    ----------
    since
        An earlier model. Whatever is new since then, or has another formula, is picked out.
    """
    require_model(model)
    arrows = [(effect, "") for effect in effects(model)]
    news = dict.fromkeys(model.species, "")
    if since is not None:
        require_model(since)
        arrows, news = compared(model, since)
    web = _Web(model.species, [effect for effect, _ in arrows])
    for name, look in looks(model.species).items():
        web.draw_species(name, look["color"], news[name])
    for effect, status in arrows:
        web.draw_effect(effect, status)
    web.draw_key(arrows, [*news.values()])
    return web.ax


def compared(model: Model, since: Model) -> tuple[list[tuple[Effect, str]], dict[str, str]]:
    """Each arrow and species with its status: "new", "changed", "gone" or "old"."""
    before = {effect.ends: effect for effect in effects(since)}
    arrows = []
    for effect in effects(model):
        old = before.pop(effect.ends, None)
        arrows.append((effect, "new" if old is None else "old" if old == effect else "changed"))
    for effect in before.values():
        if effect.target in model.rates and (effect.is_outside or effect.source in model.rates):
            arrows.append((effect, "gone"))
    shown = {effect.target for effect, status in arrows if status != "old"}

    def status_of(name: str) -> str:
        if name not in since.rates:
            return "new"
        now, then = (sp.Add(*terms_of(each.rates[name])) for each in (model, since))
        return "old" if name in shown or now == then else "changed"

    return arrows, {name: status_of(name) for name in model.species}


def _directions(spots: Places, arrows: Sequence[Effect]) -> dict[Ends, complex]:
    """The way from a species to each of its loops and boxes."""
    found = {}
    for name, (_, angle) in spots.items():
        own = [e.ends for e in arrows if e.target == name and (e.is_outside or e.source == name)]
        if len(own) > 2 and not own[0][2]:  # the loop goes in the middle
            own.insert(len(own) // 2, own.pop(0))
        turn = min(1.35, (4 if len(spots) <= FEW else 2.4) / max(len(own), 1))
        for k, ends in enumerate(own):
            found[ends] = np.exp(1j * (angle + turn * (k - (len(own) - 1) / 2)))
    return found


def _box(source: str, direction: complex) -> tuple[complex, complex]:
    """The way from a species to the middle of an input's box, and from there to a corner."""
    lines = _wrapped(source)
    size = complex(0.14 + 0.085 * max(map(len, lines)), 0.1 + 0.17 * len(lines))
    to_edge = 1 / max(abs(direction.real) / size.real, abs(direction.imag) / size.imag)
    return (2.15 + to_edge) * direction, size


class _Web:
    """A figure with room for the species, and for loops and boxes on their outer sides."""

    def __init__(self, species: Sequence[str], arrows: Sequence[Effect]) -> None:
        spots = places(species, arrows)
        self.centres = {name: centre for name, (centre, _) in spots.items()}
        self.directions = _directions(spots, arrows)
        self.ends = {effect.ends for effect in arrows}
        self.badges = [complex(np.inf)]  # the places of the signs so far
        corners = [c + reach for c in self.centres.values() for reach in (1.2 + 1.2j, -1.2 - 1.2j)]
        for (source, target, is_outside), way in self.directions.items():
            middle, size = _box(source, way) if is_outside else (1.45 * way, 0.75 + 0.75j)
            corners += [self.centres[target] + middle + r for r in (size + 0.15, -size - 0.15)]
        x, y = _xy(np.array(corners))
        # Many species get a larger figure, as their names could not be read in a small one.
        self.inches = max(min(INCHES, WIDEST / np.ptp(x)), 0.42)  # the radius of a disc
        height = self.inches * np.ptp(y) + KEY
        self.figure = plt.figure(figsize=(max(self.inches * np.ptp(x), 4), height), layout="none")
        self.ax = self.figure.add_axes((0, KEY / height, 1, 1 - KEY / height), aspect="equal")
        self.ax.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
        self.ax.set_axis_off()

    def _write(self, point: complex, text: str, height: float, **look: Any) -> None:
        size = height * self.inches * 72
        self.ax.text(point.real, point.imag, text, size=size, ha="center", va="center", **look)

    def draw_species(self, name: str, colour: str, status: str) -> None:
        centre = self.centres[name]
        xy = centre.real, centre.imag
        if status in HALOS:
            self.ax.add_patch(Circle(xy, 1.16, color=HALOS[status]))
        tint = tuple(0.92 + 0.08 * part for part in to_rgb(colour))
        self.ax.add_patch(Circle(xy, 1, facecolor=tint, edgecolor=colour, linewidth=1.5))
        if add_drawing(self.ax, name, centre + 0.24j, 1.36, faces_left=centre.real > 0.1):
            self._write(centre - 0.49j, literal(name), LETTERS, color=INK)
        else:
            lines = _wrapped(name)
            usual = LETTERS if len(name) > 3 else 2 * LETTERS  # a lone symbol may be larger
            height = min(usual, 2.9 / max(map(len, lines)), 1.2 / len(lines))
            self._write(centre, literal("\n".join(lines)), height, color=INK)

    def draw_effect(self, effect: Effect, status: str) -> None:
        path = self._path(effect)
        colour = PALE if status in ("old", "gone") else INK
        tip = path[-1]
        heading = (tip - path[-4]) / abs(tip - path[-4])
        head = tip + heading * np.array(HEADS[effect.sign])
        shaft = path[np.abs(path - tip) > (0.03 if effect.sign == HARMS else 0.18)]
        if status in HALOS:
            width = 0.3 * self.inches * 72
            halo = HALOS[status]
            self.ax.plot(*_xy(path), color=halo, lw=width, solid_capstyle="round", zorder=1)
        dashes = ":" if status == "gone" else "--" if effect.sign == EITHER else "-"
        self.ax.plot(*_xy(shaft), color=colour, linestyle=dashes, linewidth=1.6)
        self.ax.add_patch(Polygon(_xy(head).T, facecolor=colour, linewidth=0, zorder=3))
        badge = self._place_for_sign(path, effect.is_outside)
        self.badges.append(badge)
        disc = {"facecolor": "white", "edgecolor": colour, "linewidth": 1, "zorder": 5}
        self.ax.add_patch(Circle((badge.real, badge.imag), 0.19, **disc))
        self._write(badge, effect.sign, 0.3, color=colour, weight="bold", zorder=6)
        if effect.is_outside:
            box = {"boxstyle": "round,pad=0.35", "fc": HALOS.get(status, "#F2F2F2"), "ec": colour}
            text = literal("\n".join(_wrapped(effect.source)))
            offset, _ = _box(effect.source, self.directions[effect.ends])
            middle = self.centres[effect.target] + offset
            self._write(middle, text, 0.28, color=INK, bbox=box, zorder=6)

    def _place_for_sign(self, path: np.ndarray, is_outside: bool) -> complex:
        """The middle of a short arrow. On a long one, the first free place behind its head."""
        place = path[len(path) // (3 if is_outside else 2)]
        if abs(path[-1] - path[0]) > 3:
            free = np.abs(path[:, None] - self.badges).min(axis=1) > 0.5
            place = [place, *path[free & (np.abs(path - path[-1]) > 0.9)]][-1]
        return place

    def _path(self, effect: Effect) -> np.ndarray:
        end = self.centres[effect.target]
        along = np.linspace(0, 1, 120)
        if effect.is_outside:
            return end + self.directions[effect.ends] * (2.25 + (CLEARANCE - 2.25) * along)
        if effect.source == effect.target:
            ring = 1.42 + 0.52 * np.exp(2j * np.pi * (0.5 - along))
            return end + self.directions[effect.ends] * ring[np.abs(ring) > CLEARANCE]
        start = self.centres[effect.source]
        # Two arrows between the same pair bow away from each other.
        bow = 0.0
        if (effect.target, effect.source, False) in self.ends:
            bow = 0.42 if len(self.centres) <= FEW else 0.24
        sideways = 1j * (end - start) / abs(end - start)
        path = start + (end - start) * along + sideways * bow * 4 * along * (1 - along)
        return path[np.minimum(np.abs(path - start), np.abs(path - end)) > CLEARANCE]

    def draw_key(self, arrows: Sequence[tuple[Effect, str]], news: Sequence[str]) -> None:
        signs = {e.sign for e, _ in arrows}
        statuses = {*news, *(status for _, status in arrows)}
        meanings = [f"{sign} {meaning}" for sign, meaning in MEANINGS.items() if sign in signs]
        figure = self.figure
        text = "     ".join(meanings) or "No population affects any growth per head."
        figure.text(0.5, 0.38 / figure.get_figheight(), text, size=11, color=INK, ha="center")
        keys: list[Artist] = [Patch(color=c, label=s) for s, c in HALOS.items() if s in statuses]
        if "gone" in statuses:
            keys.append(Line2D([], [], color=PALE, linestyle=":", label="gone"))
        if keys:
            figure.legend(handles=keys, ncols=3, loc="lower center", fontsize=11, borderaxespad=0)


def _wrapped(name: str) -> list[str]:
    return textwrap.wrap(name, 12, max_lines=4, placeholder="…") or [name]


def _xy(points: np.ndarray) -> np.ndarray:
    return np.array([points.real, points.imag])
