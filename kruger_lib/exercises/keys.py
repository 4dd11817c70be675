"""What an exercise's key holds, and where to find it.

A key is written in a cell of a master notebook. `key_of` looks among the keys that this Python has
been given, then in key files as release 0.1 had them, then in the course's own master notebooks.
"""

import importlib
import json
import pkgutil
import re
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from kruger_engine.model import Model


@dataclass(frozen=True)
class Key:
    """The right answer to an exercise, and what to say about the usual wrong ones.

    Attributes
    ----------
    answer
        A number, a list or dictionary of numbers, a letter, a SymPy expression or matrix, a model
        or a function. Its type decides how an attempt is compared with it.
    mistakes
        Typical wrong answers, each with a message that says what is off.
    tolerance
        How far a number may be from the right one.
    inputs
        For a function, the arguments to try it on: one tuple per call.
    options
        For multiple choice, the letters on offer, such as "abcd".
    unit
        Words that may follow a number, such as "%" or "thousand zebra per year".
    notation
        Short names that count as the long ones, such as ``{"lion": "y"}``.
    start
        The model on which the page's editor opens.
    figure
        Arguments of `explore` for that editor: ``data``, ``between``, ``years`` and ``t0``.
    python
        Whether the work needs Python, so that the page says so.
    """

    answer: Any
    mistakes: Sequence[tuple[Any, str]]
    tolerance: float = 1e-6
    inputs: Sequence[tuple[Any, ...]] = ()
    options: str = ""
    unit: str = ""
    notation: Mapping[str, str] = field(default_factory=dict)
    start: Model | None = None
    figure: Mapping[str, Any] = field(default_factory=dict)
    python: bool = False


Maker = Callable[[], Key]

_GIVEN: dict[str, Maker] = {}
_destination = ContextVar("destination", default=_GIVEN)


def exercise(name: str) -> Callable[[Maker], Maker]:
    """Register the function that works out the key to an exercise such as "3.1".

    It is called once, when an answer is first checked.
    """

    def register(make: Maker) -> Maker:
        _destination.get()[name] = cache(make)
        return make

    return register


@cache
def keys_in(source: str) -> dict[str, Maker]:
    """The keys of one cell, which is run apart from its notebook."""
    package = importlib.import_module(__name__.partition(".")[0])
    return _collect(lambda: exec(source, {"kl": package, "np": np, "pd": pd, "sp": sp}))


def give(source: str) -> None:
    """Let the keys of one cell take the place of any others with their numbers."""
    _GIVEN.update(keys_in(source))


def names() -> list[str]:
    """Every exercise that has a key."""
    found = {*_GIVEN, *_key_files(), *_key_cells()}
    return sorted(found, key=lambda name: [part.zfill(3) for part in name.split(".")])


def key_of(name: str) -> Key:
    """The key to one exercise."""
    if not isinstance(name, str):
        raise ValueError(f'No check is called {name!r}. Give its number in quotes, such as "3.1".')
    if make := _GIVEN.get(name) or _key_files().get(name):
        return make()
    if name in _key_cells():
        return keys_in(_key_cells()[name])[name]()
    raise ValueError(
        f"No check is called {name!r}. If that is the right number, run the folded cell above the "
        "first exercise. If that does not help, your instructor has kept back this one's key."
    )


def _collect(run: Callable[[], object]) -> dict[str, Maker]:
    found: dict[str, Maker] = {}
    token = _destination.set(found)
    try:
        run()
    finally:
        _destination.reset(token)
    return found


@cache
def _key_files() -> dict[str, Maker]:
    modules = [each.name for each in pkgutil.iter_modules([str(Path(__file__).parent)])]
    files = [f"{__package__}.{name}" for name in modules if name.startswith("chapter")]
    return _collect(lambda: [importlib.import_module(file) for file in files])


@cache
def _key_cells() -> dict[str, str]:
    """The source of each key. The masters are in the package, or beside it in a checkout."""
    package, found = Path(__file__).parents[1], {}
    book = package / "book" if (package / "book").is_dir() else package.parent
    for path in sorted(book.glob("chapters/[!.]*.ipynb")):
        for cell in json.loads(path.read_bytes())["cells"]:
            if "key" in cell["metadata"].get("tags", []):
                source = "".join(cell["source"])
                for name in re.findall(r"""exercise\(\s*["'](.+?)["']""", source):
                    found[name] = source
    return found
