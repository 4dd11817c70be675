"""Read the book's settings, and shorten its table of contents."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import yaml

from ..sources import pages
from .selection import ChoiceError

Entry = dict[str, Any]
_LISTS = ("parts", "chapters", "sections")


def read_settings(source: Path) -> list[Entry]:
    """What _config.yml and _toc.yml hold."""
    return [yaml.safe_load((source / name).read_bytes()) for name in ("_config.yml", "_toc.yml")]


def listed_pages(toc: Entry, source: Path) -> list[Path]:
    """The files of the book's pages, in order. The front page comes first."""
    files = {f"chapters/{page.stem}": page for page in pages(source / "chapters")}
    names = [toc["root"], *_names(toc)]
    for name in (name for name in names if _bare(name) not in files):
        raise ChoiceError(f"_toc.yml lists {name}, but that is not a page in chapters/.")
    return [files[_bare(name)] for name in names]


def without(entry: Entry, left_out: Collection[Path]) -> Entry:
    """The contents without these pages, and without the parts that they leave empty."""
    gone = {f"chapters/{page.stem}" for page in left_out}
    result = {key: value for key, value in entry.items() if key not in _LISTS}
    for key in _LISTS:
        kept = []
        for child in (without(each, left_out) for each in entry.get(key, ())):
            if _bare(child.get("file", "")) in gone:
                kept += child.get("sections", [])
            elif key != "parts" or "chapters" in child:
                kept.append(child)
        if kept:
            result[key] = kept
    return result


def _names(entry: Entry) -> Iterator[str]:
    if "glob" in entry:
        raise ChoiceError("_toc.yml has a glob. List each page with `file:` instead.")
    if "file" in entry:
        yield entry["file"]
    for key in _LISTS:
        for child in entry.get(key, ()):
            yield from _names(child)


def _bare(name: str) -> str:
    return name.removesuffix(".ipynb").removesuffix(".md")
