"""Run one model many times, with different parameter values and starting populations."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model import Model, require_known, require_model, varied
from ...progress import Report, ignore, progress
from .. import cautions
from ..observation import evaluate, read_columns, times_needed, with_totals
from ..simulation import checked_times, solve
from ..system import system_of
from .refining import FEW, solve_batch

_INSTANT = 1e-9  # a shorter run leaves no room for steps between its stops
_BATCH = 10_000  # runs that advance together; fewer if there are many times to report
_NUMBERS = 8e6  # in one batch's answer, which bounds the memory used
_CHECKS = 12  # answers are compared along the whole run: at one time two could agree by luck


def ensemble(model: Model, samples: pd.DataFrame, times: Any) -> np.ndarray:
    """Run a model once for each row of a table, far quicker than a loop over `simulate`.

    The rules are those of `simulate`, and the results are right to 0.005, or five animals.
    Where the populations are small, so is the error.

    Parameters
    ----------
    model
        The model to run. It supplies every value that `samples` does not.
    samples
        A row per run, and a column per parameter that varies. A column named after a species
        holds its starting population.
    times
        The times to report, since the start, in any order and in the model's unit.

    Returns
    -------
    numpy.ndarray
        The populations, indexed by run, time and column (in the order of `simulate`).
        A run that blows up is NaN throughout, and a warning says how many did.
    """
    require_model(model)
    table, asked = _checked_samples(model, samples), checked_times(times, model)
    with progress(len(table), "runs") as bar:
        many = observe_many(model, table, asked, report=bar.update)
    notes = [*cautions.of_times(model, asked), *many.cautions]
    if failures := many.failures:
        count = f"{len(failures)} of {len(table)}"
        notes.append(f"{count} runs failed and are NaN. The first is {failures[0]}")
    cautions.warn(notes)
    return many.states


class Solutions(NamedTuple):
    """What `ensemble` finds, before it warns of the `failures` and `cautions`."""

    states: np.ndarray
    failures: list[str]
    cautions: list[str]


def observe_many(
    model: Model, samples: pd.DataFrame, times: Any, rows: Any = None, report: Report = ignore
) -> Solutions:
    """`solve_many`, with starts that follow their formulas, and the columns of `observe`."""
    params = {n: samples[[n]].to_numpy() if n in samples else v for n, v in model.params.items()}
    tied = {name: each for name, each in model.start_formulas.items() if name not in samples}
    samples = samples.copy()
    valid = np.ones(len(samples), dtype=bool)
    starts = evaluate(model, tied, 0.0, model.start.values(), params) if tied else []
    for name, start in zip(tied, starts, strict=True):
        samples[name] = np.broadcast_to(start, (len(samples), 1))[:, 0]
        valid &= np.isfinite(samples[name].to_numpy())
        valid &= (samples[name].to_numpy() >= 0) | (name in model.signed)
    needed = times_needed(model, times, rows)
    many = solve_many(with_totals(model), samples[valid], needed, report)
    states = many.states
    if not valid.all():
        states = np.full((len(samples), *states.shape[1:]), np.nan)
        states[valid] = many.states
    failures = [f"row {i}: A start is negative, or has no value." for i in samples.index[~valid]]
    columns = read_columns(model, times, states, params)
    return Solutions(columns, [*failures, *many.failures], many.cautions)


def solve_many(
    model: Model, samples: pd.DataFrame, times: Any, report: Report = ignore
) -> Solutions:
    """`ensemble` with no warnings and no progress bar, for samples that are known to be valid."""
    asked = checked_times(times, model)
    system = system_of(model)
    grid = np.union1d(asked, np.linspace(0, asked.max(), _CHECKS))
    wanted = np.searchsorted(grid, asked)
    result = np.full((len(samples), len(asked), len(model.species)), np.nan)
    size = int(np.clip(_NUMBERS // (len(grid) * len(model.species)), 100, _BATCH))
    failures: list[str] = []
    notes: list[str] = []
    for first in range(0, len(samples), size):
        rows = samples.iloc[first : first + size]
        block = result[first : first + size]
        # A batch needs each switch to have one threshold, and rounding makes endless ones.
        if asked.max() > _INSTANT and len(rows) > FEW and not any(system.rounded):
            with np.errstate(all="ignore"):
                answers, found = solve_batch(model, rows, grid)
            notes += found
            block[:] = answers.take(wanted, axis=1)
        left = np.flatnonzero(np.isnan(block[:, 0, 0]))
        report(len(rows) - len(left))
        for i in left:
            try:
                run = solve(varied(model, rows.iloc[i].to_dict()), asked)
                block[i] = run.states
                notes += run.cautions
            except ValueError as error:
                failures.append(f"row {rows.index[i]}: {error}")
            report(1)
    return Solutions(result, failures, cautions.one_of_each(notes))


def _checked_samples(model: Model, samples: Any) -> pd.DataFrame:
    if not isinstance(samples, pd.DataFrame):
        raise TypeError(
            "samples must be a table with a column per parameter, such as "
            'pd.DataFrame({"r": [0.1, 0.2, 0.3]}).'
        )
    table = samples.rename(columns=str)
    if table.columns.has_duplicates:
        name = table.columns[table.columns.duplicated()][0]
        raise ValueError(f"samples has two columns called {name}. Keep one.")
    for name, column in table.items():
        require_known(name, [*model.params, *model.species], "parameter")
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        is_population = name in model.start and name not in model.signed
        for wrong, advice in (
            (~np.isfinite(values), "It must be a finite number."),
            ((values < 0) & is_population, "A population cannot start out negative."),
        ):
            if wrong.any():
                i = wrong.argmax()
                raise ValueError(
                    f"In row {table.index[i]} of samples, {name} is {column.iloc[i]}. {advice}"
                )
    return table.astype(float)
