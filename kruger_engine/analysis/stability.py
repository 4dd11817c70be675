"""Find where a model can rest, and what happens when it is nudged from there."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd

from ..model import Model, require_model, t
from ..solver.system import system_of
from ..solver.thresholds import nearest, sides_around
from .centres import kind_of_swing
from .evaluation import STEEP, balance, evaluate, jacobian, pace, sides_of
from .roots import positive_roots
from .totals import Totals

_ROUNDING = 1e-9  # of the largest eigenvalue: a smaller part of one is zero
# A double root is located to only half the usual digits, and so is its zero eigenvalue.
_HALF_DIGITS = 1e-5
MANY = 4  # more equilibria than this, as a pendulum has, are listed from the start outwards
LINE = "line of equilibria"


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A state in which every rate is zero.

    Attributes
    ----------
    state
        The populations, by species name.
    eigenvalues
        Of the Jacobian there, per unit of time, largest real part first.
    kind
        ``"stable node"``, ``"stable spiral"``, ``"unstable node"``, ``"unstable spiral"``,
        ``"saddle"``, ``"centre"``, ``"undecided"`` (the leading eigenvalue is zero or has no
        value), ``"line of equilibria"`` (`state` is one point of it: if the model conserves a
        total, the one with the start's total), or ``"held at a switch"``
        (the eigenvalues are those of the motion along the switch's threshold). Where the leading
        eigenvalues are purely imaginary, a trial run tells a centre from a very slow spiral.
    """

    state: pd.Series
    eigenvalues: np.ndarray
    kind: str

    def __repr__(self) -> str:
        place = ", ".join(f"{name} {value:.5g}" for name, value in self.state.items())
        return f"{self.kind} at {place}"


def equilibria(model: Model) -> list[Equilibrium]:
    """Every equilibrium with no negative population, those with fewest species first.

    Each combination of present and absent species is searched numerically, from 128 fixed
    starting points, for populations between about 1e-11 and 1e11. A signed variable is sought on
    both sides of zero. If there are many with the same species, the nearest to the start is first.
    """
    _require_steady(model)
    count = len(model.species)
    totals = Totals(model)
    with np.errstate(all="ignore"):
        return [
            found
            for size in range(count + 1)
            for present in combinations(range(count), size)
            for found in _with_present(model, present, totals)
        ]


def coexistence(model: Model) -> Equilibrium:
    """The equilibrium with every species present. None, or more than one, is an error.

    If the model conserves a total, only an equilibrium with the start's total counts.
    """
    if len(found := coexisting(model)) != 1:
        reachable = " and the same total as its start" if Totals(model).exist else ""
        raise ValueError(
            f"This model has {len(found) or 'no'} equilibria with every species present"
            f"{reachable}. kl.equilibria(model) lists all that it has."
        )
    return found[0]


def coexisting(model: Model) -> list[Equilibrium]:
    """Those with every population present, and the start's totals. Signed variables may be zero."""
    _require_steady(model)
    signed = system_of(model).signed
    totals = Totals(model)
    with np.errstate(all="ignore"):
        found = [
            each
            for chosen in product(*[(False, True) if free else (True,) for free in signed])
            for each in _with_present(model, tuple(np.flatnonzero(chosen)), totals)
            if each.kind != LINE or totals.hold(each.state.to_numpy())
        ]
    return _nearest_first(found, totals.start)


def _require_steady(model: Model) -> None:
    require_model(model)
    if any(rate.has(t) for rate in model.rates.values()):
        raise ValueError(
            "This model's rates depend on time, so it has no fixed equilibria. For those of its "
            "yearly average, use kl.equilibria(kl.yearly_average(model))."
        )


def _with_present(model: Model, present: tuple[int, ...], totals: Totals) -> list[Equilibrium]:
    """The equilibria in which just these species are not zero."""
    signed = system_of(model).signed
    found = []
    for signs in product(*[(-1, 1) if signed[i] else (1,) for i in present]):
        axes = np.eye(len(signed))[list(present)] * np.array(signs)[:, None]
        found += [*_ordinary(model, axes, totals), *_on_switches(model, axes)]
    # A line may run through zero, and so be found on both sides of it.
    lines = [each for each in found if each.kind == LINE]
    if len(lines) > 1:
        reachable = [each for each in lines if totals.exist and totals.hold(each.state.to_numpy())]
        found = [each for each in found if each.kind != LINE] + (reachable or lines[-1:])
    # Two switches may share a threshold, and then both find the states on it.
    found = list({(e.kind, *map("{:.6e}".format, e.state)): e for e in found}.values())
    return _nearest_first(found, totals.start)


def _nearest_first(found: list[Equilibrium], start: np.ndarray) -> list[Equilibrium]:
    if len(found) <= MANY:
        return found
    return sorted(found, key=lambda each: np.abs(each.state.to_numpy() - start).sum())


def _ordinary(model: Model, axes: np.ndarray, totals: Totals) -> Iterator[Equilibrium]:
    """States that are a positive sum of the `axes`, and in which every rate is zero."""

    def equations(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return balance(model, points @ axes)

    def with_totals(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rates, sizes = equations(points)
        gaps, amounts = totals.gaps(points @ axes)
        return np.hstack([rates, gaps]), np.hstack([sizes, amounts])

    guess = np.abs(axes @ totals.start)
    if len(axes):
        roots, continuum = positive_roots(equations, guess)
    else:
        roots = [np.empty(0)] * int((equations(np.empty((1, 0)))[0] == 0).all())
        continuum = False
    on_line = [roots.pop()] if continuum else []
    if totals.exist and (continuum or (roots and len(axes) == len(totals.start))):
        # Far out, rounding can make a point of the line look like an equilibrium on its own.
        roots = []
        on_line = positive_roots(with_totals, guess)[0] or on_line
    for root in sorted(roots + on_line, key=lambda root: tuple(root @ axes)):
        state = root[None] @ axes
        eigenvalues = _eigenvalues(jacobian(model, state))
        is_on_line = any(root is each for each in on_line)
        kind = LINE if is_on_line else _kind(eigenvalues, pace(model, state))
        if kind == "centre":
            kind = kind_of_swing(model, state[0], eigenvalues)
        yield Equilibrium(_named(model, state), eigenvalues, kind)


def _on_switches(model: Model, axes: np.ndarray) -> Iterator[Equilibrium]:
    """States on a threshold at which a blend of the rates from its two sides is zero."""
    system = system_of(model)
    params = np.array(list(model.params.values()))
    for j in range(system.switches if len(axes) else 0):

        def threshold(states: np.ndarray, j: int = j) -> tuple[np.ndarray, list, list]:
            """How far each state is from the nearest threshold, and the sides to either side."""
            guard = evaluate(model, (system.guards[j],), states)
            sides = sides_of(model, states)
            below, _, above = sides_around(system, j, 0.0, states.T, params, sides, _ROUNDING)
            return guard - nearest(system, j, guard), below, above

        def equations(points: np.ndarray, j: int = j) -> tuple[np.ndarray, np.ndarray]:
            states = points[:, :-1] @ axes
            odds = points[:, -1:]
            distance, below, above = threshold(states, j)
            (low, low_size), (high, high_size) = (balance(model, states, s) for s in (below, above))
            scale = evaluate(model, (system.guard_scales[j],), states)
            return (
                np.hstack([(low + odds * high) / (1 + odds), distance]),
                np.hstack([np.maximum(low_size, high_size), scale]),
            )

        roots, continuum = positive_roots(equations, np.ones(len(axes) + 1))
        for root in roots[:-1] if continuum else roots:
            state = root[None, :-1] @ axes
            share = root[-1] / (1 + root[-1])
            _, below, above = threshold(state)
            push = evaluate(model, system.rates, state, above)[0]
            push -= evaluate(model, system.rates, state, below)[0]
            normal = evaluate(model, system.gradients[j][1:], state)[0]
            if normal @ push >= 0:
                continue  # the switch drives the populations away from its threshold
            slopes = (1 - share) * jacobian(model, state, below)
            slopes += share * jacobian(model, state, above)
            values = _eigenvalues(slopes - np.outer(push, normal @ slopes) / (normal @ push))
            along = np.delete(values, np.abs(values).argmin())
            yield Equilibrium(_named(model, state), along, "held at a switch")


def _named(model: Model, state: np.ndarray) -> pd.Series:
    named = pd.Series(state[0] + 0.0, model.species)  # adding zero turns -0.0 into 0.0
    named.attrs["units"] = dict(model.units)
    return named


def _eigenvalues(slopes: np.ndarray) -> np.ndarray:
    if not np.isfinite(slopes).all():
        return np.full(len(slopes), complex(np.nan))
    values = np.sort_complex(np.linalg.eigvals(slopes))[::-1]
    return np.where(np.abs(values) > STEEP / 10, np.copysign(np.inf, values.real), values)


def _kind(eigenvalues: np.ndarray, usual: float) -> str:
    """Name an equilibrium after its leading eigenvalue, which decides its fate in the long run.

    An eigenvalue is zero only if it is small beside the `usual` rate of the model.
    """
    leading = eigenvalues[0]
    zero = _ROUNDING * np.abs(eigenvalues[np.isfinite(eigenvalues)]).max(initial=usual)
    turns = abs(leading.imag) > 100 * zero
    if not abs(leading.real) > (zero if turns else _HALF_DIGITS * usual):
        return "centre" if turns else "undecided"
    shape = "spiral" if (np.abs(eigenvalues.imag) > 100 * zero).any() else "node"
    if leading.real < 0:
        return f"stable {shape}"
    return "saddle" if eigenvalues[-1].real < -zero and not turns else f"unstable {shape}"
