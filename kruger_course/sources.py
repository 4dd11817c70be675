"""Where the master copy of the course is kept, and how files are read and written."""

import base64
import hashlib
import mimetypes
import os
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "kruger_lib"
ENGINE, COURSE = PACKAGE.with_name("kruger_engine"), PACKAGE.with_name("kruger_course")
INSTALLED = (PACKAGE / "book").is_dir()
# The folder of _config.yml, _toc.yml and chapters/: inside the package, or beside it in a checkout.
SOURCE = PACKAGE / "book" if INSTALLED else PACKAGE.parent


def pages(chapters: Path) -> list[Path]:
    """The notebooks and Markdown pages."""
    return sorted(path for path in chapters.glob("[!.]*") if path.suffix in (".ipynb", ".md"))


def assets(chapters: Path) -> dict[str, bytes]:
    """Other files that pages may use, such as pictures, but not what running them leaves behind."""
    found = {}
    for path in sorted(chapters.rglob("*")):
        name = path.relative_to(chapters)
        stray = any(part[0] == "." or part in ("my-data", "__pycache__") for part in name.parts)
        if path.is_file() and path.suffix not in (".ipynb", ".md") and not stray:
            found[name.as_posix()] = path.read_bytes()
    return found


def picture_as_address(path: Path) -> str | None:
    """An address that holds the picture itself, or None if the file is no picture."""
    kind = mimetypes.guess_type(path.name)[0] or ""
    if not (kind.startswith("image/") and path.is_file()):
        return None
    return f"data:{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"


def digest(content: bytes) -> str:
    """A file's SHA-256."""
    return hashlib.sha256(content).hexdigest()


def write_file(path: Path, content: bytes) -> None:
    """Write all of a file or nothing, making folders as needed. Half might pass for the whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_files(files: dict[str, bytes], folder: Path) -> None:
    """Write files by their relative names."""
    for name, content in files.items():
        write_file(folder / name, content)
