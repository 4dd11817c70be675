"""The pieces of a table, each of which knows where in the file it came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

# A workbook's numbers and dates are already typed. Everything else is text.
Value = str | float | datetime

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
# Only the letters a to d count as marks: in 12k or 3m, the letter is part of the number.
_FOOTNOTE = re.compile(r"(?: ?(?:[*†‡§¹²³⁰⁴-⁹ᵃᵇᶜᵈ]|\[\w\]|\([a-z*]\))|(?<=\d) ?[a-d]){1,4}$")


@dataclass(slots=True)  # a large file has a million
class Row:
    """One row of the file, numbered from 1 as an editor or a spreadsheet shows it."""

    number: int
    values: Sequence[Value]
    is_comment: bool = False

    def __getitem__(self, column: int) -> Value:
        return self.values[column] if column < len(self.values) else ""

    def __str__(self) -> str:
        words = " ".join(str(value) for value in self.values if value != "")
        return f"row {self.number} ({words[:60]!r})"


@dataclass(frozen=True)
class Cell:
    """One value, with its row number and the name of its column."""

    value: Value
    row: int
    column: str

    def __str__(self) -> str:
        shown = f"{self.value:.10g}" if isinstance(self.value, float) else str(self.value)
        return f"row {self.row}, column {self.column!r}: {shown[:60]!r}"

    def error(self, complaint: str) -> ValueError:
        """An error that says where this cell is."""
        return ValueError(f"In {self} {complaint}")


@dataclass
class Notes:
    """What was set aside or assumed. The `warnings` are those that could change the result."""

    everything: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, text: str, warn: bool = False) -> None:
        self.everything.append(text)
        if warn:
            self.warnings.append(text)


def tidy(text: str) -> str:
    """Text with plain spaces and characters. Superscripts stay, so that 12¹ never becomes 121."""
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE | _FULL_WIDTH)
        text = text.replace("\u2212", "-")
    return " ".join(text.split())


def without_footnote(text: str) -> str:
    return (text if text[-1:].isdecimal() else _FOOTNOTE.sub("", text)).lstrip("*†‡ ")
