"""Get a file's bytes, and turn them into text."""

import codecs
import os
import re
from pathlib import Path
from typing import IO, Any

from .cells import Notes

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

MOST_BYTES = 20_000_000

# UTF-32 comes first, because one of its marks begins with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
NOT_A_TABLE = (
    "This is not a text table or an .xlsx workbook that can be opened. "
    "Open it in a spreadsheet program and save it as CSV or .xlsx, without a password."
)


def require_small(size: int, what: str = "The file") -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"{what} is larger than the limit of {MOST_BYTES // 10**6} MB. "
            "Save just the years and counts that you need in a new file."
        )


def content_of(source: Source) -> bytes | str:
    """What a path or an open file holds, or the bytes themselves."""
    content: bytes | str
    if isinstance(source, bytes | bytearray | memoryview):
        require_small(len(source))
        content = bytes(source)
    elif isinstance(source, str | os.PathLike):
        if "\n" in str(source):
            raise ValueError("Give the name of a file. To read text, wrap it in io.StringIO(text).")
        path = Path(source).expanduser()
        if not path.exists() or path.is_dir():
            raise FileNotFoundError(
                f"There is no file {str(source)!r}. Check the name and its ending. "
                f"Python is working in the folder {Path.cwd()}."
            )
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    elif hasattr(source, "read"):
        try:
            content = source.read(MOST_BYTES + 1)
        except UnicodeDecodeError:
            raise ValueError('Open the file as bytes, with open(name, "rb").') from None
    else:
        raise TypeError(f"Give a file's name, its bytes or an open file, not {source!r:.60}.")
    require_small(len(content))
    if not content:
        raise ValueError("The file is empty or, if it was open, has already been read to its end.")
    return content


def decode(content: bytes, encoding: str | None, notes: Notes) -> str:
    """The text of a file, in the encoding that it declares or that fits it."""
    if content.startswith((b"%PDF", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise ValueError(NOT_A_TABLE)
    known = next((name for mark, name in _MARKS.items() if content.startswith(mark)), encoding)
    if known is None and content.count(0) > len(content) / 4:
        known = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f'Unknown encoding {known!r}. Try encoding="cp1252".') from None
    except UnicodeDecodeError as error:
        row = len((content[: error.start] + b".").splitlines())
        if known:
            raise ValueError(
                f"Row {row} is not {known} text. Change encoding=, or save the file as UTF-8."
            ) from None
        if _mostly_utf8(content):
            raise ValueError(
                f"Row {row} has a damaged character, in a file that is otherwise UTF-8. "
                'Retype it or, if the file is in a code page, give encoding="cp1251" or similar.'
            ) from None
        # Digits are the same in every code page, so a wrong guess can only garble names.
        text = content.decode("cp1252", errors="replace")
        notes.add(
            f"Row {row} is not UTF-8, so the file was read as Western European Windows text. "
            'If names look garbled, give the code page, such as encoding="cp1251".',
            warn=True,
        )
    if re.search("[\x00-\x08]", text):
        raise ValueError(NOT_A_TABLE)
    return text


def _mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", errors="replace")
    accented = len(text) - len(text.encode("ascii", errors="ignore"))
    return text.count("\ufffd") <= accented / 2
