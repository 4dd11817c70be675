"""Compare two models: by their species, their start, their rates at seeded points and a run."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from kruger_engine.model import Model, t
from kruger_engine.solver.simulation import simulate

from .formulas import ROUNDING, Sample, rounded, sample_at, value_at
from .keys import Key

_SPAN = 22  # the years of the Kruger census
_POINTS = 25
STEPS = 221  # times at which runs are compared: over the census, every tenth of a year
_GAP = 0.01  # between two runs: ten animals, where populations are in thousands


def model_difference(attempt: Any, answer: Model, key: Key) -> str | None:
    """What is off about a model, or None if it behaves like the answer."""
    if not isinstance(attempt, Model):
        return f"The answer is a model, but this is {attempt!r:.60}."
    # The attempt's name for each species: its own, or else the short one of the equations.
    own = {s: s if s in attempt.rates else answer.notation.get(s, s) for s in answer.species}
    if sorted(own.values()) != sorted(attempt.species):
        return f"The species should be {', '.join(answer.species)}."
    in_thousands = answer.units["population"] == "thousands"
    for name, start in answer.start.items():
        if not np.isclose(given := attempt.start[own[name]], start):
            in_animals = in_thousands and abs(given / 1000 - start) <= ROUNDING * abs(start)
            hint = " It counts in thousands." if in_animals else ""
            return f"The model should start with {name} at {start:g}, not {given:g}.{hint}"
    span = span_of(answer, key)
    samples = model_samples(answer, span)
    if message := _rates(attempt, own, samples):
        for name, value in attempt.params.items() if in_thousands else ():
            if value != answer.params.get(name) and _is_in_animals(name, attempt, own, samples):
                return (
                    f"{name} = {value:g} is 1,000 times too large. "
                    f"The model counts in thousands, so write {value / 1000:g}."
                )
        return message
    # Sampled rates can miss a short season, or a threshold that is slightly out. A run cannot.
    return _runs(attempt, answer, own, span)


def span_of(answer: Model, key: Key) -> float:
    """How long a time is compared. Rates that change with time are followed through the figure."""
    changes = any(rate.has(t) for rate in answer.rates.values())
    return max(_SPAN, key.figure.get("years") or 0) if changes else _SPAN


def model_samples(answer: Model, span: float) -> list[Sample]:
    """The states and times at which the rates are tried. The rates are real at each."""
    parts = (answer.rates, answer.params, answer.start)
    return _samples(*(tuple(part.items()) for part in parts), answer.signed, span)


@lru_cache(maxsize=64)  # by its parts, as comparing two models would simplify their rates
def _samples(
    rates: tuple[Any, ...],
    params: tuple[Any, ...],
    start: tuple[Any, ...],
    signed: tuple[str, ...],
    span: float,
) -> list[Sample]:
    generator = np.random.default_rng(0)
    samples = []
    for _ in range(_POINTS):
        point = {name: rounded((value or 1) * generator.uniform(0.1, 2)) for name, value in start}
        point.update({name: point[name] * float(generator.choice([-1, 1])) for name in signed})
        point[t.name] = rounded(generator.uniform(0, span))
        sample = sample_at(dict(rates).values(), point, dict(params), least=1e-7)
        if all(np.isfinite(value) and not value.imag for value in sample.values):
            samples.append(sample)
    return samples


def _rates(attempt: Model, own: dict[str, str], samples: list[Sample]) -> str | None:
    for point, values, tolerances in samples:
        state = {**attempt.params, **{own.get(name, name): v for name, v in point.items()}}
        for name, right, allowed in zip(own, values, tolerances, strict=True):
            given = value_at(attempt.rates[own[name]], state)
            if not abs(given - right) <= allowed:
                where = ", ".join(f"{symbol} = {value:.3g}" for symbol, value in point.items())
                if given.imag or not np.isfinite(given):
                    return f"The rate of {name} has no value at {where}."
                side = "high" if given.real > right.real else "low"
                return f"The rate of {name} is off: at {where} it is {given.real:.4g}, too {side}."
    return None


def _is_in_animals(name: str, attempt: Model, own: dict[str, str], samples: list[Sample]) -> bool:
    """Whether a thousandth of a parameter mends the rates, other than by making its term vanish."""

    def fits(value: float) -> bool:
        return not _rates(attempt.with_params(**{name: value}), own, samples)

    return fits(attempt.params[name] / 1000) and not fits(0)


def run_of(model: Model, span: float) -> pd.DataFrame | None:
    """The run that is compared, or None if the model cannot be run so far."""
    with warnings.catch_warnings(action="ignore"):  # they belong to the student's own runs
        try:
            return simulate(model, np.linspace(0, span, STEPS))
        except ValueError:
            return None


def allowed_gaps(run: pd.DataFrame) -> np.ndarray:
    """How far an attempt may stray from each population of the right run."""
    peaks = run.abs().max().to_numpy()
    return np.maximum(_GAP * min(1, peaks.max()), ROUNDING * peaks)


def _runs(attempt: Model, answer: Model, own: dict[str, str], span: float) -> str | None:
    if (right := run_of(answer, span)) is None:
        return None  # the rates agree, and the exercise's own model blows up
    if (given := run_of(attempt, span)) is None:
        return f"This model cannot be run to t = {span:g}, though the right one can."
    off = np.abs(given[list(own.values())].to_numpy() - right.to_numpy()) > allowed_gaps(right)
    if not off.any():
        return None
    row, column = np.argwhere(off)[0]
    return (
        f"The run of {answer.species[column]} goes astray by t = {right.index[row]:.1f}. "
        "Check the timing of switches and seasons, and keep more decimals."
    )
