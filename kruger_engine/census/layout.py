"""Find the tables among a file's rows: their headers, their times and their bodies."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from .cells import Notes, Row
from .header import column_names, find_header, find_years, is_units
from .headings import WORDS, looks_like_a_year, name_of, time_word, times_of, year_in
from .numbers import is_gap, readings
from .table import Table, find
from .times import dates, is_numeric

_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum|mean|average|median|min|max|sd")
_MAY_NUMBER_ROWS = ("", "x", "row", "index")


def find_tables(rows: Sequence[Row], time: str | None, separator: str, notes: Notes) -> list[Table]:
    """The table in these rows, or several side by side if each has its own column of times.

    `separator` is "" for a workbook.
    """
    rows = [row for row in rows if row.values.count("") < len(row.values)]
    if (place := find_years(rows, time)) is not None:
        return [_across(rows, place, separator, notes)]
    header, labels, first = find_header(rows, time)
    starts = _series_starts(header, rows[first], time)
    times = starts[:1] or _time_columns(header, rows[first], time, notes)
    body = _body(rows[first:], header, starts or times[:1], notes)
    names, used = column_names(header, labels, times[0], body)
    for row in rows[:first]:
        if row not in used:
            below = row.number > header.number and not (row.is_comment or is_units(row, times[0]))
            notes.add(f"Skipped {row}.", warn=below or sum(map(is_numeric, row.values)) > 1)
        elif any(name_of(value) != str(value).lower() for value in row.values):
            notes.add(f"Left units and marks out of the names in {row}.")
    if separator:
        _require_aligned(body, used, names, separator)
    units = next((r for r in labels if r.number == header.number + 1 and r not in used), None)
    headings = [_heading(header, units, i) for i in range(len(names))]
    table = _without_row_names(Table(names, headings, body, tuple(times)), notes)
    return _side_by_side(table, starts, notes) if starts else [table]


def _heading(header: Row, units: Row | None, place: int) -> str:
    """A column's heading, with any unit that stands in the row below it."""
    below = str(units[place]).strip("()[]- ") if units else ""
    return (f"{header[place]} ({below})" if below else str(header[place])).lower()


def _across(rows: Sequence[Row], place: int, separator: str, notes: Notes) -> Table:
    header = rows[place]
    years = {i: year for i, year in enumerate(map(year_in, header.values)) if year}
    labels = [i for i in range(len(header.values)) if i not in years]
    body = []
    for row in rows:
        words = (name_of(row[i]) for i in labels if row[i] != "")
        if row.number < header.number or row.is_comment or len(row.values) <= 1:
            notes.add(f"Skipped {row}.", warn=sum(map(is_numeric, row.values)) > 1)
        elif _SUMMARY.fullmatch(next(words, "")):
            notes.add(f"Skipped {row}, which is a summary.", warn=True)
        elif row.values != header.values:
            body.append(row)
    if not body:
        raise ValueError(f"There are no counts below the header, {header}.")
    if len(set(years.values())) < len(years):
        raise ValueError(f"A year stands twice in the header, {header}. Keep one of the columns.")
    names = [name_of(value) for value in header.values]
    if separator:
        _require_aligned(body, [header], names, separator)
    return _without_row_names(Table(names, names, body, years=years), notes)


def _series_starts(header: Row, first: Row, time: str | None) -> list[int]:
    """The time columns of a table such as time,prey,time,predator, and none for any other."""
    names = [name_of(value) for value in header.values]
    words = [times_of(name, following) for name, following in pairwise(names)]
    timed = [i for i, each in enumerate(words) if each and is_numeric(first[i])]
    if not timed or (time and find(names, time, "time") not in timed):
        return []
    lead = find(names, time, "time") if time else timed[0]
    kind = {i: looks_like_a_year(readings(first[i]).get(".", 0)) for i in timed}
    starts = [i for i in timed if words[i] & words[lead] and kind[i] == kind[lead]]
    spaced = all(after - before > 1 for before, after in pairwise([*starts, len(names)]))
    return starts if len(starts) > 1 and spaced else []


def _side_by_side(table: Table, starts: Sequence[int], notes: Notes) -> list[Table]:
    """A table for each column of times, with the columns to its right and the rows it fills."""
    tables = []
    everything = range(len(table.names))
    for start, stop in pairwise([*starts, len(table.names)]):
        own = [*range(start, stop)]
        rows = [row for row in table.rows if not all(is_gap(row[i]) for i in own)]
        own += range(starts[0] if start == starts[0] else 0)
        ignored = table.ignored | {i for i in everything if i not in own}
        tables.append(replace(table, rows=rows, times=(start,), ignored=ignored))
    notes.add("There are several columns of times. Each count took the nearest to its left.")
    return tables


def _time_columns(header: Row, first: Row, time: str | None, notes: Notes) -> list[int]:
    names = [name_of(value) for value in header.values]
    if time:
        return [find(names, time, "time")]
    found = [i for i, name in enumerate(names) if time_word(name) and not is_gap(first[i])]
    found = found or [i for i, name in enumerate(names) if time_word(name)]
    found = [i for i in found if time_word(names[i]) not in WORDS["span"]] or found
    years, months, days = (
        [i for i, name in enumerate(names) if (time_word(name) or name) in words]
        for words in (WORDS["year"], WORDS["month"], ("day",))
    )
    parts = [*years, *months, *days]
    if len(years) == len(months) == 1 >= len(days) and set(found) <= set(parts):
        return parts
    if len(found) == 1:
        return found
    column = next(i for i, value in enumerate(first.values) if value != "")
    value = first[column]
    if not found and (dates(value) or looks_like_a_year(readings(value).get(".", 0))):
        notes.add(f"Took the first column, {header[column]!r}, as the time.", warn=True)
        return [column]
    choices = " or ".join(f"time={names[i]!r}" for i in found or range(len(names)) if names[i])
    raise ValueError(f"Say which column of {header} holds the time: {choices}.")


def _body(rows: Sequence[Row], header: Row, times: Sequence[int], notes: Notes) -> list[Row]:
    """The rows of data. One that is merely odd stays, to be refused when its time is read."""
    dated = [not row.is_comment and is_numeric(row[times[0]]) for row in rows]
    for time in times[1:]:
        more = (not row.is_comment and is_numeric(row[time]) for row in rows)
        dated = [one or other for one, other in zip(dated, more, strict=True)]
    last = rows[-1 - dated[::-1].index(True)].number if any(dated) else 0
    body = [
        row
        for row, is_data in zip(rows, dated, strict=True)
        if is_data or not _is_skipped(row, header, row.number > last > 0, notes)
    ]
    if not body:
        raise ValueError(f"There are no counts below the header, {header}.")
    return body


def _is_skipped(row: Row, header: Row, is_below: bool, notes: Notes) -> bool:
    opening = str(next(value for value in row.values if value != "")).lower()
    numeric = sum(map(is_numeric, row.values))
    is_footnote = is_below and bool(
        re.match(r"[*†‡]|(source|note)s?\b", opening)
        or not (numeric or re.match(r"\d{3}", opening))
    )
    if row.is_comment or is_footnote or list(row.values) == list(header.values):
        notes.add(f"Skipped {row}.", warn=numeric > 1)
    elif _SUMMARY.fullmatch(opening):
        notes.add(f"Skipped {row}, which is a summary.", warn=True)
    else:
        return False
    return True


def _without_row_names(table: Table, notes: Notes) -> Table:
    """Set aside a first column that only numbers the rows, as R and pandas write one."""
    name = table.names[0]
    if 0 in table.times or name not in (*WORDS["row"], *_MAY_NUMBER_ROWS):
        return table
    if name in _MAY_NUMBER_ROWS:
        start = readings(table.rows[0][0]).get(".")
        if start not in (0, 1) or (name and len(table.rows) < 3):
            return table
        if any(name_of(row[0]) != str(i) for i, row in enumerate(table.rows, int(start or 0))):
            return table
    notes.add("Left out the first column, which numbers the rows.", warn=name == "x")
    return replace(table, ignored=frozenset([0]))


def _require_aligned(
    body: Sequence[Row], used: Sequence[Row], names: Sequence[str], separator: str
) -> None:
    """Refuse a row with too few or too many cells: its counts may be under the wrong names."""
    named = max((i + 1 for i, name in enumerate(names) if name), default=0)
    width = max(len(row.values) for row in used)
    sizes = {len(row.values) for row in body}
    if sizes == {width}:
        return
    for row in body:
        size = len(row.values)
        spills = any(value != "" for value in row.values[width:])
        # An unquoted 1,234 pushes the cells along, which an empty last cell would hide.
        pushed = separator == "," and size > max(width, min(sizes))
        if size < named or spills or pushed:
            advice = "Write NA in each gap, and put quotes round a cell with a separator in it."
            raise ValueError(
                f"Found {size} cell{'s' * (size > 1)} in {row}, but {named} columns in the header. "
                f"{advice} The file was split with separator={separator!r}."
            )
