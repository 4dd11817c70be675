"""Write a model, or a lone formula, as text."""

import re
from typing import Any

import sympy as sp

from ..driver import Table
from ..units import DEFAULT_UNITS
from .formula_writer import Writer, decimal
from .model_reader import outline_of
from .tokens import TextError, quoted
from .vocabulary import plain

_WIDTH = 96  # characters on a line of a driver's table


def model_text(model: Any) -> str:
    """The rates, the values, the starts, the settings and any drivers, in that order."""
    observed = {**model.measured, **model.summed}
    writer = Writer(list(model.params), [*model.species, *observed])
    rates = [f"{quoted(name)}' = {writer.text(plain(rate))}" for name, rate in model.rates.items()]
    rates += [f"{quoted(name)} = {writer.text(plain(each))}" for name, each in observed.items()]
    values = {name: decimal(value) for name, value in model.params.items()}
    starts = {name: decimal(value) for name, value in model.start.items()}
    starts |= {name: writer.text(plain(each)) for name, each in model.start_formulas.items()}
    lists = {"measured": model.measured, "summed": model.summed, "signed": model.signed}
    settings = [f"{word}: {', '.join(map(quoted, each))}" for word, each in lists.items() if each]
    for kind, unit in model.units.items():
        if unit != DEFAULT_UNITS[kind]:
            settings.append(f"{kind}: {quoted(unit) if re.search('[#`]', unit) else unit}")
    names = [name for name in (*model.species, *model.params) if model.notation.get(name)]
    if pairs := [f"{quoted(name)} = {quoted(model.notation[name])}" for name in names]:
        settings.append(f"notation: {', '.join(pairs)}")
    tables = [_table(name, table) for table, name in writer.tables.items()]
    blocks = [rates, _labelled(model, values), _labelled(model, starts, "(0)"), settings, tables]
    text = "\n\n".join("\n".join(block) for block in blocks if block) + "\n"
    try:
        outline_of(text).uses()
    except TextError as error:
        raise NotImplementedError(f"This model cannot be written as text. {error.reason}") from None
    return text


def formula_text(expr: Any) -> str:
    """One formula, on one line."""
    expr = sp.sympify(expr, strict=True)
    writer = Writer(sorted({symbol.name for symbol in expr.free_symbols} - {"t"}), [])
    text = writer.text(plain(expr))
    if writer.tables:
        raise NotImplementedError("A driver can be written only as part of a model.")
    return text


def _labelled(model: Any, values: dict[str, str], suffix: str = "") -> list[str]:
    lines = {name: f"{quoted(name)}{suffix} = {value}" for name, value in values.items()}
    labels = {name: " ".join(str(model.labels.get(name, "")).split()) for name in lines}
    width = max((len(line) for name, line in lines.items() if labels[name]), default=0)
    return [f"{line:{width}}  # {labels[n]}" if labels[n] else line for n, line in lines.items()]


def _table(name: str, table: Table) -> str:
    lines = [f"{name} = driver(", " "]
    for time, value in zip(table.times, table.values, strict=True):
        row = f" {decimal(time)}: {decimal(value)},"
        if len(lines[-1] + row) > _WIDTH:
            lines.append(" ")
        lines[-1] += row
    return "\n".join([*lines, ")"])
