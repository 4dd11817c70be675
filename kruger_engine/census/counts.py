"""Turn a table's cells into counts, with a row per time and a column per species."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from ..progress import Report
from .cells import Cell, Notes
from .columns import count_columns, holds_words, rows_of, series_columns, species_column
from .headings import count_unit, name_of
from .numbers import decimal_marks, is_gap, read_numbers, readings
from .table import Column, Table, listed
from .times import read_times

_COULD_BE_ZERO = ("none", "-", "\u2013", "\u2014")
_MOST_COMPARED = 300  # species; looking for misspellings among more takes too long


@dataclass(frozen=True)
class Options:
    """The arguments of `read_census` that say what to make of a table."""

    columns: Sequence[str] | None
    species: str | None
    count: str | None
    missing: Sequence[str]
    repeats: str | None
    decimal: str | None
    dayfirst: bool | None
    separator: str


def read_table(table: Table, options: Options, notes: Notes, report: Report) -> pd.DataFrame:
    """The counts, with ``attrs["units"]``."""
    by_species = species_column(table, options.species, options.repeats is not None)
    if table.years and by_species is None and options.columns is not None:
        by_species = series_columns(table, None, may_repeat=True)[0]
    if by_species is not None and options.columns is not None:
        table = rows_of(table, by_species, options.columns)
    chosen = list(table.years) or _chosen(table, by_species, options, notes)
    counts, hint = _numbers(table, chosen, options, notes, report)
    keys = pd.DataFrame(index=counts.index)
    unit = "years"
    if table.years:
        several = options.repeats is not None or options.columns is not None
        keys["species"] = _species(table, series_columns(table, by_species, several))
    else:
        keys["time"], unit = read_times(table, options.decimal, hint, options.dayfirst, notes)
        if by_species is not None:
            keys["species"] = _species(table, [by_species])
    if options.repeats == "keep":
        keys.insert(0, "replicate", keys.groupby(list(keys), observed=True).cumcount())
    if options.repeats in (None, "keep"):
        _require_distinct(keys, table, chosen)
        census = counts.set_index([keys[key] for key in keys]).sort_index()
    else:
        census = _combined(counts, keys, options.repeats)
    if table.years:
        census = census.set_axis(table.years.values(), axis=1).T.sort_index()
        if options.repeats == "keep":
            census = census.stack("replicate", future_stack=True)
    elif by_species is not None:
        census = census.iloc[:, 0].unstack()
    if options.repeats == "keep":
        census = census.droplevel("replicate").sort_index(kind="stable")
    if "species" in keys:
        names = map(name_of, options.columns) if options.columns else keys["species"].unique()
        census.columns = pd.Index(list(census.columns))
        census = census[list(dict.fromkeys(names))]
        _note_misspellings(census, notes)
    census.attrs["units"] = _units(table, chosen, unit, notes)
    return census.rename_axis(index="year" if table.years else table.names[table.times[0]])


def _chosen(table: Table, by_species: int | None, options: Options, notes: Notes) -> list[int]:
    if by_species is None:
        if options.count is not None:
            raise ValueError("count= needs species=, the column that names the species.")
        if found := count_columns(table, options.columns, "columns", options.missing, notes):
            return found
        raise ValueError(f"Found no column of counts among {listed(table.names)}.")
    others = replace(table, ignored=table.ignored | {by_species})
    wanted = None if options.count is None else [options.count]
    found = count_columns(others, wanted, "count", options.missing, notes)
    if len(found) != 1 or by_species in found:
        choices = " or ".join(f"count={table.names[i]!r}" for i in found if i != by_species)
        raise ValueError(
            "This file has a row per year and species. Say which column of counts to read: "
            f"give species={table.names[by_species]!r} with {choices or 'count='}."
        )
    return found


def _numbers(
    table: Table, chosen: Sequence[int], options: Options, notes: Notes, report: Report
) -> tuple[pd.DataFrame, str | None]:
    """The counts in each row of the table, and the decimal mark that they show, if any."""
    columns = []
    for place in chosen:
        columns.append(table.column(place).keeping(lambda v: not is_gap(v, options.missing)))
        _note_gaps(table.column(place), columns[-1], options.missing, notes)
        report(1 / len(chosen))
    examples = [cell for column in columns for cell in column.examples]
    marks = decimal_marks(examples)
    hint = next(iter(marks)) if len(marks) == 1 else None
    beside = examples if table.years else []  # a series then runs across the columns
    counts = {c.name: c.by_row(_counts(c, options, hint, notes, beside)) for c in columns}
    return pd.DataFrame(counts, index=table.numbers), hint


def _counts(
    column: Column, options: Options, hint: str | None, notes: Notes, beside: Sequence[Cell]
) -> np.ndarray:
    unread = [cell for cell in column.examples if not readings(cell.value)]
    if unread:
        cell = unread[0]
        if str(cell.value).startswith("="):
            raise cell.error("is a formula with no result. Open it in a spreadsheet and save it.")
        advice = f"Correct it, or give missing=[{str(cell.value)[:60]!r}] to make it a gap."
        if len(unread) == len(column.examples) > 1:
            advice = f"If this column names the species, give species={column.name!r}."
        raise cell.error(
            f"is not a number. {advice} To read only some columns, list them with columns=[...]."
        )
    values = read_numbers(column, options.decimal, hint, options.separator, notes, beside)
    if (values < 0).any():
        i = int(np.argmax(values < 0))
        raise column.cell(i).error(
            f"is negative, and a count cannot be. If it marks a gap, give missing=[{values[i]:g}]."
        )
    return values


def _note_gaps(whole: Column, kept: Column, missing: Sequence[str], notes: Notes) -> None:
    for cell in map(whole.cell, np.unique(whole.codes[kept.codes < 0])):
        if text := str(cell.value).lower():
            could_be_zero = text in _COULD_BE_ZERO and text not in missing
            notes.add(f"Read {cell} and any like it as a gap, not as zero.", warn=could_be_zero)


def _species(table: Table, places: Sequence[int]) -> pd.Categorical:
    """Each row's name: the words in some columns, joined."""
    parts = []
    for column in map(table.column, places):
        for cell in column.examples:
            if is_gap(cell.value):
                raise cell.error("does not name a species. Give every row its name.")
        parts.append(np.array([*map(name_of, column.values)], dtype=object)[column.codes])
    codes, names = pd.factorize(np.array([*map(" ".join, zip(*parts, strict=True))], dtype=object))
    return pd.Categorical.from_codes(codes, names)


def _combined(counts: pd.DataFrame, keys: pd.DataFrame, repeats: str | None) -> pd.DataFrame:
    groups = counts.groupby([keys[key] for key in keys], observed=True)
    census = groups.agg(repeats)
    if repeats == "sum":  # a total with a part missing is not known
        return census.where(groups.count().eq(groups.size(), axis=0))
    return census


def _require_distinct(keys: pd.DataFrame, table: Table, chosen: Sequence[int]) -> None:
    """Say what tells two rows of one time apart, since averaging across that is seldom right."""
    if not (again := keys.duplicated().to_numpy()).any():
        return
    later = int(again.argmax())
    first = table.rows[(keys == keys.iloc[later]).all(axis=1).argmax()]
    second = table.rows[later]
    advice = [f"Both are for {keys['species'].iloc[later]!r}."] if "species" in keys else []
    differing = [i for i in table.others() if table.names[i] and first[i] != second[i]]
    worded = [i for i in differing if holds_words(table, i)]
    labels = worded + [i for i in differing if i not in chosen or table.names[i] == "population"]
    if labels:
        name = table.names[labels[0]]
        advice.append(f"To read one {name}, give where={ {name: first[labels[0]]}!r}.")
        if worded and "species" not in keys:
            advice.append(f"If each row is for one species, give species={name!r} and count=.")
    advice.append(
        f"{'Only if they are repeat counts of one population,' if labels else 'Correct it, or'} "
        'keep them all with repeats="keep", or combine them with "mean", "sum", "first" or "last".'
    )
    if table.years:
        raise ValueError(f"The name in {second} repeats row {first.number}. {' '.join(advice)}")
    cell = Cell(second[table.times[0]], second.number, table.column(table.times[0]).name)
    raise cell.error(f"repeats the time in row {first.number}. {' '.join(advice)}")


def _note_misspellings(census: pd.DataFrame, notes: Notes) -> None:
    """Two similar names that are never counted together may be one species."""
    if len(census.columns) > _MOST_COMPARED:
        return
    counted = census.notna()
    for name in counted.columns[counted.sum().between(1, len(counted) / 2, "left")][:50]:
        apart = counted.columns[~counted[counted[name]].any()].drop(name, errors="ignore")
        for other in get_close_matches(name, list(apart), n=1, cutoff=0.75):
            notes.add(f"Kept {name!r} and {other!r} as two species. Is one misspelt?", warn=True)


def _units(table: Table, chosen: Sequence[int], time: str, notes: Notes) -> dict[str, str]:
    stated = {count_unit(table.headings[i]) for i in chosen}
    if len(stated - {""}) > 1:
        notes.add(f"The counts are in different units: {listed(sorted(stated))}.", warn=True)
    units = {"time": time, "population": stated.pop() if len(stated) == 1 else ""}
    return {kind: unit for kind, unit in units.items() if unit}
