"""Work out from a model's rates who helps and who harms whom."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy as sp

from ..analysis.nullclines import evaluate
from ..model import Model, t
from ..model.driver import Driver

HELPS = "+"
HARMS = "\N{MINUS SIGN}"
EITHER = "±"
VARIES = "~"
SITUATIONS = 200  # the times and the sizes of the other populations at which an effect is tried
DECADES = 6  # a population is tried from a millionth of its start to a million times it
ROUNDING = 1e-9  # a change smaller than this share of the terms that make it up is no change
MOST_TERMS = 256  # a product that would open into more terms than this is left closed

Terms = list[sp.Expr]
Ends = tuple[str, str, bool]


@dataclass(frozen=True)
class Effect:
    """One arrow: from a species or, if `is_outside`, an input, with the terms that make it."""

    source: str
    target: str
    sign: str
    formula: sp.Expr
    is_outside: bool = False

    @property
    def ends(self) -> Ends:
        """What makes it the same arrow in another model."""
        return self.source, self.target, self.is_outside


@np.errstate(all="ignore")
def effects(model: Model) -> list[Effect]:
    """Every effect on every species, at the model's parameter values and at any populations.

    A species' effect on itself is that on its growth per head, so exponential growth has none.
    A signed variable has no heads to count, and its effect is that on its rate.
    """
    probe = _Probe(model)
    found = []
    for target, rate in model.rates.items():
        terms = terms_of(rate.xreplace(probe.drivers))
        inputs = [term for term in terms if probe.is_input(term)]
        for source in model.species:
            symbol = sp.Symbol(source)
            felt = terms
            if source == target:
                heads = 1 if source in model.signed else symbol
                felt = [term / heads for term in terms if term not in inputs]
            felt = [term for term in felt if term.has(symbol)]
            found.append(Effect(source, target, probe.slope(felt, symbol), sp.Add(*felt)))
        found += probe.from_outside(target, terms, inputs)
    return [effect for effect in found if effect.sign]


def terms_of(expr: sp.Expr) -> Terms:
    """The terms of a rate once its brackets are opened. Denominators stay as they are."""
    if expr.is_Add:
        return [term for part in expr.args for term in terms_of(part)]
    if expr.is_Mul:
        factors = [terms_of(part) for part in expr.args]
        if math.prod(map(len, factors)) <= MOST_TERMS:
            return [sp.Mul(*choice) for choice in product(*factors)]
    return [expr]


def _without_switches(term: sp.Expr) -> sp.Expr:
    """What a term amounts to while it is on, if it is one that is either on or off."""

    def when_on(switch: sp.Piecewise) -> sp.Expr:
        amounts = {amount for amount, _ in switch.args} - {sp.S.Zero}
        return amounts.pop() if len(amounts) == 1 else switch

    stepless = term.replace(sp.Heaviside, lambda *_: sp.S.One)
    return stepless.replace(lambda part: isinstance(part, sp.Piecewise), when_on)


class _Probe:
    """Evaluates terms along one quantity's rising `grids`, in random `situations` of the rest."""

    def __init__(self, model: Model) -> None:
        self.model = model
        rates = sp.Tuple(*model.rates.values())
        tables = sorted(rates.atoms(Driver), key=lambda driver: driver.args[1].values)
        self.drivers = {driver: sp.Symbol(f"<driver {i}>") for i, driver in enumerate(tables)}
        # Thresholds and dates lie at the model's own numbers, so each is tried from both sides.
        numbers = np.abs([*model.params.values(), *map(float, rates.atoms(sp.Number)), 1])
        marks = np.outer(numbers[np.isfinite(numbers) & (numbers > 0)], [0.999, 1.000001]).ravel()
        spread = np.logspace(-DECADES, DECADES, 8 * DECADES + 1)
        self.grids = {t: np.unique([*np.linspace(0, 1, 53), *spread, *marks])}
        for name, start in model.start.items():
            sizes = np.unique([*spread * (abs(start) or 1), *marks])
            both = np.concatenate([-sizes[::-1], sizes])
            self.grids[sp.Symbol(name)] = both if name in model.signed else sizes
        for driver, symbol in self.drivers.items():
            self.grids[symbol] = np.unique(driver.args[1].values)
        random = np.random.default_rng(0)  # so that a model always gets the same arrows
        self.situations = {s: random.choice(x, (SITUATIONS, 1)) for s, x in self.grids.items()}

    def from_outside(self, target: str, terms: Terms, inputs: Terms) -> Iterator[Effect]:
        named: dict[str, Terms] = {}
        for term in terms:
            amount = _without_switches(term)
            # A cull in proportion to the herd is told from natural deaths only by its dates.
            if (term in inputs or term.has(t)) and not amount.has(t, *self.drivers.values()):
                names = sorted(s.name for s in amount.free_symbols if s.name in self.model.params)
                named.setdefault(" ".join(names) or "outside", []).append(term)
        for name, group in named.items():
            yield Effect(name, target, self.sign(group), sp.Add(*group), True)
        for number, symbol in enumerate(self.drivers.values(), 1):
            felt = [term for term in terms if term.has(symbol)]
            name = f"driver {number}" if len(self.drivers) > 1 else "driver"
            yield Effect(name, target, self.slope(felt, symbol), sp.Add(*felt), True)
        timed = [term for term in terms if _without_switches(term).has(t)]
        if self.slope(timed, t):
            name = "season" if self.repeats_yearly(timed) else "time"
            yield Effect(name, target, VARIES, sp.Add(*timed), True)

    def is_input(self, term: sp.Expr) -> bool:
        """Whether a term's size depends on no population. One may still switch it on and off."""
        return not _without_switches(term).has(*map(sp.Symbol, self.model.species))

    def slope(self, terms: Terms, symbol: sp.Symbol) -> str:
        """Which way the terms' sum moves as one quantity rises, or "" if it never does."""
        values = self._values(terms, {symbol: self.grids[symbol]})
        return _verdict(np.diff(values).sum(0), np.abs(values[..., 1:]).sum(0))

    def sign(self, terms: Terms) -> str:
        """The sign of the terms' sum, or "" if it is always zero."""
        values = self._values(terms, {})
        return _verdict(values.sum(0), np.abs(values).sum(0))

    def repeats_yearly(self, terms: Terms) -> bool:
        """Whether the terms are the same a year later, in a model whose time is in years."""
        now, later = (self._values(terms, {t: np.linspace(0.003, 1, 53) + n}) for n in (0, 1))
        same = np.isclose(now, later, rtol=1e-6, atol=0, equal_nan=True)
        return self.model.units["time"] == "years" and same.mean() > 0.9  # but for zeros' rounding

    def _values(self, terms: Terms, instead: dict[sp.Symbol, np.ndarray]) -> np.ndarray:
        if not terms:
            return np.zeros((1, 1, 1))
        params = {sp.Symbol(name): value for name, value in self.model.params.items()}
        return evaluate(tuple(terms), {**params, **self.situations, **instead})


def _verdict(change: np.ndarray, size: np.ndarray) -> str:
    noise = ROUNDING * size + np.finfo(float).tiny
    rises = (change > noise).any()
    falls = (change < -noise).any()
    if rises:
        return EITHER if falls else HELPS
    return HARMS if falls else ""
