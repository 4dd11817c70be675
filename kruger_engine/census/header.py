"""Find a table's header among a file's rows, and the names that it gives the columns."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from .cells import Row, Value
from .headings import is_unit, name_of, time_word, year_in
from .times import is_numeric

_TOP = 100  # rows within which a header of years must stand


def find_years(rows: Sequence[Row], time: str | None) -> int | None:
    """The place of a header whose years go across the page, if the table has one."""
    for place, row in enumerate(rows[:_TOP]):
        years = [year for year in map(year_in, row.values) if year]
        labels = [value for value in row.values if not year_in(value)]
        if len(years) > 1 and labels and not any(map(is_numeric, labels)) and not row.is_comment:
            # Counts can look like years, and a title can give the years that a table spans.
            words = [each for each in rows[:_TOP] if not any(map(is_numeric, each.values))]
            if any(each.number < row.number and _filled(each) >= _filled(row) for each in words):
                return None
            timed = any(_is_time(v, time) for each in words if each is not row for v in each.values)
            return None if timed else place
    return None


def find_header(rows: Sequence[Row], time: str | None) -> tuple[Row, list[Row], int]:
    """The header, the rows of words around it, and the place of the first row of data."""
    labels: list[Row] = []
    fallback = None
    for place, row in enumerate(rows):
        if not any(map(is_numeric, row.values)):
            labels += [row] if len(row.values) > 1 else []
        elif not row.is_comment and len(row.values) > 1:
            # The likeliest header is as wide as the data, is no comment, and is nearest.
            labels.sort(key=lambda each: (_filled(each) >= _filled(row), not each.is_comment))
            named = [each for each in labels if any(_is_time(v, time) for v in each.values)]
            if named:
                names = [each for each in named if sum(map(is_unit, each.values)) < _filled(each)]
                return (names or named)[-1], labels, place
            if labels and not fallback:
                fallback = labels[-1], labels, place
            labels = []
    if fallback:
        return fallback
    start = f" The file begins with {rows[0]}." if rows else ""
    raise ValueError(
        "Found no row of names with rows of numbers below it. A census needs a header such as "
        "year,hare,lynx and then a row for each year, or species,1972,1973 and then a row for "
        f"each species.{start} "
        'If the columns were not told apart, give separator=";" or similar.'
    )


def _filled(row: Row) -> int:
    return sum(value != "" for value in row.values)


def _is_time(value: Value, time: str | None) -> bool:
    return name_of(value) == name_of(time) if time else bool(time_word(value))


def is_units(row: Row, time: int) -> bool:
    return all(is_unit(v) for i, v in enumerate(row.values) if v != "" and i != time)


def column_names(
    header: Row, labels: Sequence[Row], time: int, body: Sequence[Row]
) -> tuple[list[str], list[Row]]:
    """The columns' names and the rows they came from, as a header may take up two."""
    width = max(len(header.values), *{len(row.values) for row in body})
    in_use = {i for i in range(width) if any(row[i] != "" for row in body)} - {time}
    beside = [
        row
        for step in (1, -1)
        for row in labels
        if row.number == header.number + step and not row.is_comment and not is_units(row, time)
    ]
    # A title stands in the first column alone, or has been cut up at its commas.
    beside = [row for row in beside if row.number > header.number or row[time] == ""]
    order = [*beside, header] if is_units(header, time) else [header, *beside]
    choices = [[row] for row in order]
    choices += [sorted([header, row], key=lambda each: each.number) for row in beside]
    for choice in choices:
        parts = [[name_of(row[i]) for i in range(width)] for row in choice]
        if len(choice) == 2:  # a name in the upper row spans the empty cells to its right
            spread: Iterator[str] = accumulate(parts[0], lambda left, own: own or left)
            parts[0] = [s if low else o for s, o, low in zip(spread, *parts, strict=True)]
        names = [" ".join(filter(None, words)) for words in zip(*parts, strict=True)]
        names[time] = name_of(header[time])
        if len({names[i] for i in in_use} - {""}) == len(in_use):
            return names, choice
    return [name_of(header[i]) for i in range(width)], [header]
