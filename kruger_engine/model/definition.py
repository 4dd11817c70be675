"""A model as a value: one rate per species, parameter values and a starting state."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Real
from types import MappingProxyType
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .text import model_text, plain, read_model
from .text.symbolic import value_of
from .typeset import typeset
from .units import checked_units

t = sp.Symbol("t")
_NEW_PARAMETER = " A new parameter comes with the term that uses it: see add_term and replace_term."


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model:
    """A system of differential equations, with its parameter values and starting state.

    A model never changes: each method returns a new one. Symbols are matched by name, so any
    SymPy symbol called ``lynx`` is the lynx, and any called ``t`` is time. Two models are equal
    when their rates simplify to the same, and all else agrees but notation and labels.
    Each argument is kept as a read-only dictionary, by name: ``model.params["r"]``.

    Parameters
    ----------
    rates
        For each species (a symbol or a name), its rate of change.
    params
        A number for every other symbol, by name.
    start
        Each population at t = 0, by name: a number, or a formula in the parameters.
        ``model.start`` holds the numbers, and ``model.start_formulas`` any formulas.
    notation
        Short symbols for the typeset equations, such as ``{"lynx": "y"}``.
    labels
        What each parameter means, shown beside its slider.
    signed
        The variables that may go negative. All others are populations, which stop at zero.
    units
        Words for labels, such as ``{"time": "days", "population": "cells per ml"}``.
        By default, years and thousands.
    measured
        Quantities that are counted in place of a species, such as ``{"index": q * stock}``.
    summed
        Likewise, but added up over the time since the row before: ``{"cases": b * S * I}``.
    """

    rates: Mapping[str, sp.Expr]
    params: Mapping[str, float]
    start: Mapping[str, float]
    notation: Mapping[str, str]
    labels: Mapping[str, str]
    signed: tuple[str, ...]
    units: Mapping[str, str]
    measured: Mapping[str, sp.Expr]
    summed: Mapping[str, sp.Expr]
    start_formulas: Mapping[str, sp.Expr]

    def __init__(
        self,
        rates: Mapping[Any, Any],
        params: Mapping[Any, float] | None = None,
        start: Mapping[Any, Any] | None = None,
        notation: Mapping[str, str] | None = None,
        labels: Mapping[str, str] | None = None,
        signed: Iterable[Any] = (),
        units: Mapping[str, str] | None = None,
        measured: Mapping[Any, Any] | None = None,
        summed: Mapping[Any, Any] | None = None,
    ) -> None:
        if not isinstance(rates, Mapping) or not rates:
            raise ValueError("A model needs a dictionary of rates, such as {hare: r * hare}.")
        for key in rates:
            _require_symbol(key)
            if not isinstance(key, str | sp.Symbol) or str(key) == t.name:
                raise ValueError(f"{key} cannot be a species. Use one symbol, other than time t.")
        named = {str(key): expression(rate, f"The rate of {key}") for key, rate in rates.items()}
        if len(named) < len(rates):
            raise ValueError("Two species have the same name. Give each its own.")
        measured = _observed(measured, "measured")
        summed = _observed(summed, "summed")
        start = {str(name): value for name, value in (start or {}).items()}
        formulas = _start_formulas(start, named)
        needed = _parameter_names(named, measured, summed, formulas)
        for name in (*measured, *summed):
            if [*named, *needed, *measured, *summed, t.name].count(name) > 1:
                raise ValueError(
                    f"The name {name} is used twice. A measured or summed quantity needs a name "
                    "of its own, and other formulas must write it out."
                )
        values = _values(params or {}, sorted(needed), "parameter")
        signed = _signed(signed, list(named))
        self._store(
            rates=named,
            params=values,
            start=_start(start, formulas, values, list(named), signed),
            notation=notation or {},
            labels=labels or {},
            signed=signed,
            units=checked_units(units),
            measured=measured,
            summed=summed,
            start_formulas=formulas,
        )

    @classmethod
    def from_text(cls, text: str) -> Model:
        """Read a model from its equations, written as on paper, a line for each.

        ``Model.from_text("x' = r x (1 - x/K); r = 0.5; K = 12; x(0) = 1")``. A mistake raises a
        ValueError that gives its line and column. The page "A model as text" has the rules.
        """
        return cls(**read_model(text))

    def to_text(self) -> str:
        """The model as text, from which `from_text` makes an equal model."""
        return model_text(self)

    @property
    def species(self) -> tuple[str, ...]:
        """The species' names, in order."""
        return tuple(self.rates)

    def with_params(self, /, **params: float) -> Model:
        """Change parameter values: ``model.with_params(r=0.6)``."""
        for name in params:
            if name in self.start:
                raise ValueError(f"{name} is a species. Set its start with with_start({name}=...).")
            require_known(name, self.params, "parameter", _NEW_PARAMETER)
        values = _values({**self.params, **params}, list(self.params), "parameter")
        start = _start(self.start, self.start_formulas, values, self.species, self.signed)
        return unchecked(self, params=values, start=start)

    def with_start(self, /, **start: Any) -> Model:
        """Change starting populations: ``model.with_start(lynx=4)``. Each may be a formula."""
        if set(start) & set(self.start_formulas) or _start_formulas(start, self.rates):
            return self._rebuild({}, {}, start)
        values = _start({**self.start, **start}, {}, {}, self.species, self.signed)
        return unchecked(self, start=values)

    def with_rate(self, species: Any, rate: Any, /, **params: float) -> Model:
        """Replace one species' whole rate. Keywords give values to new parameters."""
        self._require_species(species)
        return self._rebuild({str(species): rate}, params, {})

    def add_term(self, species: Any, term: Any, /, **params: float) -> Model:
        """Add a term to one rate: ``model.add_term(lynx, -h * lynx, h=0.1)``."""
        self._require_species(species)
        rate = self.rates[str(species)] + expression(term, "The term")
        return self.with_rate(species, rate, **params)

    def replace_term(self, species: Any, old: Any, new: Any, /, **params: float) -> Model:
        """Swap part of one rate: ``model.replace_term(hare, r, r * (1 - hare / K), K=90)``.

        Every occurrence of `old` in that rate is replaced. Parameters no longer used are dropped.
        """
        self._require_species(species)
        rate = self.rates[str(species)]
        marker = sp.Dummy()
        marked = rate.subs(expression(old, "The old term"), marker)
        if not marked.has(marker):
            raise ValueError(
                f"The rate of {species} is {rate}, and {old} is not part of it. Write the term "
                "as it stands there, or replace the whole rate using with_rate."
            )
        changed = marked.xreplace({marker: expression(new, "The new term")})
        return self.with_rate(species, changed, **params)

    def add_species(self, species: Any, rate: Any, start: Any, /, **params: float) -> Model:
        """Add a species, given its rate and its starting population."""
        _require_symbol(species)
        if str(species) in self.rates:
            raise ValueError(f"The model already has {species}. Use with_rate to change its rate.")
        return self._rebuild({species: rate}, params, {str(species): start})

    def _require_species(self, species: Any) -> None:
        _require_symbol(species)
        require_known(str(species), self.species, "species")

    def _rebuild(
        self, changed: Mapping[Any, Any], params: Mapping[str, float], start: Mapping[str, float]
    ) -> Model:
        rates = {**self.rates}
        rates.update({str(k): expression(v, f"The rate of {k}") for k, v in changed.items()})
        start = {**self.start, **self.start_formulas, **start}
        needed = _parameter_names(rates, self.measured, self.summed, _start_formulas(start, rates))
        kept = {name: value for name, value in self.params.items() if name in needed}
        rest = self.notation, self.labels, self.signed, self.units, self.measured, self.summed
        return Model(rates, {**kept, **params}, start, *rest)

    def _store(self, **fields: Any) -> None:
        for name, value in fields.items():
            frozen = value if isinstance(value, tuple) else MappingProxyType(dict(value))
            object.__setattr__(self, name, frozen)

    def __reduce__(self) -> tuple[type[Model], tuple[Any, ...]]:
        start = {**self.start, **self.start_formulas}
        first = map(dict, (self.rates, self.params, start, self.notation, self.labels))
        return Model, (*first, self.signed, *map(dict, (self.units, self.measured, self.summed)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        parts = ("species", "params", "start", "signed", "units")
        if any(getattr(self, part) != getattr(other, part) for part in parts):
            return False
        formulas = ("rates", "measured", "summed", "start_formulas")
        return all(_same(getattr(self, part), getattr(other, part)) for part in formulas)

    def __hash__(self) -> int:
        return hash((self.species, frozenset(self.params.items()), tuple(self.start.values())))

    def __repr__(self) -> str:
        lines = [f"d({name})/dt = {rate}" for name, rate in self.rates.items()]
        lines += [f"{name} = {each} (measured)" for name, each in self.measured.items()]
        lines += [f"{name} = {each} (summed)" for name, each in self.summed.items()]
        start = {**self.start, **self.start_formulas}
        return "\n".join([*lines, f"params = {dict(self.params)}", f"start = {start}"])

    def _repr_latex_(self) -> str:
        return typeset(self)


def unchecked(model: Model, **fields: Any) -> Model:
    """A copy of a model with some fields replaced. The caller answers for their being valid."""
    twin = object.__new__(Model)
    twin.__dict__.update(model.__dict__)
    twin._store(**fields)
    return twin


def columns_of(model: Model) -> tuple[str, ...]:
    """What can be counted: the species, and then the measured and the summed quantities."""
    return (*model.species, *model.measured, *model.summed)


def values_of(model: Model) -> dict[str, float]:
    """The parameters and the starting populations, by name."""
    return {**model.params, **model.start}


def varied(model: Model, values: Mapping[str, float]) -> Model:
    """The model with new values for some parameters and starting populations."""
    start = {name: value for name, value in values.items() if name in model.start}
    params = {name: value for name, value in values.items() if name not in start}
    tied = {name: each for name, each in model.start_formulas.items() if name not in start}
    if len(tied) < len(model.start_formulas):
        # A start that is given here replaces its formula, whatever that would have come to.
        loose = unchecked(model, start_formulas=tied).with_params(**params)
        return loose._rebuild({}, {}, start)
    return model.with_params(**params).with_start(**start)


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise TypeError(f"Expected a model made with kl.Model or kl.stage, but got {model!r:.60}.")


def require_known(name: str, known: Iterable[str], kind: str, advice: str = "") -> None:
    """Refuse a name that is not among the known ones, and suggest the nearest."""
    known = list(known)
    if name not in known:
        near = [other for other in known if str(other).lower() == str(name).lower()]
        close = get_close_matches(str(name), known)
        near += [other for other in close if not _differ_in_a_letter(str(name), other)]
        guess = f" Did you mean {near[0]!r}?" if near else ""
        choices = ", ".join(known) or "none"
        raise ValueError(f"Unknown {kind} {name!r}.{guess} Choices: {choices}.{advice}")


def _differ_in_a_letter(first: str, second: str) -> bool:
    """Whether two names differ on purpose, as K_x does from r_x and from K_z."""
    pairs = list(zip(first.split("_"), second.split("_"), strict=False))
    return len(pairs) > 1 and any(a != b and len(a) == len(b) == 1 for a, b in pairs)


def _require_symbol(species: Any) -> None:
    if isinstance(species, Real):
        raise ValueError(
            f"A species must be a symbol or a name, but this is the number {species}. Was its "
            "Python name reused, as by x = 10.6? Run the cell with sp.symbols again."
        )


def number(value: Any, what: str) -> float:
    """The value as a finite float."""
    try:
        result = math.nan if isinstance(value, str) else float(value)
    except (TypeError, ValueError):
        result = math.nan
    if not math.isfinite(result):
        shown = "NaN" if isinstance(value, float) and math.isnan(value) else repr(value)
        raise ValueError(f"{what} must be a finite number, but it is {shown}.")
    return result


def expression(value: Any, what: str) -> sp.Expr:
    """The value as a SymPy expression in plain symbols, which are equal when their names are."""
    try:
        result = sp.sympify(value, strict=True)
    except sp.SympifyError:
        result = None
    if not isinstance(result, sp.Expr) or result.is_Matrix:
        raise TypeError(
            f"{what} must be a number or an expression in SymPy symbols, without quotes, "
            f"but it is {value!r}. Make symbols with sympy.symbols."
        )
    if result.has(sp.nan, sp.zoo, sp.I):
        raise ValueError(f"{what} holds NaN, a division by zero or an imaginary number: {result}.")
    special = [s for s in result.free_symbols if s != sp.Symbol(s.name)]
    result = result.xreplace({s: sp.Symbol(s.name) for s in special})
    for call in result.atoms(AppliedUndef):
        if any(arg.has(t) and arg != t for arg in call.args):
            raise ValueError(
                f"{what} uses {call}, which looks like a delay. A rate can use only the present "
                f"populations. For a lag, add a stage z with the rate ({call.func} - z) / lag."
            )
        raise ValueError(f"{what} uses {call}, which has no formula. Write it out.")
    return result


def _same(first: Mapping[str, sp.Expr], second: Mapping[str, sp.Expr]) -> bool:
    pairs = ((first[name], second[name]) for name in first)
    agree = (a == b or sp.simplify(plain(a) - plain(b)) == 0 for a, b in pairs)
    return set(first) == set(second) and all(agree)


def _parameter_names(rates: Mapping[str, sp.Expr], *others: Mapping[str, sp.Expr]) -> set[str]:
    formulas = [formula for group in (rates, *others) for formula in group.values()]
    return {s.name for formula in formulas for s in formula.free_symbols} - {*rates, t.name}


def _observed(given: Any, kind: str) -> dict[str, sp.Expr]:
    if not isinstance(given, Mapping | None):
        raise TypeError(f'{kind} must be a dictionary of formulas, such as {{"index": q * x}}.')
    return {str(n): expression(each, f"The formula of {n}") for n, each in (given or {}).items()}


def _start_formulas(start: Mapping[str, Any], species: Iterable[str]) -> dict[str, sp.Expr]:
    """The starts that have symbols in them."""
    formulas = {}
    for name, value in start.items():
        if isinstance(value, sp.Expr) and value.free_symbols:
            formulas[name] = expression(value, f"The start of {name}")
            if {s.name for s in value.free_symbols} & {*species, t.name}:
                raise ValueError(f"The start of {name} is {value}, but may use only parameters.")
    return formulas


def _values(given: Mapping[Any, Any], needed: Sequence[str], kind: str) -> dict[str, float]:
    values = {str(name): value for name, value in given.items()}
    for name in values:
        require_known(name, needed, kind)
    if missing := [name for name in needed if name not in values]:
        where = "start" if kind == "species" else "params, or as a keyword when changing a model"
        raise ValueError(
            f"Missing a value for the {kind} {', '.join(missing)}. Give it in {where}."
        )
    return {name: number(value, f"The value of {name}") for name, value in values.items()}


def _signed(given: Any, species: Sequence[str]) -> tuple[str, ...]:
    if isinstance(given, str | sp.Symbol):
        given = [given]
    if not isinstance(given, Iterable):
        raise TypeError(f'signed must list names, such as ["x", "y"], but it is {given!r:.60}.')
    names = [str(name) for name in given]
    for name in names:
        require_known(name, species, "species")
    return tuple(name for name in species if name in names)


def _start(
    given: Mapping[str, Any],
    formulas: Mapping[str, sp.Expr],
    params: Mapping[str, float],
    species: Sequence[str],
    signed: Sequence[str],
) -> dict[str, float]:
    worked_out = {name: value_of(formula, params) for name, formula in formulas.items()}
    values = _values({**given, **worked_out}, species, "species")
    for name, value in values.items():
        if value < 0 and name not in signed:
            raise ValueError(
                f"The start of {name} is negative ({value:g}). Use zero or more or, if it is not "
                f"a population, make the model with signed=[{name!r}]."
            )
    return {name: values[name] for name in species}
