"""Keep each student's files in nbgrader's folder ``submitted``, losing nothing that was there.

A record beside them says where they came from. Every later release must go on reading version 1:

- ``names``: each file's name as it was handed in, by its name here
- ``latest``, ``seen``, ``by_hand``: the SHA-256 of the files handed in last, of all so far, and of
  those that the instructor matched to this student
- ``ids``: the student's other IDs in the class list
- ``sender``, ``stamp``, ``late``, ``return_as``: as in `downloads.Sender`
"""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath

from nbformat import NotebookNode

from ..sources import write_files
from .downloads import Received, is_clutter
from .folders import Refusal
from .versions import Version, choose

RECORD, VERSION = ".kruger-origin.json", 1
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
            raise Refusal(f"{folder} was filed by a later release of the course. Install that.")
        return Origin(**stored)
    except (OSError, ValueError, TypeError, KeyError):
        return Origin()


def save_origin(folder: Path, origin: Origin) -> None:
    """Write the folder's record."""
    write_files({RECORD: json.dumps(asdict(origin), indent=1).encode()}, folder)


def versions_in(folder: Path, notebook: str, ignored: tuple[str, ...] = ()) -> list[Version]:
    """The student's files, starting with the one that has the assignment's name."""
    names, versions = origin_of(folder).names, []
    for path in sorted(folder.rglob("*"), key=lambda path: (path != folder / notebook, path)):
        name = path.relative_to(folder).as_posix()
        if path.is_file() and not is_clutter(name) and name not in (TIMESTAMP, *ignored):
            replaced = name.startswith(f"{EARLIER}/")
            versions.append(Version(names.get(name, name), path.read_bytes(), replaced))
    return versions


def digest(content: bytes) -> str:
    """A file's SHA-256."""
    return hashlib.sha256(content).hexdigest()


def file_work(files: list[Received], folder: Path, handout: Path, released: NotebookNode) -> bool:
    """File what a student handed in at one time. False if newer work is there, and stays."""
    origin, sender = origin_of(folder), max((f.sender for f in files), key=lambda s: s.stamp)
    digests = {digest(file.content) for file in files}
    current = [each for each in versions_in(folder, handout.name) if not each.replaced]
    present = {digest(each.content) for each in current} | set(origin.latest if current else [])
    dated, seen = sender.stamp and origin.stamp, digests <= set(origin.seen)
    if not digests <= present:
        if current and (sender.stamp < origin.stamp if dated else seen):
            return bool(dated) and seen
        _store(files, folder, handout.name, released, origin)
        origin.latest, origin.seen = sorted(digests), sorted({*origin.seen, *digests})
    if sender.stamp >= origin.stamp and sender.key:
        origin.sender, origin.stamp = sender.key, sender.stamp
        origin.late, origin.return_as = sender.late, sender.return_as
    origin.by_hand = sorted({*origin.by_hand, *(digest(f.content) for f in files if f.by_hand)})
    save_origin(folder, origin)
    return True


def _store(
    files: list[Received], folder: Path, notebook: str, released: NotebookNode, origin: Origin
) -> None:
    # Of two that are equally full, "work (2).ipynb" is likely to be newer than "work.ipynb".
    newest_first = sorted(files, key=lambda f: (f.sender.stamp, len(f.name), f.name), reverse=True)
    versions = [Version(file.name, file.content) for file in newest_first]
    try:
        chosen = choose(versions, released)[0]
        _set_aside(folder, origin)
    except ValueError:
        chosen = None  # nothing here can take the place of earlier work
    for version in versions:
        name = notebook if version is chosen else _free_name(version.name, folder, notebook)
        write_files({name: version.content}, folder)
        origin.names[name] = version.name


def _set_aside(folder: Path, origin: Origin) -> None:
    old = [path for path in folder.glob("[!.]*") if path.name not in (EARLIER, TIMESTAMP)]
    shelf = next(name for n in count(1) if not (folder / (name := f"{EARLIER}/{n}")).exists())
    for path in old:
        (folder / shelf).mkdir(parents=True, exist_ok=True)
        path.rename(folder / shelf / path.name)
        origin.names.pop(path.name, None)


def _free_name(name: str, folder: Path, notebook: str) -> str:
    plain = PurePosixPath(safe_name(PurePosixPath(name).name))
    names = (f"{plain.stem}-{n}{plain.suffix}" if n > 1 else plain.name for n in count(1))
    taken = {notebook.lower(), EARLIER, TIMESTAMP}
    return next(n for n in names if n.lower() not in taken and not (folder / n).exists())


def safe_name(name: str) -> str:
    """A name that every system allows for a file. A long one keeps its end."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[-120:].strip(". ") or "_"
