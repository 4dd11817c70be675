"""Read a download of students' work, and what its file names say about who sent each file."""

import io
import re
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from .folders import GradingError

# Room for 500 students with 1 MB each. A notebook with its figures is about a fifth of that.
MAX_BYTES = 500_000_000
MAX_FILES = 20_000
WORK = (".ipynb", ".json")  # a notebook, or the file that the browser edition saves

_MOODLE = re.compile(
    r"(?:^|/)(?P<prefix>(?P<name>[^/]+)_(?P<number>\d+)_assignsubmission_)[a-z]+_?/?(?P<file>.+)"
)
# The word before the date is "attempt", in the language of the site.
_BLACKBOARD = re.compile(
    r"(?:^|/)(?P<name>[^/]+_[^/]+?)_[^\W\d_]+_(?P<time>\d{4}(?:-\d\d){5})(?:_(?P<file>.+)|\.txt)$"
)
_CANVAS = re.compile(
    r"(?:^|/)(?P<prefix>(?P<name>[^\W\d][^/]*?)_(?P<late>LATE_|late_)?(?P<number>\d+)_"
    r"(?:(?P<upload>\d+)_|(?=(?:text|link)\.html$)))(?P<file>.+)"
)
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, ValueError)


@dataclass(frozen=True)
class Sender:
    """What a file's name says about who sent it. In a plain folder, all of this is empty."""

    system: str = ""
    name: str = ""  # for Blackboard, the assignment's title and the user name
    number: str = ""  # Canvas's number for the user, or Moodle's for the participant
    stamp: str = ""  # sorts in the order of handing in
    late: bool = False
    return_as: str = ""  # the name under which the system takes a page of feedback back

    @property
    def key(self) -> str:
        """The same for all of one person's files."""
        return self.system and f"{self.system} {self.number or self.name}"


@dataclass(frozen=True)
class Received:
    """One file of a download."""

    path: str  # within the download
    name: str  # as the student called it
    content: bytes
    sender: Sender
    by_hand: bool = False  # it comes from the folder of unmatched files


def read_download(download: Path) -> list[Received]:
    """Every file in a folder or a ZIP archive, and in archives that students made. Only reads."""
    if not download.exists():
        raise GradingError(f"There is no file or folder {download}.")
    if download.is_dir():
        files = _in_folder(download)
    elif download.suffix.lower() in WORK:
        _require_small(download.stat().st_size, 1, download.name)
        files = {download.name: download.read_bytes()}
    else:
        files = _in_archive(download, download.name, 0)
    total = sum(map(len, files.values()))
    received = []
    for path, content in files.items():
        inner = {path: content}
        if path.lower().endswith(".zip"):
            with suppress(
                GradingError
            ):  # one student's bad archive stays shut, and stops nobody else
                unpacked = _in_archive(io.BytesIO(content), path, total)
                inner = {f"{path}/{name}": data for name, data in unpacked.items()} or inner
                total += sum(map(len, unpacked.values()))
        received += [file for item in inner.items() for file in _received(*item)]
    return received


def sender_of(path: str) -> Sender:
    """What the name of a file says about who sent it."""
    return next((file.sender for file in _received(path, b"")), Sender())


def is_clutter(path: str) -> bool:
    """Whether a program, and not the student, left this file."""
    strays = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")
    return any(part.startswith(".") or part in strays for part in path.split("/"))


def _in_folder(folder: Path) -> dict[str, bytes]:
    found = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    found = {name: path for name, path in found.items() if not is_clutter(name)}
    for name, path in found.items():
        if path.is_symlink() and not path.resolve().is_relative_to(folder.resolve()):
            raise GradingError(
                f"{name!r} in {folder} is a link that leads outside it. Remove the link."
            )
    found = {name: path for name, path in found.items() if path.is_file()}
    _require_small(sum(path.stat().st_size for path in found.values()), len(found), str(folder))
    return {name: path.read_bytes() for name, path in found.items()}


def _in_archive(source: Path | io.BytesIO, title: str, already: int) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    try:
        with zipfile.ZipFile(source) as archive:
            # Reading stops at the declared size, so an archive cannot lie its way past this.
            members = archive.infolist()
            _require_small(already + sum(each.file_size for each in members), len(members), title)
            for member in members:
                name = _path_of(member, title)
                if name and not member.is_dir() and not is_clutter(name):
                    while name in files:  # an archive may hold one name twice
                        name = re.sub(r"(\.\w+)?$", r" (again)\1", name, count=1)
                    files[name] = archive.read(member)
    except _DAMAGED:
        raise GradingError(
            f"{title} is not a ZIP archive that can be opened. Download it again, or unpack it "
            "yourself and name the folder."
        ) from None
    return files


def _path_of(member: zipfile.ZipInfo, title: str) -> str:
    name = member.filename.replace("\\", "/")
    if not member.flag_bits & 0x800:  # many programs write UTF-8 without saying so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    parts = name.split("/")
    if re.match(r"/|[A-Za-z]:/", name) or ".." in parts or stat.S_ISLNK(member.external_attr >> 16):
        raise GradingError(f"{title} was refused: its path {name!r} leads outside the archive.")
    return "/".join(part for part in parts if part not in ("", "."))


def _require_small(size: int, files: int, title: str) -> None:
    if size > MAX_BYTES or files > MAX_FILES:
        raise GradingError(
            f"{title} was refused: unpacked, it is over the limit of {MAX_BYTES // 10**6} MB or "
            f"{MAX_FILES:,} files. Grade the class in several parts."
        )


def _received(path: str, content: bytes) -> Iterator[Received]:
    if found := _MOODLE.search(path):
        back = f"{found['prefix']}file_/feedback.html"
        sender = Sender("Moodle", found["name"], found["number"], return_as=back)
    elif found := _BLACKBOARD.search(path):
        sender = Sender("Blackboard", found["name"], stamp=found["time"])
        if not found["file"] and b"no student submission text" in content:
            return  # a receipt, with nothing typed into the box
    elif found := _CANVAS.search(path):
        sender = Sender("Canvas", found["name"], found["number"], late=bool(found["late"]))
        if upload := found["upload"]:
            back = f"{found['prefix']}feedback.html"
            sender = replace(sender, stamp=upload.zfill(20), return_as=back)
    else:
        yield Received(path, path.rpartition("/")[2], content, Sender())
        return
    yield Received(path, found["file"] or "receipt.txt", content, sender)
