"""Compare two models: by their species, their start, their rates at seeded points and a run."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from kruger_engine.model import Model, t
from kruger_engine.solver.simulation import simulate

from .formulas import ROUNDING, Sample, rounded, sample_at, value_at
from .keys import Key

_SPAN = 22  # the years of the Kruger census
_POINTS = 25
STEPS = 221  # times at which runs are compared: over the census, every tenth of a year
_GAP = 0.01  # between two runs: ten animals, where populations are in thousands


def model_difference(attempt: Any, answer: Model, key: Key) -> str | None:
    """How a model differs, or None if it behaves like the answer. `diagnosing.py` says why."""
    if not isinstance(attempt, Model):
        return f"The answer is a model, but this is {attempt!r:.60}."
    if message := other_names(attempt, answer):
        return message
    own = own_names(attempt, answer)
    for name, start in answer.start.items():
        if not np.isclose(attempt.start[own[name]], start):
            return f"Look at the start of {name}."
    span = span_of(answer, key)
    # Sampled rates can miss a short season, or a threshold that is slightly out. A run cannot.
    return _rates(attempt, answer, span) or _runs(attempt, answer, span)


def formulas_of(model: Model) -> dict[str, sp.Expr]:
    """The rates, and then the quantities that are measured or summed."""
    return {**model.rates, **model.measured, **model.summed}


def own_names(attempt: Model, answer: Model) -> dict[str, str]:
    """The attempt's name for each of those: the same, or else the short one of the equations."""
    given = formulas_of(attempt)
    return {n: n if n in given else answer.notation.get(n, n) for n in formulas_of(answer)}


def other_names(attempt: Model, answer: Model) -> str | None:
    """What is off about the species, or about the quantities that are compared with data."""
    own = own_names(attempt, answer)
    if sorted(own[name] for name in answer.species) != sorted(attempt.species):
        return f"The species should be {', '.join(answer.species)}."
    for kind in ("measured", "summed"):
        for name in getattr(answer, kind):
            if own[name] not in getattr(attempt, kind):
                return f"The model should give {name} as a {kind} quantity."
    return None


def subject(name: str, model: Model) -> str:
    """The opening of a sentence about one of a model's formulas."""
    return f"The rate of {name}" if name in model.rates else f"The formula for {name}"


def span_of(answer: Model, key: Key) -> float:
    """How long a time is compared. Rates that change with time are followed through the figure."""
    changes = any(formula.has(t) for formula in formulas_of(answer).values())
    return max(_SPAN, key.figure.get("years") or 0) if changes else _SPAN


def random_points(model: Model, span: float, count: int) -> Iterator[dict[str, float]]:
    """Seeded states around the start, each with a time."""
    generator = np.random.default_rng(0)
    for _ in range(count):
        point = {n: rounded((v or 1) * generator.uniform(0.1, 2)) for n, v in model.start.items()}
        point |= {name: point[name] * float(generator.choice([-1, 1])) for name in model.signed}
        yield point | {t.name: rounded(generator.uniform(0, span))}


def model_samples(answer: Model, span: float) -> Iterator[Sample]:
    """The states and times at which the rates are tried. The rates are real at each."""
    for point in random_points(answer, span, _POINTS):
        sample = sample_at(formulas_of(answer).values(), point, answer.params, least=1e-7)
        if all(np.isfinite(value) and not value.imag for value in sample.values):
            yield sample


def _rates(attempt: Model, answer: Model, span: float) -> str | None:
    own = own_names(attempt, answer)
    for point, values, tolerances in model_samples(answer, span):
        state = {**attempt.params, **{own.get(name, name): v for name, v in point.items()}}
        for name, right, allowed in zip(own, values, tolerances, strict=True):
            given = value_at(formulas_of(attempt)[own[name]], state)
            if not abs(given - right) <= allowed:
                where = ", ".join(f"{symbol} = {value:.3g}" for symbol, value in point.items())
                if given.imag or not np.isfinite(given):
                    return f"{subject(name, answer)} has no value at {where}."
                side = "high" if given.real > right.real else "low"
                return f"{subject(name, answer)} is too {side} at {where}."
    return None


def run_of(model: Model, span: float) -> pd.DataFrame | None:
    """The run that is compared, or None if the model cannot be run so far."""
    with warnings.catch_warnings(action="ignore"):  # they belong to the student's own runs
        try:
            return simulate(model, np.linspace(0, span, STEPS))[list(model.species)]
        except ValueError:
            return None


def allowed_gaps(run: pd.DataFrame) -> np.ndarray:
    """How far an attempt may stray from each population of the right run."""
    peaks = run.abs().max().to_numpy()
    return np.maximum(_GAP * min(1, peaks.max()), ROUNDING * peaks)


def _runs(attempt: Model, answer: Model, span: float) -> str | None:
    if (right := run_of(answer, span)) is None:
        return None  # the rates agree, and the exercise's own model blows up
    if (given := run_of(attempt, span)) is None:
        return f"This model cannot be run to t = {span:g}, though the right one can."
    columns = [own_names(attempt, answer)[name] for name in answer.species]
    off = np.abs(given[columns].to_numpy() - right.to_numpy()) > allowed_gaps(right)
    if not off.any():
        return None
    row, column = np.argwhere(off)[0]
    return (
        f"The run of {answer.species[column]} goes astray by t = {right.index[row]:.1f}. "
        "Check the timing of switches and seasons, and any number that you have rounded."
    )
