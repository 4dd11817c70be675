"""Split text into rows and cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

from ..progress import Report
from .cells import Row, Value, tidy
from .headings import time_word, year_in
from .times import is_numeric

# A spreadsheet's #N/A or #REF! at the start of a row does not make it a comment.
_COMMENT = re.compile(r"\s*(?:#+(?!N/A|[A-Z/0]+[!?])|%|//)\s?")
_WORD = re.compile(r'"[^"]*"|[^ \t]+')
_LINES_AT_ONCE = 20_000  # between two reports of progress, and two clearings of the cache
_SAMPLE = 100  # lines from which the separator is told


def text_rows(text: str, separator: str | None, report: Report) -> tuple[list[Row], str]:
    """The rows of a text table, and its separator. A space stands for any run of white space."""
    lines = re.sub(r"\r\r\n|\r\n?", "\n", text.lstrip("\ufeff")).split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE):
        separator = separator or declared[1]
        lines[0] = ""
    comments = {}
    for number, mark in enumerate(map(_COMMENT.match, lines), 1):
        if mark:
            comments[number] = mark.string[mark.end() :]
            lines[number - 1] = ""
    sample = list(filter(re.compile(r"\d").search, lines))
    sample = sample[:: len(sample) // _SAMPLE + 1]
    separator = separator or _separator_of(sample)
    split = _spaced_cells(lines, sample) if separator == " " else _delimited_cells(lines, separator)
    rows: list[Row] = []
    tidied = cache(tidy)  # equal cells then share one string, which saves time and memory
    while more := [
        Row(number, tuple(map(tidied, cells))) for number, cells in islice(split, _LINES_AT_ONCE)
    ]:
        rows += more
        tidied.cache_clear()
        report(len(more) / len(lines))
    if _has_row_names(rows, lines):
        rows[0] = Row(rows[0].number, ["rownames", *rows[0].values])
    rows += [Row(number, _split(line, separator), True) for number, line in comments.items()]
    return sorted(rows, key=lambda row: row.number) if comments else rows, separator


def _has_row_names(rows: Sequence[Row], lines: Sequence[str]) -> bool:
    """R's write.table starts each row with its name, and puts nothing above those names."""
    body = rows[1:]
    if not body or any(len(row.values) != len(rows[0].values) + 1 for row in body):
        return False
    header = rows[0]
    # A row that is too long for another reason must still be refused.
    quoted = all(re.match(r'"[^"]*"[^"]{2}', lines[row.number - 1]) for row in body)
    numbered = all(row[0] == str(i) for i, row in enumerate(body, 1))
    dated = any(time_word(name) and year_in(body[0][i]) for i, name in enumerate(header.values, 1))
    return (quoted or (numbered and dated)) and any(row.values[-1] for row in body)


def _split(line: str, separator: str) -> list[Value]:
    if separator == " ":
        return [tidy(word) for word in _words(line)]
    cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
    return [tidy(cell) for cell in cells]


def _separator_of(lines: Sequence[str]) -> str:
    """The separator that turns most of the digits into whole numbers and dates."""
    shares = {}
    for separator in "\t;|, ":
        rows = [_split(line, separator) for line in lines]
        with_digits = sum(bool(re.search(r"\d", str(value))) for row in rows for value in row)
        numeric = sum(is_numeric(value) for row in rows if len(row) > 1 for value in row)
        shares[separator] = numeric / max(with_digits, 1)
    best = max("\t;|,", key=shares.__getitem__)
    # Spaces also occur inside cells, so they are the last resort.
    has_tabs = best == "\t" and shares[best] > 0.3
    has_spaces = not has_tabs and shares[best] <= 0.5 < shares[" "]
    return " " if has_spaces or not shares[best] else best


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _delimited_cells(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, separator):
                raise csv.Error
            if cells:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f'Row {number} has a quotation mark (") that is not closed, or a very long cell. '
            "Correct it in the file."
        ) from None


def _swallows_rows(cells: Sequence[str], separator: str) -> bool:
    """Whether a quotation mark that was left open has taken in the rows below it."""
    inside = (line for cell in cells for line in cell.split("\n")[1:] if separator in line)
    return any(is_numeric(value) for line in inside for value in _split(line, separator))


def _spaced_cells(lines: Sequence[str], sample: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    widths = Counter(len(_words(line)) for line in sample)
    width = max(widths, key=widths.__getitem__, default=0)
    for number, line in enumerate(lines, 1):
        words = _words(line)
        if len(words) > width and not any(is_numeric(tidy(word)) for word in words):
            # Names of several words can be told apart if wider gaps lie between them.
            names = re.split(r" {2,}|\s*\t\s*", line.strip())
            words = names if len(names) == width else words
        if words:
            yield number, words
