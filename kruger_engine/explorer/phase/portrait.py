"""What a phase portrait shows: its runs, its window, its arrows and its equilibria in words.

``web/phase/portrait.js`` is the page's twin.
"""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...analysis.nullclines import Window, rates_at
from ...analysis.stability import Equilibrium
from ...model import Model
from ...solver.simulation import SimulationError, simulate, solve

ARROWS = 13  # along each side of the window
MARGIN = 1.3  # the window reaches this much further than what it has to hold
NEARBY = 4  # an equilibrium further out than this many times the runs' reach is left outside
GROWTH = 1.5  # the window grows and shrinks by this factor at a time, so that it seldom moves
SLACK = 3  # it shrinks only once it is this many times too large
MANY = 6  # more equilibria than this, as a pendulum has, can be neither all shown nor all listed
LONGER = 10  # times as long, to see whether a run comes back
LOOKS = 200  # in that time
RETRIES = 8  # halvings in search of the part of a failed run that can be drawn
_OPENINGS = {
    "line of equilibria": "Line of equilibria through",
    "undecided": "Equilibrium of undecided kind at",
    "held at a switch": "Equilibrium on a switch at",
}


class Orbit(NamedTuple):
    """A run as far as it could be followed, what the solver said of it, and why it stopped."""

    curves: np.ndarray  # a row per species
    notes: list[str]
    failure: str
    runs_away: Callable[[int], bool]  # whether a species goes on growing without limit


def run_of(model: Model, times: np.ndarray) -> Orbit:
    """Run the model. If that fails, give the part before the failure."""
    curves, notes, failure = np.array([[*model.start.values()]]).T, [], ""
    good, bad, count = 1, len(times) + 1, len(times)
    for _ in range(RETRIES + 1):
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                table = simulate(model, times[:count])
        except SimulationError as error:
            bad, failure = count, failure or str(error)
        else:
            good, curves = count, table[list(model.species)].to_numpy().T
            notes = [str(each.message) for each in caught]
            for name, time in table.attrs["extinctions"].items():
                notes.append(f"The {name} population reaches zero at t = {time:.2f}.")
        if (count := (good + bad) // 2) == good:
            break
    return Orbit(curves, notes, failure, partial(_runs_away, model, curves, times[-1]))


def _runs_away(model: Model, curves: np.ndarray, end: float, i: int) -> bool:
    """Follow a run that ends on its way out for much longer, as it may yet turn back."""
    sizes = np.abs(curves[i])
    if sizes[-1] < sizes.max() / 2:
        return False
    try:
        later = solve(model, np.linspace(0, LONGER * end, LOOKS)).states[:, i]
    except SimulationError:
        return True
    early, late = np.split(np.abs(later), 2)
    return bool(late.max() > GROWTH * max(early.max(), sizes.max()))


def remarks(runs: Sequence[Orbit], times: np.ndarray, window: Window) -> list[str]:
    """What the reader must know of the first run, and of any other that stops short."""
    main, *others = runs
    said = [*main.notes]
    if main.failure and not is_inside(main.curves[:, -1], window):
        end = _short(times[main.curves.shape[1] - 1])
        said.append(f"The run leaves the picture, and is not followed beyond t = {end}.")
    elif main.failure:
        said.append(main.failure)
    elif not is_inside(main.curves, window):
        said.append("The run goes outside the picture.")
    stopped = [run for run in others if run.failure and is_inside(run.curves[:, -1], window)]
    return said + [f"Another run stops early. {run.failure}" for run in stopped[:1]]


def window_for(
    model: Model,
    paths: Sequence[Orbit],
    found: Sequence[Equilibrium],
    limits: Mapping[str, tuple[float, float]],
    usual: Window | None = None,
) -> Window:
    """A window that holds the runs and the equilibria near them: `usual`, if that will do."""
    window = []
    for i, name in enumerate(model.species):
        rests = [each.state[name] for each in found if len(found) <= MANY]
        anchor = max(map(abs, [*rests, *(path.curves[i, 0] for path in paths)]))
        values = []
        for path in paths:
            run = path.curves[i]
            # A run that never comes back would squash everything else into a corner.
            escapes = abs(run[-1]) >= NEARBY * anchor > 0 and path.runs_away(i)
            values += [NEARBY * anchor, -NEARBY * anchor] if escapes else [run.min(), run.max()]
        reach = max(map(abs, values))
        values += [rest for rest in rests if abs(rest) <= NEARBY * reach or not reach]
        below, above = MARGIN * max(0, -min(values)), MARGIN * max(0, *values)
        size = max(below, above) or 1.0
        # A signed variable has room on both sides of zero.
        below, above = max(below, size / 2) * (name in model.signed), max(above, size / 2)
        if usual:
            below, above = _stepped(-usual[i][0], below), _stepped(usual[i][1], above)
        window.append(limits.get(name, (0.0 - below, above)))
    return window


def _stepped(usual: float, needed: float) -> float:
    if usual <= 0 or needed == 0:
        return needed
    if usual / SLACK <= needed <= usual * MARGIN:
        return usual
    return usual * GROWTH ** math.ceil(math.log(needed / usual, GROWTH))


def arrows(model: Model, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """Places across the window and the direction of travel at each, as x + iy in a unit square."""
    steps = (np.arange(ARROWS) + 0.5) / ARROWS
    shares = np.reshape(np.meshgrid(steps, steps), (2, -1))
    low, high = np.transpose(window)[..., None]
    with np.errstate(all="ignore"):
        across, up = rates_at(model, low + (high - low) * shares) / (high - low)
        return shares[0] + 1j * shares[1], (across + 1j * up) / np.hypot(across, up)


def is_inside(point: Sequence[float] | np.ndarray, window: Window) -> bool:
    """Whether a point, or every point of a path, lies in the window."""
    pairs = zip(point, window, strict=True)
    return not any(np.any((value < low) | (value > high)) for value, (low, high) in pairs)


def in_words(found: Sequence[Equilibrium], window: Window) -> list[str]:
    """A sentence for each equilibrium, those with most species first."""
    sentences, listed = [], list(reversed(found))
    if len(found) > MANY:
        listed = [each for each in listed if is_inside(each.state.to_numpy(), window)][:MANY]
    for each in listed:
        place = ", ".join(_short(value) for value in each.state)
        if not is_inside(each.state.to_numpy(), window):
            detail = ", outside the picture"
        elif len(each.eigenvalues) < 2 or not np.isfinite(each.eigenvalues).all():
            detail = ""
        else:
            detail = f", with eigenvalues {_pair(each.eigenvalues)}"
        opening = _OPENINGS.get(each.kind, f"{each.kind.capitalize()} at")
        sentences.append(f"{opening} ({place}){detail}.")
    if len(listed) < len(found):
        sentences.append("There are more equilibria, and the search may have missed some.")
    return sentences or ["No equilibrium was found."]


def _pair(eigenvalues: np.ndarray) -> str:
    # Rounding leaves a trace of a part that is zero, and a repeated root's is the larger.
    size, (first, second) = np.abs(eigenvalues).max(), eigenvalues
    real = [_short(v.real if abs(v.real) > 1e-9 * size else 0) for v in (first, second)]
    if abs(first.imag) > 1e-7 * size:
        return f"{real[0]} ± {_short(abs(first.imag))}i"
    return " and ".join(real)


def _short(value: float) -> str:
    return f"{float(f'{value:.3g}') + 0.0:g}".replace("-", "\N{MINUS SIGN}")
