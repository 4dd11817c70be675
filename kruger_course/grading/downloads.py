"""Read a download of students' work, and what its file names say about who sent each file."""

import io
import re
import stat
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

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
_RECEIPT = "receipt.txt"  # Blackboard's, which holds any text that was typed into its box
_NOTHING_TYPED = b"no student submission text"
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, ValueError)


class Sender(NamedTuple):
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


class Received(NamedTuple):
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
    found = []
    for path, content in files.items():
        inner = {path: content}
        if path.lower().endswith(".zip"):
            with suppress(GradingError):  # a bad archive stays shut, and stops nobody else
                unpacked = _in_archive(io.BytesIO(content), path, total)
                inner = {f"{path}/{name}": data for name, data in unpacked.items()} or inner
                total += sum(map(len, unpacked.values()))
        found += [received(*item) for item in inner.items()]
    return [f for f in found if not (f.name == _RECEIPT and _NOTHING_TYPED in f.content)]


def is_clutter(path: str) -> bool:
    """Whether a program, and not the student, left this file."""
    strays = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")
    return any(part.startswith(".") or part in strays for part in path.split("/"))


def _in_folder(folder: Path) -> dict[str, bytes]:
    found = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    found = {name: path for name, path in found.items() if not is_clutter(name)}
    for name, path in found.items():
        if path.is_symlink() and not path.resolve().is_relative_to(folder.resolve()):
            raise GradingError(f"{name!r} in {folder} is a link that leads outside it. Remove it.")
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
        advice = "Download it again, or unpack it yourself and name the folder."
        raise GradingError(f"{title} is not a ZIP archive that can be opened. {advice}") from None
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
        limit = f"over the limit of {MAX_BYTES // 10**6} MB or {MAX_FILES:,} files"
        raise GradingError(f"{title} was refused: unpacked, it is {limit}. Grade it in parts.")


def received(path: str, content: bytes = b"") -> Received:
    """A file, with what its name says about who sent it."""
    if found := _MOODLE.search(path):
        back = f"{found['prefix']}file_/feedback.html"
        sender = Sender("Moodle", found["name"], found["number"], return_as=back)
    elif found := _BLACKBOARD.search(path):
        sender = Sender("Blackboard", found["name"], stamp=found["time"])
    elif found := _CANVAS.search(path):
        sender = Sender("Canvas", found["name"], found["number"], late=bool(found["late"]))
        if upload := found["upload"]:
            back = f"{found['prefix']}feedback.html"
            sender = sender._replace(stamp=upload.zfill(20), return_as=back)
    else:
        return Received(path, path.rpartition("/")[2], content, Sender())
    return Received(path, found["file"] or _RECEIPT, content, sender)
