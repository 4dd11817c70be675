"""Run a model forward in time."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..model import Model, columns_of, require_model
from ..model.units import units_of
from . import cautions
from .culls import Culls, schedule
from .events import NOISE
from .failures import SimulationError, StiffnessError, message
from .integration import Trajectory, integrate
from .observation import read_columns, times_needed, with_totals
from .quiet import quietly
from .system import System, system_of
from .tolerances import FOR_STIFF, LOOSE, TIGHT, first_tolerance, is_extreme

_LONG = 6000  # evaluations; a run with fewer has not made enough turns to lose thirteen digits
_RIVAL = 10 * TIGHT  # a run at this tolerance parts from the truth just before the tight one does
_APART = 0.01  # of a species' largest size: two runs further apart than this have parted
_SUM = 1000  # times the error of one step: what the errors of a run may add up to


def simulate(model: Model, times: Any, *, culls: Culls | None = None) -> pd.DataFrame:
    """Solve a model's equations from its starting state at t = 0.

    There are no solver settings. Pulses and switches are located, never stepped over, and
    a population that reaches zero stays there until its rate is positive again.

    Parameters
    ----------
    model
        The model to run.
    times
        The times to report, since the start, in any order and in the model's unit.
    culls
        Animals to remove in an instant: a dictionary, or a list of them.
        ``{"species": "lion", "at": 4, "number": 0.1}`` takes 100 lions at t = 4, and
        ``{"species": "lion", "at": [4, 5, 9], "share": 0.3}`` takes 30% three times. The number
        or share may also be a list, with one value for each time. The row for the time of a cull
        shows the population just *after* it. Culls at the same time happen in the order given,
        and those after the last of `times` do not happen.

    Returns
    -------
    pandas.DataFrame
        A row per time and a column per species, then one per measured and summed quantity. A
        summed one is the total since the next earlier time, or t = 0. ``run.attrs["extinctions"]``
        gives, for each species that reached zero, the first time it did, and
        ``run.attrs["culled"]`` the total that `culls` took from each species.

    Raises
    ------
    SimulationError
        If a population passes 1e12, a rate stops being a number, a cull asks for more animals
        than there are, or the run would take minutes.

    Warns
    -----
    UserWarning
        If the run may mislead: the times look like calendar years, a variable that never was
        positive is held at zero, a driver's table runs out, a stiff model needed looser
        tolerances, or rounding errors decide the answer.
    """
    solution = observe(model, times, culls)
    cautions.warn([*cautions.of_times(model, solution.times), *solution.cautions])
    result = pd.DataFrame(solution.states, pd.Index(solution.times, name="t"), columns_of(model))
    result.attrs["extinctions"] = solution.extinctions
    if culls is not None:
        result.attrs["culled"] = solution.culled
    return result


class Solution(NamedTuple):
    """What `simulate` finds, before it makes a table and warns of the `cautions`."""

    times: np.ndarray
    states: np.ndarray
    extinctions: dict[str, float]
    culled: dict[str, float]
    cautions: list[str]
    work: int  # what the run cost, in the unit of `budget.py`


def solve(model: Model, times: Any, culls: Culls | None = None) -> Solution:
    """`simulate` with no warnings, for callers that run a model many times."""
    require_model(model)
    asked = checked_times(times, model)
    rising, order = np.unique(asked, return_inverse=True)
    run_at = partial(integrate, model, rising, schedule(culls, model.species))
    start = np.array(list(model.start.values()))
    with quietly():
        try:
            run, work = _solve_fully(system_of(model), start, rising[-1], run_at)
        except StiffnessError:
            run = _solve_stiff(start, run_at)
            work = run.budget.spent
    notes = list(run.cautions.values())
    return Solution(asked, run.states[order], run.extinctions, run.culled, notes, work)


def _solve_fully(
    system: System, start: np.ndarray, end: float, run_at: Callable[[float], Trajectory]
) -> tuple[Trajectory, int]:
    """A run with as tight a tolerance as it needs, checked for chaos, and the work it took."""
    run = run_at(first_tolerance(system, start, end))
    rough = None
    if run.rtol > TIGHT and (run.grazed or is_extreme(run.lowest, run.highest)):
        rough = run
        run = run_at(TIGHT)
    dimensions = len(system.states) + bool(system.probes)  # there is no chaos in a plane
    is_long = run.rtol == TIGHT and run.budget.evaluations >= _LONG
    if dimensions > 2 and is_long and not run.cautions:
        with suppress(SimulationError):
            # A loose run is cheap, and clears most models.
            is_suspect = _parting(run, rough or run_at(LOOSE)) is not None
            if is_suspect and (time := _parting(run, run_at(_RIVAL))) is not None:
                run.cautions["chaos"] = message("chaos", t=time)
    return run, run.budget.spent + (rough.budget.spent if rough else 0)


def _parting(run: Trajectory, other: Trajectory) -> float | None:
    """The first output time at which two runs differ plainly, if there is one."""
    sizes = np.maximum(run.highest, -run.lowest)
    # A species that never rises above its absolute tolerance has no digits to disagree in.
    allowed = _APART * sizes + NOISE**2 * np.maximum(run.atol, other.atol)
    apart = (np.abs(run.states - other.states) > allowed).any(axis=1)
    return float(run.times[apart.argmax()]) if apart.any() else None


def _solve_stiff(start: np.ndarray, run_at: Callable[[float, float], Trajectory]) -> Trajectory:
    """A run at the first of the looser tolerances that will do, with a caution that says so."""
    for rtol, share in FOR_STIFF:
        atol = share * (np.abs(start).max() or 1)
        try:
            run = run_at(rtol, atol)
        except StiffnessError as error:
            failure = error
        else:
            run.cautions["stiff"] = message("less accurate", rtol=rtol, atol=atol, low=_SUM * atol)
            return run
    raise SimulationError(str(failure))


def observe(model: Model, times: Any, culls: Culls | None = None, rows: Any = None) -> Solution:
    """`solve`, with the measured and summed columns too. `rows` is as for `times_needed`."""
    require_model(model)
    if not model.measured and not model.summed:
        return solve(model, times, culls)
    asked = checked_times(times, model)
    schedule(culls, model.species)  # a running total cannot be culled
    run = solve(with_totals(model), times_needed(model, asked, rows), culls)
    states = read_columns(model, asked, run.states, model.params)
    for row, column in np.argwhere(~np.isfinite(states))[:1]:
        raise SimulationError(
            f"{columns_of(model)[column]} has no value at t = {asked[row]:g}. Look for a division "
            "by zero, or the log or root of a number that is not positive."
        )
    return run._replace(times=asked, states=states)


def checked_times(times: Any, model: Model | None = None) -> np.ndarray:
    """The times as an array, or a message that says what is wrong with them."""
    unit = units_of(model).time
    try:
        asked = np.atleast_1d(np.asarray(times))
        usable = asked.ndim == 1 and asked.size > 0 and asked.dtype.kind in "iufO"
        asked = asked.astype(float) if asked.dtype.kind == "O" else asked
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise ValueError(f"times must be a list of {unit}, such as np.linspace(0, 22, 221).")
    if not np.isfinite(asked).all():
        raise ValueError(f"times holds NaN or infinity. Give finite numbers of {unit}.")
    if asked.min() < 0:
        raise ValueError(f"times holds a negative time ({asked.min():g}). A run starts at t = 0.")
    return asked
