"""Take a model's rates apart into what a solver must know: their switches, jumps and pulses.

Every symbol is renamed by position: y0, y1, ... for species and p0, p1, ... for parameters, and
every table is numbered. Code generated from a `System` therefore never holds a user's text.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from ..model import Model, t
from ..model.driver import Table
from .pieces import Above, Floor, If, Row, Step, gross, is_flat, rewrite, snapped
from .pulses import marks, probes


@dataclass(frozen=True, eq=False)
class System:
    """A model's equations, without its numbers.

    Each switch on a population has a guard, which is zero on its threshold and may use the sides of
    earlier guards. After the first `switches` come marks: guards that change no rate, but that a
    run must land on, because a smooth pulse may peak there. Probes are step functions of time
    alone, inner ones first: wherever one changes value, something may happen in the rates.
    """

    states: tuple[sp.Symbol, ...]
    params: tuple[sp.Symbol, ...]
    rates: tuple[sp.Expr, ...]  # in terms of t, states, params and sides
    guards: tuple[sp.Expr, ...]
    switches: int
    sides: tuple[sp.Symbol, ...]  # s0, s1, ...: the sign of each guard
    rounded: tuple[bool, ...]  # the guards with a threshold at each whole number, and floor as side
    probes: tuple[tuple[sp.Expr, bool], ...]  # each with whether the rates can jump there
    can_vanish: tuple[bool, ...]  # the species that might reach zero in a finite time
    signed: tuple[bool, ...]  # those that may go negative
    tables: tuple[Table, ...]  # of the drivers, which the rates refer to by number

    @cached_property
    def has_events(self) -> bool:
        """Whether a run might reach a threshold, or lose a population."""
        return bool(self.guards) or any(self.can_vanish)

    @property
    def has_marks(self) -> bool:
        """Whether a smooth pulse in a population could lie hidden between two steps."""
        return len(self.guards) > self.switches

    @cached_property
    def may_reach_zero(self) -> list[int]:
        """The species that can vanish or change sign."""
        return np.flatnonzero(np.logical_or(self.can_vanish, self.signed)).tolist()

    @cached_property
    def floors(self) -> np.ndarray:
        """The least that each species can be."""
        return np.where(self.signed, -np.inf, 0.0)

    @cached_property
    def factored_rates(self) -> tuple[sp.Expr, ...]:
        """Each rate as its population times a rate per head, plus the rest: fewer operations."""
        result = []
        for rate, y in zip(self.rates, self.states, strict=True):
            terms = sp.Add.make_args(rate)
            own, rest = sp.sift(terms, lambda a, y=y: a.is_Mul and y in a.args, binary=True)
            result.append(y * sp.Add(*[term / y for term in own]) + sp.Add(*rest))
        return tuple(result)

    @cached_property
    def gross_rates(self) -> tuple[sp.Expr, ...]:
        """The size of the terms in each rate."""
        return tuple(map(gross, self.rates))

    @cached_property
    def gradients(self) -> tuple[tuple[sp.Expr, ...], ...]:
        """The derivatives of each guard with respect to time and to each population."""
        return tuple(tuple(g.diff(symbol) for symbol in (t, *self.states)) for g in self.guards)

    @cached_property
    def inner(self) -> list[set[int]]:
        """For each switch, those inside it, at any depth."""
        found: list[set[int]] = []
        for guard in self.guards:
            direct = [j for j, side in enumerate(self.sides) if guard.has(side)]
            found.append(set(direct).union(*[found[j] for j in direct]))
        return found

    @cached_property
    def outer(self) -> list[set[int]]:
        """For each switch, those that it is inside."""
        switches = range(len(self.guards))
        return [{k for k in switches if j in self.inner[k]} for j in switches]

    @cached_property
    def related(self) -> list[list[int]]:
        """For each switch, those that might flip when it does, itself included, in order."""
        watched = [guard.free_symbols & {*self.states} for guard in self.guards]
        result = []
        for j, own in enumerate(watched):
            alike = {j, *(k for k, theirs in enumerate(watched) if own & theirs)}
            result.append(sorted(alike.union(*[self.outer[k] for k in alike])))
        return result

    @cached_property
    def timed(self) -> list[int]:
        """The switches whose guards may jump at a set time."""
        return [j for j, g in enumerate(self.guards) if any(s.has(t) for s in g.atoms(Step))]

    @cached_property
    def gated(self) -> tuple[sp.Expr, ...]:
        """The steps in time that a switch on a population may hide."""
        terms = [term for rate in self.rates for term in sp.Add.make_args(rate)]
        parts = sp.Tuple(*self.guards, *[term for term in terms if term.has(*self.sides)])
        steps = [step for step in parts.atoms(Step) if step.has(t) and not step.has(*self.sides)]
        return tuple(sp.ordered(steps))

    @cached_property
    def curved(self) -> tuple[bool, ...]:
        """For each guard, whether its gradient changes along its threshold."""
        return tuple(any(part.has(t, *self.states) for part in each) for each in self.gradients)

    @cached_property
    def timing(self) -> tuple[bool, ...]:
        """For each parameter, whether it can move a jump or a pulse."""
        return tuple(any(probe.has(p) for probe, _ in self.probes) for p in self.params)

    @cached_property
    def guard_scales(self) -> tuple[sp.Expr, ...]:
        """How far each guard would move if every population were wrong by its own size."""
        scales = []
        for _, *slopes in self.gradients:
            moves = [slope * y for slope, y in zip(slopes, self.states, strict=True) if slope != 0]
            scales.append(sp.Add(*[sp.Abs(move, evaluate=False) for move in moves]))
        return tuple(scales)


def system_of(model: Model) -> System:
    """The model's system. Models that differ only in their numbers share one."""
    return _analyse(tuple(model.rates.items()), tuple(model.params), model.signed)


@lru_cache(maxsize=256)
def _analyse(
    named: tuple[tuple[str, sp.Expr], ...], param_names: tuple[str, ...], signed: tuple[str, ...]
) -> System:
    states = sp.symbols(f"y:{len(named)}")
    params = sp.symbols(f"p:{len(param_names)}", seq=True)
    names = [name for name, _ in named] + list(param_names)
    renaming = dict(zip(map(sp.Symbol, names), [*states, *params], strict=True))
    plain = [rewrite(rate.xreplace(renaming)) for _, rate in named]
    rows = [row for rate in plain for row in sp.ordered(rate.atoms(Row))]
    if any(row.has(*states) for row in rows):
        raise ValueError("A driver is a table by time, so it cannot be read at a population.")
    tables = tuple(dict.fromkeys(row.args[1] for row in rows))
    plain = [rate.xreplace({tab: sp.Integer(k) for k, tab in enumerate(tables)}) for rate in plain]
    side_of: dict[tuple[sp.Expr, bool], sp.Symbol] = {}

    def side(guard: sp.Expr, rounded: bool) -> sp.Symbol:
        return side_of.setdefault((guard, rounded), sp.Symbol(f"s{len(side_of)}"))

    def freeze(step: sp.Expr) -> sp.Expr:
        argument = step.args[0]
        sides = side_of.values()
        if isinstance(step, Row) or not argument.has(Step, *states, *sides):
            return step
        # A flat value never drifts across a threshold, so a condition on it is simply worked out.
        if is_flat(argument, (t, *states)):
            return snapped(step, sides)
        if not argument.has(*states, *sides):
            return step
        if isinstance(step, Floor):
            return side(argument, True)
        sign = -1 if argument.could_extract_minus_sign() else 1
        return Above(sign * side(sign * argument, False))

    def frozen(expr: sp.Expr) -> sp.Expr:
        return expr.replace(lambda part: isinstance(part, Step), freeze)

    def can_vanish(rate: sp.Expr, y: sp.Symbol) -> bool:
        return y not in free and not _proportional(rate, y)

    rates = tuple(map(frozen, plain))
    switches = len(side_of)
    free = [renaming[sp.Symbol(name)] for name in signed]
    for mark in marks(plain, states, free):
        frozen(mark)
    return System(
        states=states,
        params=params,
        rates=rates,
        guards=tuple(guard for guard, _ in side_of),
        switches=switches,
        sides=tuple(side_of.values()),
        rounded=tuple(rounded for _, rounded in side_of),
        probes=probes(plain, states),
        can_vanish=tuple(map(can_vanish, plain, states)),
        signed=tuple(y in free for y in states),
        tables=tables,
    )


def _proportional(rate: sp.Expr, state: sp.Symbol) -> bool:
    """Whether the rate shrinks with the population, so that zero is approached but not reached."""
    if rate.is_Add:
        return all(_proportional(term, state) for term in rate.args)
    if isinstance(rate, If):
        return all(_proportional(branch, state) for branch in rate.args[1:])
    # x / (x + z) is not proportional to x once z is zero too, so only constants may be relied on.
    others = {s: sp.S.Zero for s in (state, *rate.free_symbols) if s.name.startswith("y")}
    return not (rate / state).xreplace(others).has(sp.nan, sp.zoo, sp.oo, -sp.oo)
