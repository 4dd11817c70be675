"""Read the time column: numbers as they stand, dates as years, and clock times as hours."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .cells import Cell, Notes, Value, without_footnote
from .headings import WORDS, looks_like_a_year, time_unit, time_word
from .numbers import read_numbers, readings
from .table import Column, Table

_DAY = 86400
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": _DAY, "weeks": 7 * _DAY}
SECONDS_IN |= {"months": 365 * _DAY // 12, "years": 365 * _DAY}
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([AaPp])[Mm])?")
_EITHER_WAY = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%b %Y", "%B %Y")
_ORDERS = {True: "%d %m %Y", False: "%m %d %Y"}
_NO_CENTURY = re.compile(r"(\d\d?([-/. ])(?:\d\d?|[A-Za-z]{3,9})\2)(\d\d)( \d\d?:[\d:]+)?")
_MONTHS = {calendar.month_name[i].lower()[:size]: i for i in range(1, 13) for size in (3, 4, None)}
_TURNED = "Turned dates into years: 1 January 1972 is 1972.0, and 2 July is 1972.5."
_LAST_YEAR = 3000  # a larger number is probably a spreadsheet's code for a date
_CENTURIES_APART = 900  # between two years; one has probably lost a digit


def dates(value: Value) -> dict[bool, datetime]:
    """The date that a value stands for, with the day first (True) and with the month first."""
    if isinstance(value, datetime):
        return dict.fromkeys(_ORDERS, value)
    if not isinstance(value, str) or len(value) > 40 or not re.search(r"\d{4}", value):
        return {}
    text = without_footnote(value)
    if re.match(r"\d{4}-\d\d-\d\d", text):
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(text)
            moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
            return dict.fromkeys(_ORDERS, moment)
    if re.fullmatch(r"\d{4}-\d\d", text):
        text += "-01"
    words = re.sub(r"[-/., ]+", " ", text)
    clock = ("", " %H:%M", " %H:%M:%S")[min(words.count(":"), 2)]
    found = {}
    for dayfirst, order in _ORDERS.items():
        for form in (order, *_EITHER_WAY):
            with suppress(ValueError):
                found[dayfirst] = datetime.strptime(words, form + clock)
                break
    return found


@lru_cache(maxsize=4096)
def is_numeric(value: Value) -> bool:
    """Whether a value is a number, a date or a clock time, rather than words."""
    text = str(value)
    return bool(
        readings(value) or dates(value) or _NO_CENTURY.fullmatch(text) or _CLOCK.fullmatch(text)
    )


def has_clock(table: Table) -> bool:
    """Whether a table's times are dates or clock times, which have no unit of their own."""
    cells = table.column(table.times[0]).examples if table.times else []
    return len(table.times) > 1 or any(not readings(cell.value) for cell in cells)


def in_time_unit(data: Any, unit: str) -> Any:
    """A table or column with its times in another unit. Years count from the file's first."""
    own = data.attrs["units"].get("time")
    if own == unit:
        return data
    if own not in SECONDS_IN:
        raise ValueError("time_unit= needs dates, or a heading with a unit such as time (hours).")
    first = data.attrs["clock"][0] if "clock" in data.attrs else data.index[0]
    is_calendar = own == "years" and looks_like_a_year(first)

    def converted(time: float) -> float:
        if is_calendar and unit != "months":
            return round((_as_date(time) - _as_date(first)).total_seconds()) / SECONDS_IN[unit]
        return round((time - first * is_calendar) * SECONDS_IN[own] / SECONDS_IN[unit], 10)

    result = data.set_axis(pd.Index([*map(converted, data.index)], name=f"time ({unit})"))
    result.attrs = {key: value for key, value in data.attrs.items() if key != "clock"}
    result.attrs["units"] = {**data.attrs["units"], "time": unit}
    if "t0" in data.attrs:
        result.attrs["t0"] = converted(data.attrs["t0"])
    return result


def read_times(
    table: Table, decimal: str | None, hint: str | None, dayfirst: bool | None, notes: Notes
) -> tuple[np.ndarray, str]:
    """The time of each row, and its unit if the file shows one."""
    column = table.column(table.times[0])
    heading = table.headings[table.times[0]]
    for cell in column.examples:
        if not is_numeric(cell.value):
            raise cell.error(
                "is not a year or a date. Give every row one, such as 1972 or 1972-10-31, "
                "or put # at the start of the row to leave it out."
            )
    if any(_CLOCK.fullmatch(str(cell.value)) for cell in column.examples):
        return column.by_row(_read_hours(column.cells(), time_unit(heading), notes)), "hours"
    if any(not readings(cell.value) for cell in column.examples):
        cells = _with_centuries(column.cells(), notes)
        return column.by_row(_read_dates(cells, dayfirst, notes)), "years"
    times = read_numbers(column, decimal, hint, ",", notes)
    unit = time_unit(heading)
    word = time_word(heading)
    if unit == "years" and word in ("t", "time"):
        pass  # years that have passed, and not those of a calendar
    elif unit == "years" or (not (unit or word) and looks_like_a_year(times[0])):
        _require_years(column, times, word in WORDS["date"])
        unit = "years"
    elif not unit and looks_like_a_year(times.min()) and looks_like_a_year(times.max()):
        unit = "years"
    elif not unit and (not re.match(r"(t|time)(?![a-z])", heading) or times.max() > _LAST_YEAR):
        notes.add(
            f"The heading {column.name!r} gives no unit, so its times are taken to be in the "
            'model\'s. To give one, write a heading such as "time (days)".',
            warn=True,
        )
    if len(table.times) > 1:
        return _within_years(table, column.by_row(times), notes), unit
    return column.by_row(times), unit


def _read_hours(cells: Sequence[Cell], unit: str, notes: Notes) -> list[float]:
    """Times such as 24:10:00, as a plate reader or a stopwatch gives them."""
    hours: list[float] = []
    for cell in cells:
        if not (clock := _CLOCK.fullmatch(str(cell.value))):
            raise cell.error("is not a time such as 1:30:00, but other rows are. Correct it.")
        hour = int(clock[1]) % 12 + 12 * (clock[4] in "Pp") if clock[4] else int(clock[1])
        time = hour + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
        hours.append(time / 60 if unit in ("minutes", "seconds") and not clock[3] else time)
        if len(hours) > 1 and 12 < hours[-2] - hours[-1] <= hours[-2] < 24:
            raise cell.error(
                "seems to be on the next day. Give dates too, or write 25:00 for 1:00."
            )
    is_short = str(cells[0].value).count(":") == 1
    notes.add(f"Read {cells[0]} as {hours[0]:.4g} hours.", warn=is_short and not unit)
    return hours


def _within_years(table: Table, years: np.ndarray, notes: Notes) -> np.ndarray:
    """Add to each row's year its month, and its day if there is a column of days."""
    month_column, *day_columns = map(table.column, table.times[1:])
    months = month_column.by_row([_month(cell) for cell in month_column.cells()])
    if not day_columns:
        notes.add("Joined years and months: January 1972 is 1972.0, and July is 1972.5.")
        return years + (months - 1) / 12
    days = day_columns[0]
    parts = np.column_stack([years, months, days.codes]).astype(int)
    distinct, first, codes = np.unique(parts, axis=0, return_index=True, return_inverse=True)
    result = []
    for (year, month, code), row in zip(distinct.tolist(), table.numbers[first], strict=True):
        try:
            day = int(readings(days.values[code])["."])
            result.append(_as_year(datetime(year, month, day)))
        except (KeyError, ValueError, OverflowError):
            cell = Cell(days.values[code], int(row), days.name)
            raise cell.error(f"is not a day of month {month} in {year}. Correct it.") from None
    notes.add(_TURNED)
    return np.array(result)[codes.ravel()]


def _month(cell: Cell) -> float:
    month = readings(cell.value).get(".") or _MONTHS.get(str(cell.value).lower().rstrip("."), 0)
    if month not in range(1, 13):
        raise cell.error(
            'is not a month. Write 1 to 12 or an English name, or give time="year" to use the '
            "years alone."
        )
    return month


def _require_years(column: Column, years: np.ndarray, are_dates: bool) -> None:
    if (wrong := (years > _LAST_YEAR) | (are_dates & (years < 1000))).any():
        raise column.cell(int(wrong.argmax())).error(
            "is not a year, though it may be a spreadsheet's code for a date. "
            "Write it as 1972 or 1972-10-31."
        )
    for cell in column.examples:
        if re.fullmatch(r"0\d", str(cell.value)) and years.max() > 50:
            raise cell.error("has no century. Write every year in full.")
    order = np.argsort(years)
    for i in np.flatnonzero(np.diff(years[order]) > _CENTURIES_APART):
        raise column.cell(order[i]).error(
            f"is far from the next year, {years[order[i + 1]]:g}. Write every year in full."
        )


def _with_centuries(cells: list[Cell], notes: Notes) -> list[Cell]:
    """Write out two-digit years, as the shortest run of years that is not in the future."""
    found = [_NO_CENTURY.fullmatch(str(cell.value)) for cell in cells]
    if not (short := sorted({int(date[3]) for date in found if date})):
        return cells
    last = max(pairwise([*short, short[0] + 100]), key=lambda pair: pair[1] - pair[0])[0]
    today = datetime.now().year
    latest = today - (today - last) % 100
    full = {year: latest - (last - year) % 100 for year in short}
    notes.add(
        f"The dates have no century, so their last two digits were read as years up to "
        f"{latest}. If that is wrong, write every year in full.",
        warn=True,
    )
    return [
        replace(cell, value=f"{date[1]}{full[int(date[3])]}{date[4] or ''}") if date else cell
        for cell, date in zip(cells, found, strict=True)
    ]


def _read_dates(cells: Sequence[Cell], dayfirst: bool | None, notes: Notes) -> list[float]:
    options = [dates(cell.value) for cell in cells]
    seasons = [re.fullmatch(r"(\d{4})-(\d\d)", str(cell.value)) for cell in cells]
    if all(season and (int(season[1]) + 1) % 100 == int(season[2]) for season in seasons):
        raise cells[0].error("could be a season or a month. Write one year, or a whole date.")
    if dayfirst is None:
        dayfirst = next((next(iter(option)) for option in options if len(option) == 1), None)
    years = []
    for cell, option in zip(cells, options, strict=True):
        if not option:
            raise cell.error("is not a date, but other rows are. Write it as 1972-10-31.")
        if dayfirst is None and option[True] != option[False]:
            raise cell.error(
                f"could be {option[True]:%d %B} or {option[False]:%d %B}. "
                "Give dayfirst=True for the first, or dayfirst=False for the second."
            )
        if bool(dayfirst) not in option:
            raise cell.error(
                f"is not a date with dayfirst={dayfirst}. Write every date in the same order."
            )
        years.append(_as_year(option[bool(dayfirst)]))
    notes.add(_TURNED)
    return years


def _as_year(moment: datetime) -> float:
    length = timedelta(days=365 + calendar.isleap(moment.year))
    return moment.year + (moment - datetime(moment.year, 1, 1)) / length


def _as_date(time: float) -> datetime:
    year = int(time)
    return datetime(year, 1, 1) + timedelta(days=(365 + calendar.isleap(year)) * (time - year))
