"""Reasons to doubt a fit, each as a sentence."""

from collections.abc import Sequence

import numpy as np

from .misfit import Misfit
from .searching import POOR, Descent

_FAINT = 1e-5  # A change below this share of the counts is no effect at all.
_NEAR = 1e-3  # A value within this share of its size from a bound may be sitting on it.


def diagnose(misfit: Misfit, ends: Sequence[Descent], bounds: np.ndarray) -> tuple[str, ...]:
    """What may be wrong with the first of these searches, which is the best."""
    best = ends[0]
    notes = []
    if not best.converged:
        notes.append("The fit did not converge. Free fewer values, or improve the first guess.")
    errors = misfit(best.values)
    faint = _FAINT * misfit.size

    def errors_with(name: str, value: float) -> np.ndarray:
        return misfit(np.where(np.array(misfit.names) == name, value, best.values))

    for name, guess, value, (low, high) in zip(
        misfit.names, misfit.present(), best.values, bounds.T, strict=True
    ):
        size = max(abs(value), abs(guess) or 0.1)
        if np.abs(errors_with(name, value + size / 10) - errors).max() < faint:
            notes.append(f"The fit cannot find {name}: a small change in it has no effect.")
            continue
        for side, end in (("lower", low), ("upper", high)):
            if not abs(value - end) < _NEAR * min(size, high - low):
                continue
            # A small value is not always a zero, so the bound itself must fit as well.
            cost_on_bound = (errors_with(name, end) ** 2).sum()
            if not 1.01 * best.cost + faint**2 / 100 < cost_on_bound < np.inf:
                notes.append(
                    f"The fit sits on the {side} bound of {name} ({end:g}): "
                    "the bound chose this value, not the counts."
                )
    left = (errors[: misfit.scored.sum()] ** 2).sum()
    if left > POOR * misfit.variation > 0:
        share = left / misfit.variation
        verdict = "is worse than a flat line through the counts"
        if round(share, 2) <= 1:
            verdict = f"leaves {share:.0%} of the counts' variance unexplained"
        notes.append(
            f"The fit {verdict}, after {len(ends)} searches. Plot it: the first guess may be far "
            "off, the model may be unable to follow these counts, or they may be mostly noise."
        )
    return tuple(notes)
