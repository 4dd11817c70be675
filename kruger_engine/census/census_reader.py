"""From a file to a table of counts."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ..progress import progress
from .cells import Notes, tidy
from .columns import rows_where
from .counts import Options, read_table
from .delimited import text_rows
from .headings import looks_like_a_year, time_word
from .layout import find_tables
from .source import Source, content_of, decode
from .table import Table, find, listed
from .times import SECONDS_IN, has_clock, in_time_unit
from .workbook import workbook_rows

# Roughly each stage's part of the time, in per cent.
_SPLITTING = 45
_FINDING = 20
_READING = 35
_MOST_WARNINGS = 8  # to repeat in the warning


def read_census(
    path: Source,
    *,
    time: str | None = None,
    columns: Sequence[str] | None = None,
    species: str | None = None,
    count: str | None = None,
    missing: Iterable[str | float] = (),
    repeats: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, Any] | None = None,
    time_unit: str | None = None,
) -> pd.DataFrame:
    """Read counts from a CSV, TSV, space-separated or .xlsx file of up to 20 MB.

    Try it with the file alone. If something can be read in two ways, the error gives the row, the
    column and the argument that settles it.

    Parameters
    ----------
    path
        The file's name, its bytes, or an open file.
    time
        The column of times or dates.
    columns
        The species to keep. By default, all. Only these are checked.
    species, count
        For a file with a row per year and species, the columns of names and of counts.
    missing
        Further values that mean "not counted", such as ``[-999]``.
    repeats
        What to do with counts of one species at one time: "keep" each as a row of its own, or
        take their "mean", "sum", "first" or "last".
    decimal
        The decimal mark, "." or ",". The other one then marks thousands.
    dayfirst
        Whether 01/02/2024 is in February.
    separator
        The character between cells, or " " for any white space.
    encoding
        The code page of a file that is not Unicode, such as "cp1251".
    sheet
        The name of the workbook's sheet.
    where
        The rows to keep, by their value or a list of values, as in ``{"treatment": "alone"}``.
    time_unit
        Convert the times, to "days" for example. Dates then count from the first of them.

    Returns
    -------
    pandas.DataFrame
        A row per time, in order, and a column per species, named in lower case, with NaN for gaps.
        ``attrs["units"]`` has the units that the headings state. Dates are years with a fraction,
        until the table is scored, fitted or drawn with a model in another unit of time.
        ``attrs["notes"]`` lists what was skipped or assumed, and a warning repeats whatever could
        change the result.
    """
    _require_choice("decimal", decimal, (".", ","))
    _require_choice("dayfirst", dayfirst, (True, False))
    _require_choice("repeats", repeats, ("keep", "mean", "sum", "first", "last"))
    _require_choice("time_unit", time_unit, list(SECONDS_IN))
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise ValueError('separator must be one character, such as ";" or "\\t".')
    if where is not None and not isinstance(where, Mapping):
        raise TypeError('where must be a dictionary, such as {"treatment": "alone"}.')
    columns = [columns] if isinstance(columns, str) else columns
    missing = [missing] if isinstance(missing, str | int | float) else missing
    gaps = [tidy(str(each)).lower() for each in missing]
    notes = Notes()

    content = content_of(path)
    with progress(_SPLITTING + _FINDING + _READING, "%") as bar:
        if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
            rows = workbook_rows(content, sheet, notes)
            separator = ""
        else:
            content = decode(content, encoding, notes) if isinstance(content, bytes) else content
            rows, separator = text_rows(content, separator, lambda s: bar.update(s * _SPLITTING))
        del content  # it may be large
        tables = [rows_where(t, where or {}) for t in find_tables(rows, time, separator, notes)]
        del rows
        bar.update(_FINDING)
        options = Options(columns, species, count, gaps, repeats, decimal, dayfirst, separator)
        parts = [
            read_table(table, share, notes, lambda s: bar.update(s * _READING / len(tables)))
            for table, share in _options_by_table(tables, options)
        ]
    census = _joined(parts)
    if all(map(has_clock, tables)):  # the first time and the span, by which `matched` knows them
        census.attrs["clock"] = (float(census.index[0]), float(census.index[-1] - census.index[0]))
    if time_unit:
        census = in_time_unit(census, time_unit)
    census.attrs["notes"] = notes.everything
    for empty in census.columns[census.isna().all()]:
        notes.add(f"There are no counts of {empty!r}.", warn=True)
    if notes.warnings:
        more = ['The rest is in .attrs["notes"].'] if len(notes.warnings) > _MOST_WARNINGS else []
        warnings.warn("\n".join(notes.warnings[:_MOST_WARNINGS] + more), stacklevel=2)
    return census


def _require_choice(argument: str, value: object, choices: Sequence[object]) -> None:
    if value is not None and value not in choices:
        raise ValueError(f"{argument} must be {' or '.join(map(repr, choices))}, not {value!r}.")


def _options_by_table(tables: list[Table], options: Options) -> list[tuple[Table, Options]]:
    """Ask each of several tables side by side only for the columns that it has."""
    if len(tables) == 1 or not options.columns:
        return [(table, options) for table in tables]
    places = [find(tables[0].names, name, "columns") for name in options.columns]
    shares = [[table.names[i] for i in places if i in table.others()] for table in tables]
    pairs = zip(tables, shares, strict=True)
    return [(table, replace(options, columns=share)) for table, share in pairs if share]


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """One census with every part's times, and a name for them."""
    if not parts:
        raise ValueError("columns= must name a column of counts.")
    units = parts[0].attrs["units"]
    if len(others := {part.attrs["units"].get("time", "") for part in parts} - {""}) > 1:
        raise ValueError(
            f"The columns of times are in different units, {listed(sorted(others))}. "
            "Read each series by itself, with columns=[...]."
        )
    is_lined_up = all(part.index.is_unique for part in parts)  # replicates are stacked instead
    census = pd.concat(parts, axis=1 if is_lined_up else 0).sort_index(kind="stable")
    if census.isna().all(axis=None):
        raise ValueError(f"There are no counts under {listed(census.columns)}.")
    if (census.index % 1 == 0).all():
        census.index = census.index.astype("int64")
    name = parts[0].index.name
    elapsed = time_word(name) in ("", "t", "time") and not looks_like_a_year(census.index[0])
    is_year = units.get("time") == "years" and not elapsed
    census = census.rename_axis(index="year" if is_year else name, columns=None)
    census.attrs["units"] = units
    return census
