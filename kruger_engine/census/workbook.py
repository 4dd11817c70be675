"""Get the rows of an .xlsx workbook."""

import io
import warnings
import zipfile
import zlib
from datetime import datetime
from typing import Any

from .cells import Notes, Row, Value, tidy
from .source import NOT_A_TABLE, require_small
from .times import is_numeric

_DAMAGED = (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError, RuntimeError, EOFError)


def workbook_rows(content: bytes, sheet: str | None, notes: Notes) -> list[Row]:
    """The rows of the named sheet, or of the only sheet that holds a table."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            require_small(sum(part.file_size for part in archive.infolist()), "Unpacked, the file")
            with_fonts = any(b"superscript" in archive.read(part) for part in archive.infolist())
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and charts
            sheets = _sheets(content, with_fonts)
    except _DAMAGED:
        raise ValueError(NOT_A_TABLE) from None
    if sheet is None:
        found = [name for name, rows in sheets.items() if _holds_table(rows)] or list(sheets)[:1]
    else:
        found = [name for name in sheets if name.lower().strip() == str(sheet).lower().strip()]
    if len(found) != 1:
        choices = " or ".join(f"sheet={name!r}" for name in found or sheets)
        raise ValueError(f"Say which sheet of the workbook to read: {choices}.")
    if len(sheets) > 1:
        notes.add(f"Read only the sheet {found[0]!r}.")
    return sheets[found[0]]


def _holds_table(rows: list[Row]) -> bool:
    return any(sum(map(is_numeric, row.values)) > 1 for row in rows)


def _sheets(content: bytes, with_fonts: bool) -> dict[str, list[Row]]:
    from openpyxl import load_workbook  # slow to import, and most files are text

    # The read-only mode is far quicker, but it can run a raised digit into the number before it.
    results, formulas = (
        load_workbook(io.BytesIO(content), read_only=not with_fonts, data_only=only, rich_text=True)
        for only in (True, False)
    )
    sheets: dict[str, list[Row]] = {}
    for shown, typed in zip(results.worksheets, formulas.worksheets, strict=True):
        if not with_fonts:  # some programs record the size of a sheet wrongly
            shown.reset_dimensions()
            typed.reset_dimensions()
        elif shown.max_row * shown.max_column > 2_000_000:
            raise ValueError(
                f"The sheet {shown.title!r} is too large. Copy the table to a new file."
            )
        sheets[shown.title] = []
        for number, (cells, sources) in enumerate(zip(shown.rows, typed.rows, strict=True), 1):
            values = [_value(*pair) for pair in zip(cells, sources, strict=True)]
            while values and values[-1] == "":
                values.pop()
            if values:
                first = str(values[0])
                is_comment = first.startswith("#") and cells[0].data_type != "e"
                if is_comment:
                    values[0] = first.lstrip("# ")
                sheets[shown.title].append(Row(number, values, is_comment))
    return sheets


def _value(cell: Any, source: Any) -> Value:
    value = cell.value
    if value is None:
        # A formula that was never calculated is not a gap, so it is passed on to be refused.
        return str(source.value) if source.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, datetime):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, list):  # text in several fonts: a raised 1 is a footnote, not a digit
        fonts = [getattr(part, "font", None) for part in value]
        raised = [getattr(font, "vertAlign", "") == "superscript" for font in fonts]
        value = "".join("*" if up else str(part) for part, up in zip(value, raised, strict=True))
    return tidy(str(value))
