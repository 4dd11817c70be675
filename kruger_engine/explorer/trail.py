"""The path in the small phase view: without its seasons, and with its direction."""

import numpy as np

# By the unit of time: how long a round of seasons is, and what it is called.
SEASONS = {
    "years": (1, "year"),
    "months": (12, "year"),
    "weeks": (52, "year"),
    "days": (365, "year"),
    "hours": (24, "day"),
}
SEASONAL_RATIO = 1.5  # a path so many times as long as its average is mostly seasons
ARROWS = 3
ARROW_SIZE = 7  # in pixels


def without_seasons(path: np.ndarray, years: float, unit: str) -> tuple[np.ndarray, str]:
    """The path's running average over a round of seasons, and what that round is called.

    The path has a row per time. If it has no marked seasons, it comes back as it is.
    """
    length, word = SEASONS.get(unit, (1, "unit of time"))
    width = round((len(path) - 1) * length / years)
    if width < 4 or years < 3 * length:
        return path, ""
    sums = np.cumsum(np.vstack([np.zeros(2), path]), axis=0)
    average = (sums[width:] - sums[:-width]) / width
    full, smooth = (np.abs(np.diff(each, axis=0)).sum(axis=0) for each in (path, average))
    return (average, word) if (full > SEASONAL_RATIO * smooth).any() else (path, "")


def arrowheads(pixels: np.ndarray) -> np.ndarray:
    """Arrowheads at even distances along a path on the screen, as one line with gaps."""
    steps = np.diff(pixels, axis=0)
    distance = np.cumsum(np.hypot(*steps.T))
    if not distance[-1] > 3 * ARROW_SIZE:  # an arrowhead would hide so short a line
        return np.empty((0, 2))
    points = []
    for i in np.searchsorted(distance, distance[-1] * (np.arange(ARROWS) + 1 / 3) / ARROWS):
        tip = pixels[i + 1]
        along = ARROW_SIZE * steps[i] / np.hypot(*steps[i])
        across = np.array([-along[1], along[0]]) / 2
        points += [tip - along + across, tip, tip - along - across, np.full(2, np.nan)]
    return np.array(points)
