"""Tell a centre from a very slow spiral, which has the same eigenvalues, by a trial run."""

import math

import numpy as np

from ..model import Model, varied
from ..solver.simulation import SimulationError, solve
from .evaluation import sides_of

_NUDGES = (0.05, 0.01, 0.002)  # of each population: the largest that crosses no threshold is used
_FADED = 20  # e-foldings, after which the motion in the other directions is gone
_MOST_TURNS = 200  # to wait for that
_TURNS = 3  # that are then compared
_SAMPLES = 400  # in each, which places its peak to within 1e-8 of the swing
_CLOSED = 1e-6  # of the swing: a loop whose peak moves by less is closed
_ERROR = 1e-10  # of a population: what the solver's error may move a peak by


def kind_of_swing(model: Model, state: np.ndarray, eigenvalues: np.ndarray) -> str:
    """The kind of an equilibrium whose two leading eigenvalues are purely imaginary."""
    period = 2 * math.pi / abs(eigenvalues[0].imag)
    fading = -eigenvalues[2].real * period if len(state) > 2 else math.inf  # in one turn
    if not fading * _MOST_TURNS > _FADED:
        return "undecided"
    times = period * (_FADED / fading + np.arange(_TURNS * _SAMPLES) / _SAMPLES)
    sizes = np.abs(state)
    for i, name in enumerate(model.species):
        if name in model.signed:
            sizes[i] = min(sizes[i] or abs(model.start[name]) or 1, 1)
    for nudge in _NUDGES:
        nudged = varied(model, dict(zip(model.species, state + nudge * sizes, strict=True)))
        try:
            states = solve(nudged, times).states
        except SimulationError:
            states = np.empty((0, len(state)))
        if len(states) and not any(map(np.ptp, sides_of(model, states))):
            break
    if not len(states):
        return "undecided"
    widest = np.nanargmax(np.ptp(states, axis=0) / np.where(sizes, sizes, np.inf))
    return _verdict(states[:, widest])


def _verdict(curve: np.ndarray) -> str:
    rises = np.diff(curve)
    tops = np.flatnonzero((rises[:-1] > 0) & (rises[1:] <= 0))
    if len(tops) < 2:
        return "undecided"
    up, down = rises[tops], rises[tops + 1]
    peaks = curve[tops + 1] + (up + down) ** 2 / (8 * (up - down))  # of a parabola through three
    growth = peaks[-1] - peaks[0]
    if abs(growth) <= _CLOSED * np.ptp(curve) + _ERROR * abs(peaks[0]):
        return "centre"
    return "unstable spiral" if growth > 0 else "stable spiral"
