"""Keep each student's files in nbgrader's folder ``submitted``, losing nothing that was there.

A record beside them, which docs/grading-files.md describes, says where they came from.
"""

import json
import re
from collections.abc import Container
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath

from ..sources import digest, write_file
from .choosing import SubmittedFile, choose
from .downloads import Received, is_clutter
from .folders import GradingError, read_notebook
from .hand_in import STAND_IN, is_hand_in

RECORD = ".kruger-origin.json"
VERSION = 1
EARLIER = "earlier"  # the folder for what a student has replaced
TIMESTAMP = "timestamp.txt"  # nbgrader's, from which it works out lateness


@dataclass
class Origin:
    """The record of one student's folder."""

    version: int = VERSION
    names: dict[str, str] = field(default_factory=dict)
    latest: list[str] = field(default_factory=list)
    seen: list[str] = field(default_factory=list)
    by_hand: list[str] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    sender: str = ""
    stamp: str = ""
    late: bool = False
    return_as: str = ""


def origin_of(folder: Path) -> Origin:
    """The folder's record. It is empty if the files were put there by hand."""
    try:
        stored = json.loads((folder / RECORD).read_bytes())
        if stored["version"] > VERSION:
            raise GradingError(f"{folder} was filed by a later release. Install that.")
        return Origin(**stored)
    except (OSError, ValueError, TypeError, KeyError):
        return Origin()


def save_origin(folder: Path, origin: Origin) -> None:
    """Write the folder's record."""
    write_file(folder / RECORD, json.dumps(asdict(origin), indent=1).encode())


def files_in(notebook: Path, ignored: Container[str] = ()) -> list[SubmittedFile]:
    """The student's files, starting with this notebook, which has the assignment's name."""
    folder = notebook.parent
    original_names = origin_of(folder).names
    files = []
    for path in sorted(folder.rglob("*"), key=lambda path: (path != notebook, path)):
        name = path.relative_to(folder).as_posix()
        if path.is_file() and not is_clutter(name) and name != TIMESTAMP and name not in ignored:
            replaced = name.startswith(f"{EARLIER}/")
            files.append(SubmittedFile(original_names.get(name, name), path.read_bytes(), replaced))
    return [file for file in files if file.content != STAND_IN]


def file_work(files: list[Received], folder: Path, handout: Path) -> bool:
    """File what a student handed in at one time. False if newer work is there, and stays."""
    origin = origin_of(folder)
    sender = max((file.sender for file in files), key=lambda sender: sender.stamp)
    digests = {digest(file.content) for file in files}
    current = [file for file in files_in(folder / handout.name) if not file.replaced]
    present = {digest(file.content) for file in current}
    if current:
        present.update(origin.latest)  # the instructor may have corrected a file since
    if not digests <= present:
        seen_before = digests <= set(origin.seen)
        dated = bool(sender.stamp and origin.stamp)
        older = sender.stamp < origin.stamp if dated else seen_before
        if current and older:
            return dated and seen_before  # an old download, given again, needs no remark
        origin.names = _store(files, folder, handout)
        origin.latest = sorted(digests)
        origin.seen = sorted({*origin.seen, *digests})
    if sender.stamp >= origin.stamp and sender.key:
        origin.sender = sender.key
        origin.stamp = sender.stamp
        origin.late = sender.late
        origin.return_as = sender.return_as
    by_hand = {digest(file.content) for file in files if file.by_hand}
    origin.by_hand = sorted({*origin.by_hand, *by_hand})
    save_origin(folder, origin)
    return True


def _store(received: list[Received], folder: Path, handout: Path) -> dict[str, str]:
    """Write the files. Returns the original name of each file in the folder, by its name there."""
    # Of two that are equally full, "work (2).ipynb" is likely to be newer than "work.ipynb".
    oldest_first = sorted(received, key=lambda f: (f.sender.stamp, len(f.name), f.name))
    files = [SubmittedFile(file.name, file.content) for file in reversed(oldest_first)]
    try:
        chosen, _ = choose(files, read_notebook(handout), {}, handout.parent.name)
    except ValueError:
        chosen = None  # nothing here can take the place of earlier work
    moved = _move_to_earlier(folder) if chosen else []
    names = {name: old for name, old in origin_of(folder).names.items() if name not in moved}
    for file in files:
        is_the_notebook = file is chosen and not is_hand_in(file.content)
        name = handout.name if is_the_notebook else _free_name(file.name, folder, handout.name)
        write_file(folder / name, file.content)
        names[name] = file.name
    return names


def _move_to_earlier(folder: Path) -> list[str]:
    """Move the student's files into the next numbered folder, and return their names."""
    old = [path for path in folder.glob("[!.]*") if path.name not in (EARLIER, TIMESTAMP)]
    numbered = (folder / EARLIER / str(number) for number in count(1))
    target = next(path for path in numbered if not path.exists())
    for path in old:
        target.mkdir(parents=True, exist_ok=True)
        path.rename(target / path.name)
    return [path.name for path in old]


def _free_name(name: str, folder: Path, notebook: str) -> str:
    plain = PurePosixPath(safe_name(PurePosixPath(name).name))
    names = (f"{plain.stem}-{n}{plain.suffix}" if n > 1 else plain.name for n in count(1))
    taken = {notebook.lower(), EARLIER, TIMESTAMP}
    return next(n for n in names if n.lower() not in taken and not (folder / n).exists())


def safe_name(name: str) -> str:
    """A name that every system allows for a file. A long one keeps its end."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[-120:].strip(". ") or "_"
