"""One look for every figure: a colour and a marker per species."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import matplotlib as mpl

from ..registry import PALETTE_PLACES

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F7F7F")
MARKERS = ("o", "^", "s", "D", "v", "P", "X")
LINES: tuple[Any, ...] = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)))
SETTINGS = mpl.rc_params_from_file(Path(__file__).with_name("course.mplstyle"), True, False)
WIDTH = SETTINGS["figure.figsize"][0]


def use_style() -> None:
    """Give your own matplotlib figures the look of the course's."""
    mpl.rcParams.update(SETTINGS)


@contextmanager
def styled() -> Iterator[None]:
    """Use the course's look for a while.

    matplotlib's own rc_context would also undo the interactive mode that Jupyter switches on with
    the first figure, and no later figure would show.
    """
    before = {key: mpl.rcParams[key] for key in SETTINGS}
    use_style()
    try:
        yield
    finally:
        mpl.rcParams.update(before)


def colour(species: Any) -> str:
    """The colour that the course's figures give a species."""
    return looks([str(species)])[str(species)]["color"]


def looks(species: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The colour and marker of each species. Those not registered take the free places."""
    names = list(species)
    taken = {PALETTE_PLACES[name] for name in names if name in PALETTE_PLACES}
    free = (place for place in count() if place not in taken)
    places = [PALETTE_PLACES[name] if name in PALETTE_PLACES else next(free) for name in names]
    return {
        name: {"color": PALETTE[place % len(PALETTE)], "marker": MARKERS[place % len(MARKERS)]}
        for name, place in zip(names, places, strict=True)
    }


def literal(text: Any) -> str:
    """A name as matplotlib must be given it to draw it unchanged, and not as mathematics."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped  # legends skip a leading _
