"""The record of every mark and comment that a person has given, in ``marking/NAME.json``.

The marking sheet is only a view of this. docs/grading-files.md describes the format, and every
later release must go on reading version 1.
"""

import json
import re
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from kruger_lib.marking import normalise_id

from .folders import MARKING, Assignment, GradingError, write_private

VERSION = 1
WHOLE = "whole assignment"  # the task of a row that is about all of a student's work
EXCUSED = "excused"
SAME_AS = "same as "
NONE = "none"  # withdraws a mark, even one whose cell is empty because it was reopened


@dataclass(frozen=True)
class Entry:
    """What a person has decided about one student's answer to one task."""

    mark: str = ""  # as it was typed, even if it cannot be read
    work: str = ""  # the digest of the work that it was given for
    comment: str = ""
    from_formgrader: bool = False
    rival: str = ""  # a mark that conflicts with this one, and where it was typed
    in_gradebook: float | None = None  # the gradebook's mark, when we last read or set it
    earlier: list[str] = field(default_factory=list)  # the marks that this one has replaced
    serial: int = 0  # counts the changes of mark, so that a sheet that has missed one shows

    @property
    def number(self) -> float | None:
        """The mark, if it is a number."""
        return float(self.mark) if re.fullmatch(r"-?\d+(\.\d+)?", self.mark) else None

    @property
    def partner(self) -> str | None:
        """The student whose mark this one shares, if it says so."""
        return self.mark.removeprefix(SAME_AS) if self.mark.startswith(SAME_AS) else None

    def with_mark(self, mark: str, work: str) -> "Entry":
        """The entry after a new mark has been typed into the sheet."""
        earlier = [*self.earlier, *filter(None, [self.mark, self.rival])]
        changed = replace(self, mark=mark, work=work, rival="", from_formgrader=False)
        return replace(changed, earlier=earlier, serial=self.serial + 1)

    def with_rival(self, rival: str) -> "Entry":
        """The entry after a conflicting mark has been found, or has gone."""
        if rival == self.rival:
            return self
        earlier = [*self.earlier, *filter(None, [self.rival])]
        return replace(self, rival=rival, earlier=earlier, serial=self.serial + 1)


@dataclass(frozen=True)
class Cells:
    """The mark and comment in one row of a sheet, and what that row showed."""

    work: str
    serial: int
    mark: str = ""
    comment: str = ""


@dataclass
class Revision:
    """One sheet that we wrote. Its window or a copy of it may be saved long afterwards."""

    written: dict[str, Cells]
    read: dict[str, Cells] = field(default_factory=dict)  # the rows found changed since


@dataclass
class Ledger:
    """One assignment's record. Entries and rows go by `key_of`."""

    version: int = VERSION
    entries: dict[str, Entry] = field(default_factory=dict)
    revisions: list[Revision] = field(default_factory=list)
    sheet_digest: str = ""  # of the workbook as we last wrote it
    class_list: list[list[str]] = field(default_factory=list)  # the rows last given

    def entries_of(self, student: str) -> dict[str, Entry]:
        """One student's entries, by task."""
        prefix = key_of(student, "")
        found = (item for item in self.entries.items() if item[0].startswith(prefix))
        return {key.removeprefix(prefix): entry for key, entry in found}

    def group_of(self, student: str) -> set[str]:
        """The IDs of the others who are credited with a student's work."""
        ours = (key for key, each in self.entries.items() if each.partner == normalise_id(student))
        return {key.partition("\t")[0] for key in ours}


def key_of(student: str, task: str) -> str:
    """What identifies a row, wherever sorting has moved it."""
    return f"{normalise_id(student)}\t{task}"


def standard_mark(typed: object) -> str:
    """One spelling for each mark, so that 1,5 and 1.50 are equal. Other text is left as it is."""
    if isinstance(typed, int | float):
        return f"{typed:.6f}".rstrip("0").rstrip(".")
    text = " ".join(str(typed or "").split())
    if re.fullmatch(r"\d+|\d*\.\d+|\d+,\d\d?", text):
        return standard_mark(float(text.replace(",", ".")))
    if text.casefold().startswith(SAME_AS):
        return SAME_AS + normalise_id(text[len(SAME_AS) :])
    return {EXCUSED: EXCUSED, "ex": EXCUSED, NONE: NONE}.get(text.casefold(), text)


def load_ledger(assignment: Assignment) -> Ledger:
    """The assignment's record, which is empty before the first marking."""
    path = assignment.marking(".json")
    if not path.exists():
        return Ledger()
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] > VERSION:
            raise GradingError(f"{path} was written by a later release. Install that.")
        stored["entries"] = {key: Entry(**each) for key, each in stored["entries"].items()}
        for revision in stored["revisions"]:
            for part, rows in revision.items():
                revision[part] = {key: Cells(**each) for key, each in rows.items()}
        stored["revisions"] = [Revision(**each) for each in stored["revisions"]]
        return Ledger(**stored)
    except (ValueError, TypeError, KeyError, AttributeError):
        advice = "Restore it from a backup, or move it away to have the sheet read afresh."
        raise GradingError(f"{path} is damaged. {advice}") from None


def save_ledger(assignment: Assignment, ledger: Ledger) -> None:
    """Write the assignment's record."""
    write_private(assignment.marking(".json"), json.dumps(asdict(ledger)).encode())


def keep_copy(root: Path, name: str, content: bytes) -> Path:
    """Keep a file that somebody has changed, and that is about to be replaced."""
    folder = root / MARKING / "earlier"
    number = 1
    while (copy := folder / f"{number}-{name}").exists() and copy.read_bytes() != content:
        number += 1
    write_private(copy, content)
    return copy
