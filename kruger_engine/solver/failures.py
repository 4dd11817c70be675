"""Say why a run cannot go on. The sentences are in `messages.json`, which the page shares."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .regime import Rates

CEILING = 1e12  # a population beyond this is taken to have blown up
_CREEP = 1e-6  # of the largest population: one that blows up moves by more in the last moment
_MESSAGES = json.loads(Path(__file__).with_name("messages.json").read_bytes())


class SimulationError(ValueError):
    """A run could not be finished: a blow-up, a rate with no value, or too large a cull."""


class StiffnessError(SimulationError):
    """A stiff run could not be finished at its tolerances, though it might be at looser ones."""


def message(subject: str, **values: object) -> str:
    """What to tell the reader on a subject, with these values filled in."""
    return _MESSAGES[subject].format(**values)


def failure(subject: str, **values: object) -> SimulationError:
    """The error that ends a run."""
    kind = StiffnessError if subject == "too stiff" else SimulationError
    return kind(message(subject, **values))


def no_step(
    species: Sequence[str], rates: Rates, t: float, state: np.ndarray, delay: float, is_stiff: bool
) -> SimulationError:
    """Why no step could be taken from t, judged by the rates now and a `delay` later."""
    now = np.array(rates(t, state))
    soon = np.array(rates(t + delay, state + delay * np.nan_to_num(now)))
    for values in (now, soon):
        if np.isnan(values).any() or (values is now and np.isinf(now).any()):
            return failure("not a number", name=species[np.isfinite(values).argmin()], t=t)
    # A stiff run may also fail here because no first step is short enough, so late in the run.
    if is_stiff and (np.abs(now) * delay <= _CREEP * np.abs(state).max()).all():
        return failure("too stiff", t=t)
    return failure("blow-up", name=species[np.abs(now).argmax()], t=t)
