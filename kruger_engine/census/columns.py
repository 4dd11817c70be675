"""Decide which rows and columns hold the series that were asked for, and what names them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from .cells import Notes, Value
from .headings import WORDS, name_of, names_species, time_word
from .numbers import is_gap, readings
from .table import Table, find, listed

_GROUP = "site|plot|treatment|rep(licate)?|transect|trial|id|cage|flask|tank|tube|dish|well|pond"


def rows_where(table: Table, where: Mapping[str, Any]) -> Table:
    """The rows that have the given value, or one of the given values, in each named column."""
    for name, given in where.items():
        place = find(table.names, name, "where")
        choices = [_plain(value) for value in table.column(place).values]
        wanted = {_plain(str(v)) for v in (given if pd.api.types.is_list_like(given) else [given])}
        if not wanted or not wanted <= set(choices):
            raise ValueError(
                f"where= asks for {listed(sorted(wanted - set(choices))) or 'nothing'} in "
                f"{name!r}, but no row has that. The choices are {listed(choices)}."
            )
        table = table.with_rows(place, [choice in wanted for choice in choices])
        table = replace(table, ignored=table.ignored | {place})
    return table


def _plain(value: Value) -> str:
    """A value as `where` compares it: 2, 2.0 and "2" are one."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", name_of(value))


def rows_of(table: Table, by_species: int, wanted: Sequence[str]) -> Table:
    """The rows of some species. A row with no name stays, to be refused."""
    names = [name_of(value) for value in table.column(by_species).values]
    kept = {names[find(names, name, "columns", "species")] for name in wanted}
    return table.with_rows(by_species, [name in kept or is_gap(name) for name in names])


def species_column(table: Table, species: str | None, may_repeat: bool) -> int | None:
    """The column that names the species, if each row is for one species."""
    if species is not None:
        return find(table.names, species, "species")
    places = [i for i in range(len(table.names)) if i not in table.times and i not in table.years]
    found = [i for i in places if table.names[i] in WORDS["species"]]
    # A vaguer name counts only where something must tell the rows of one time apart.
    if table.years or (not may_repeat and repeated(table, table.times)):
        found += [i for i in places if names_species(table.names[i])]
    cells = ((i, cell.value) for i in found for cell in table.column(i).examples)
    worded = (i for i, value in cells if not readings(value) and not is_gap(value))
    return next(worded, None)


def series_columns(table: Table, by_species: int | None, may_repeat: bool) -> list[int]:
    """The columns whose words, joined, name each row of a table with its years across the page."""
    labels = [i for i in table.others() if not any(map(is_gap, table.column(i).values))]
    if by_species is not None and (may_repeat or not repeated(table, [by_species])):
        return [by_species]
    first = [] if by_species is None else [by_species]
    labels = sorted(set(labels) - {by_species}, key=lambda i: (not holds_words(table, i), i))
    if not first + labels:
        raise ValueError("The years go across the page, so start each row with its species' name.")
    for choice in [*([*first, i] for i in labels), first + labels]:
        if not repeated(table, choice):
            return choice
    return first or labels[:1]


def repeated(table: Table, places: Sequence[int]) -> bool:
    """Whether two rows agree in all of some columns."""
    return bool(pd.DataFrame({i: table.column(i).codes for i in places}).duplicated().any())


def _numbers_groups(table: Table, place: int) -> bool:
    """Whether a column numbers the flasks or cages that were counted at the same times."""
    values = table.column(place).values
    is_few = 1 < len(values) <= len(table.rows) / 2
    is_serial = is_few and set(map(_plain, values)) == {str(i + 1) for i in range(len(values))}
    tells_apart = is_serial and not repeated(table, [*table.times, place])
    return tells_apart or bool(re.fullmatch(_GROUP, table.names[place]))


def holds_words(table: Table, place: int, missing: Sequence[str] = ()) -> bool:
    """Whether a column has words in it, and nothing that begins like a number."""
    column = table.column(place)
    values = [cell.value for cell in column.examples]
    if any(re.match(r"[-+~<>=#(]? ?\d|=", str(value)) or readings(value) for value in values):
        return False
    return not all(is_gap(value, missing) for value in column.values)


def count_columns(
    table: Table, wanted: Sequence[str] | None, argument: str, missing: Sequence[str], notes: Notes
) -> list[int]:
    """The columns that the user asked for or, failing that, all that hold counts."""
    if wanted is not None:
        found = list(dict.fromkeys(find(table.names, name, argument) for name in wanted))
        _note_other_times(table, found, notes)
    else:
        found = [i for i in table.others() if _holds_counts(table, i, missing, notes)]
        if len(found) > 1 and table.times and repeated(table, table.times):
            for i in [i for i in found if _numbers_groups(table, i)]:
                notes.add(f"Left out {table.names[i]!r}, which numbers the groups.", warn=True)
                found.remove(i)
    for column in found:
        if table.names.count(name := table.names[column]) > 1:
            raise ValueError(f"Two columns are called {name!r}. Rename one of them in the file.")
    return found


def _note_other_times(table: Table, found: Sequence[int], notes: Notes) -> None:
    """In year,hare,date,lynx the dates may well belong to the lynx."""
    for i in table.others():
        follows_counts = i > table.times[0] and not time_word(table.names[i - 1])
        if time_word(table.names[i]) and follows_counts and i < max(found, default=0):
            notes.add(
                f"Left out the times in {table.names[i]!r}, and dated every count by "
                f"{table.names[table.times[0]]!r}. For the others, give time={table.names[i]!r}.",
                warn=True,
            )


def _holds_counts(table: Table, place: int, missing: Sequence[str], notes: Notes) -> bool:
    name = table.names[place]
    words = holds_words(table, place, missing)
    filled = next((cell for cell in table.column(place).examples if cell.value != ""), None)
    if words and name in WORDS["species"]:
        return False
    if words or name in WORDS["remark"] or time_word(name) not in ("", *WORDS["span"]):
        if filled:
            notes.add(f"Left out a column that does not hold counts ({filled}).", warn=True)
        return False
    if filled and not name:
        raise filled.error(
            "has no name above it. Name the column, or list those you want with columns=[...]."
        )
    return bool(name)
