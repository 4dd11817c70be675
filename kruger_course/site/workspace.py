"""Keep a student's folder up to date, without ever touching the student's work.

The folder's record, ``{"version": 2, "files": {name: SHA-256}, "cells": {name: SHA-256}}``, tells
what each file held when it was handed out, and what each notebook's cells said. Version 1 had only
``files``. Every later release must go on reading both.
"""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..sources import digest, write_file
from .handouts import KERNEL, handouts

RECORD = ".kruger-course.json"
VERSION = 2
# The metadata that notebooks had while the record was of version 1. Saving one changes it.
_LANGUAGE = {"name": "python", "pygments_lexer": "ipython3"}
_FIRST_METADATA = ({"kernelspec": KERNEL}, {"kernelspec": KERNEL, "language_info": _LANGUAGE})


@dataclass
class Changes:
    """The names of the files that were added or refreshed, and of those kept that may be old."""

    added: list[str] = field(default_factory=list)
    refreshed: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)  # changed by the student and by the course
    unknown: list[str] = field(default_factory=list)  # not in the record, and not like the course's


@dataclass
class _Record:
    version: int = VERSION
    files: dict[str, str] = field(default_factory=dict)
    cells: dict[str, str] = field(default_factory=dict)

    def is_untouched(self, name: str, content: bytes) -> bool:
        """Whether a file is as it was handed out, or was only opened and saved."""
        if digest(content) == self.files[name]:
            return True
        if (cells := _cells_digest(content)) is None:
            return False
        if name in self.cells:
            return cells == self.cells[name]
        return self.files[name] in map(digest, _as_first_handed_out(content))


def write_student_edition(chapters: Path, folder: Path) -> Changes:
    """Add what the folder lacks, and refresh the files in which nothing was edited or run."""
    folder.mkdir(parents=True, exist_ok=True)
    record = _read_record(folder / RECORD)
    changes = Changes()
    before = asdict(record)
    for name, content in handouts(chapters).items():
        target = folder / name
        cells = _cells_digest(content)
        present = _content_of(target)
        is_news = record.files.get(name) != digest(content)
        if not os.path.lexists(target):
            write_file(target, content)
            changes.added.append(name)
        elif present == content:
            pass
        elif name not in record.files:
            if not (present and cells and _cells_digest(present) == cells):
                changes.unknown.append(name)
                continue
        elif is_news and present is not None and record.is_untouched(name, present):
            write_file(target, content)
            changes.refreshed.append(name)
        elif is_news:
            changes.outdated.append(name)
            continue
        record.files[name] = digest(content)
        if cells:
            record.cells[name] = cells
    if asdict(record) != before and record.version == VERSION:
        write_file(folder / RECORD, json.dumps(asdict(record)).encode())
    return changes


def _read_record(path: Path) -> _Record:
    """In doubt it is empty, as it is if a later release wrote it."""
    try:
        stored = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return _Record()
    match stored:
        case {"version": int(version)} if version > VERSION:
            return _Record(version)
        case {"version": 1, "files": dict(files)}:
            return _Record(files=_digests(files))
        case {"version": 2, "files": dict(files), "cells": dict(cells)}:
            return _Record(files=_digests(files), cells=_digests(cells))
    return _Record()


def _digests(stored: dict[str, Any]) -> dict[str, str]:
    return {name: each for name, each in stored.items() if type(each) is str}


def _cells_digest(content: bytes) -> str | None:
    """Of what a notebook's cells say. None if one has been run, or if this is no notebook."""
    try:
        cells = json.loads(content)["cells"]
        if any(cell.get("outputs") or cell.get("execution_count") for cell in cells):
            return None
        said = [[c["cell_type"], "".join(c["source"]), c.get("attachments") or {}] for c in cells]
    except (ValueError, KeyError, TypeError, AttributeError):
        return None
    return digest(json.dumps([each for each in said if any(each[1:])], sort_keys=True).encode())


def _as_first_handed_out(content: bytes) -> list[bytes]:
    """What a saved notebook may have been before saving, for a record that knows only its bytes."""
    cells = [cell for cell in json.loads(content)["cells"] if cell["source"]]
    for cell in cells:
        kept = {key: cell.get("metadata", {}).get(key) for key in ("tags", "jupyter")}
        cell["metadata"] = {key: value for key, value in kept.items() if value}
        cell["source"] = "".join(cell["source"]).splitlines(keepends=True)
        if not cell.get("attachments"):
            cell.pop("attachments", None)
        if "hide-input" in cell["metadata"].get("tags", []):  # the student may have unfolded it
            cell["metadata"]["jupyter"] = {"source_hidden": True}
    whole = {"cells": cells, "nbformat": 4, "nbformat_minor": 5}
    layout: dict[str, Any] = {"indent": 1, "sort_keys": True, "ensure_ascii": False}
    texts = (json.dumps(whole | {"metadata": each}, **layout) for each in _FIRST_METADATA)
    return [f"{text}\n".encode(errors="replace") for text in texts]


def _content_of(path: Path) -> bytes | None:
    """None for anything but a plain, readable file, so that it counts as the student's."""
    try:
        return None if path.is_symlink() else path.read_bytes()
    except OSError:
        return None
