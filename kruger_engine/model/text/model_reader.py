"""Read a model, or a lone formula, from text."""

import math
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ..driver import Table
from .grammar import Node, Parser
from .names import Uses, suggestion, uses
from .statements import Statement, closed, lines_of, statements
from .symbolic import Builder, value_of
from .tokens import BEGINNING, Token, mistake, quoted, tokenise

MOST_SPECIES = 100  # a stiff run's work grows with the cube of their number
_DEFINITIONS = ("rate", "value", "formula", "driver")


def parse_formula(text: str) -> sp.Expr:
    """One formula, in which any name is a symbol."""
    tokens = [each for n, line in enumerate(lines_of(text), 1) for each in tokenise(line, n)[0]]
    tree = Parser(closed(tokens), {}).formula()
    uses([tree], {})
    return Builder({}, {}).expression(tree)


def read_model(text: str) -> dict[str, Any]:
    """The arguments of `Model` that the text describes."""
    return outline_of(text).arguments()


def outline_of(text: str) -> "Outline":
    everything = statements(text)
    outline = Outline()
    for each in everything:
        outline.add(each)
    outline.adopt_long_names()
    species = outline.species
    if not species:
        raise mistake(BEGINNING, "no rate")
    if len(species) > MOST_SPECIES:
        at = outline.defined[species[MOST_SPECIES]].name
        raise mistake(at, "too many species", limit=MOST_SPECIES)
    roles = {name: each.kind for name, each in outline.defined.items()}
    roles.update({short: roles[node.value] for short, node in outline.short_names().items()})
    for each in everything:
        if each.kind == "driver":
            outline.tables[each.name.text] = Table(*Parser(each.body, roles).table())
        elif each.kind in (*_DEFINITIONS, "start"):
            outline.trees[each.name] = Parser(each.body, roles).formula()
    return outline


@dataclass
class Outline:
    """A text's statements, sorted by what they define and parsed."""

    defined: dict[str, Statement] = field(default_factory=dict)
    starts: dict[str, Statement] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    signed: list[Token] = field(default_factory=list)
    measured: list[Token] = field(default_factory=list)
    summed: list[Token] = field(default_factory=list)
    notation: dict[str, Token] = field(default_factory=dict)
    trees: dict[Token, Node] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)

    def add(self, each: Statement) -> None:
        """Keep a statement with the others of its kind."""
        parser = Parser(each.body, {})
        name = each.name.text
        if each.kind in (*_DEFINITIONS, "start"):
            known = self.starts if each.kind == "start" else self.defined
            if first := known.get(name):
                is_mixed = {each.kind, first.kind} == {"rate", "value"}
                subject = "rate and value" if is_mixed else "given twice"
                raise mistake(each.name, subject, line=first.name.line)
            known[name] = each
        elif each.kind in ("signed", "measured", "summed"):
            while not parser.take("end"):
                getattr(self, name).append(parser.expect("name", "list of names", setting=name))
                parser.take(",")
        elif each.kind == "notation":
            while not parser.take("end"):
                long = parser.expect("name", "notation").text
                parser.expect("=", "notation")
                self.notation[long] = parser.expect("name", "notation")
                parser.take(",")
        elif each.kind != "format":
            if name in self.units or not (unit := parser.expect("name", "one unit").text).strip():
                raise mistake(each.name, "one unit")
            parser.expect("end", "one unit")
            self.units[name] = unit

    def adopt_long_names(self) -> None:
        """A rate or a start that is written with a species' symbol belongs to that species."""
        shorts = [at.text for at in self.notation.values()]
        mentioned = {*self.starts, *(at.text for each in self.defined.values() for at in each.body)}
        for long, short in zip(self.notation, shorts, strict=True):
            if shorts.count(short) > 1:
                continue
            if short in self.species and long not in self.defined and long in mentioned:
                self.defined = {long if n == short else n: x for n, x in self.defined.items()}
            if short not in self.defined and long in self.species and long not in self.starts:
                self.starts = {long if n == short else n: x for n, x in self.starts.items()}

    def names(self, kind: str) -> list[str]:
        """The names that statements of this kind define."""
        return [name for name, each in self.defined.items() if each.kind == kind]

    def _tree(self, name: str) -> Node:
        return self.trees[self.defined[name].name]

    def short_names(self) -> dict[str, Node]:
        """A symbol of the notation may be typed for its name, unless it means something else."""
        shorts = [at.text for at in self.notation.values()]
        return {
            at.text: Node("name", at, value=long)
            for long, at in self.notation.items()
            if long in self.defined
            and at.text not in (*self.defined, "t")
            and shorts.count(at.text) == 1
        }

    @property
    def species(self) -> list[str]:
        """The names that have a rate."""
        return self.names("rate")

    @property
    def formulas(self) -> dict[str, Node]:
        """What each abbreviation and each symbol of the notation stands for."""
        return {**self.short_names(), **{name: self._tree(name) for name in self.names("formula")}}

    @property
    def start_formulas(self) -> dict[str, Node]:
        """The species' starts that have names in them."""
        given = {name: self.starts[name] for name in self.species if name in self.starts}
        return {name: self.trees[each.name] for name, each in given.items() if _has_names(each)}

    def uses(self) -> Uses:
        """The names that the rates, the measured and summed quantities and the starts use."""
        observed = [*self.measured, *self.summed]
        for i, at in enumerate(observed):
            if at.text in [earlier.text for earlier in observed[:i]]:
                raise mistake(at, "listed twice")
            if at.text not in self.names("formula"):
                raise mistake(at, "not a formula")
        starts = list(self.start_formulas.values())
        for name, at in uses(starts, self.formulas, self.species).first.items():
            if name in ("t", *self.species, *self.tables):
                raise mistake(at, "start's formula")
        rates = [self._tree(name) for name in self.species]
        named = [Node("name", at, value=at.text) for at in observed]
        return uses([*rates, *named, *starts], self.formulas, self.species)

    def arguments(self) -> dict[str, Any]:
        """Check that the statements fit together, and work out their values."""
        used = self.uses()
        builder = Builder(self.formulas, self.tables)
        params = {name: self._number(self.defined[name], builder) for name in self.names("value")}
        start = {n: self._number(x, builder) for n, x in self.starts.items() if not _has_names(x)}
        tied = {name: builder.expression(tree) for name, tree in self.start_formulas.items()}
        rates = {name: builder.expression(self._tree(name)) for name in self.species}
        measured = {at.text: builder.expression(self._tree(at.text)) for at in self.measured}
        summed = {at.text: builder.expression(self._tree(at.text)) for at in self.summed}
        self._check_signs(start)
        self._check_complete(used)
        for name, formula in tied.items():
            start[name] = value_of(formula, params)
            if not math.isfinite(start[name]):
                raise mistake(self.starts[name].body[0], "not a number")
        self._check_signs(start)
        described = {**self.defined, **self.starts}
        built = sp.Tuple(*rates.values(), *measured.values(), *summed.values(), *tied.values())
        left = {symbol.name for symbol in built.free_symbols}
        return {
            "rates": rates,
            "params": {name: params[name] for name in params if name in left},  # as a - a has no a
            "start": {**start, **tied},
            "notation": {long: at.text for long, at in self.notation.items()},
            "labels": {n: described[n].comment for n in [*params, *start] if described[n].comment},
            "signed": [at.text for at in self.signed],
            "units": self.units,
            "measured": measured,
            "summed": summed,
        }

    def _number(self, each: Statement, builder: Builder) -> float:
        uses([self.trees[each.name]], {})  # for its limits on size
        return float(builder.expression(self.trees[each.name]))

    def _check_signs(self, start: dict[str, float]) -> None:
        for at in self.signed:
            if at.text not in self.species:
                raise mistake(at, "signed without a rate")
        for name, value in start.items():
            if value < 0 and name not in [at.text for at in self.signed]:
                raise mistake(self.starts[name].body[0], "negative start", name=quoted(name))

    def _check_complete(self, used: Uses) -> None:
        known = {*self.defined, *self.formulas, "t"}
        for name, at in used.first.items():
            if name not in known:
                hint = suggestion(name, self.defined, name in used.applied)
                cure = quoted(name) + ("' = ..." if name in self.starts else " = 1")
                raise mistake(at, "no value", name=quoted(name), hint=hint, cure=cure)
        for name, each in self.defined.items():
            if each.kind == "rate" and name not in self.starts:
                raise mistake(each.name, "no start", name=quoted(name))
            if each.kind != "rate" and name not in used.first:
                raise mistake(each.name, "unused formula" if each.kind == "formula" else "unused")
        for name, each in self.starts.items():
            if name not in self.species:
                raise mistake(each.name, "start without a rate", name=quoted(name))


def _has_names(each: Statement) -> bool:
    return any(token.kind == "name" for token in each.body)
