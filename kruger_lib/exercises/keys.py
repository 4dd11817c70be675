"""What an exercise's key holds, and where to find it.

A key is written in a cell of a master notebook. `key_of` looks among the keys that this Python has
been given, then in key files as release 0.1 had them, then in the course's own master notebooks.
"""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

import kruger_lib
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
    also
        Further numbers that the question asks for. They may follow the answer, or be left out.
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
    also: Sequence[float] = ()


# For each exercise that this Python has met, the function that works out its key.
_KEYS: dict[str, Callable[[], Key]] = {}


def exercise(name: str) -> Callable[[Callable[[], Key]], Callable[[], Key]]:
    """Register the function that works out the key to an exercise such as "3.1".

    It is called once, when an answer is first checked.
    """

    def register(make_key: Callable[[], Key]) -> Callable[[], Key]:
        _KEYS[name] = cache(make_key)
        return make_key

    return register


def run_key_cell(source: str) -> None:
    """Register the keys of one cell, which is run apart from its notebook."""
    exec(source, {"kl": kruger_lib, "np": np, "pd": pd, "sp": sp})


def key_of(name: str) -> Key:
    """The key to one exercise."""
    if not isinstance(name, str):
        raise ValueError(f'No check is called {name!r}. Give its number in quotes, such as "3.1".')
    if name not in _KEYS:
        _look_for(name)
    if name not in _KEYS:
        raise ValueError(
            f"No check is called {name!r}. If that is the right number, run the folded cell above "
            "the first exercise. If that does not help, your instructor has kept back its key."
        )
    return _KEYS[name]()


def _look_for(name: str) -> None:
    """Register a key from the key files, or else from the masters."""
    known = dict(_KEYS)
    for file in sorted(Path(__file__).parent.glob("chapter*.py")):
        import_module(f"{__package__}.{file.stem}")
    known = _KEYS | known
    if name not in known and (source := key_cells().get(name)):
        run_key_cell(source)
    _KEYS.update(known)  # a file or a cell may hold other keys, which must not displace these


def key_cells() -> dict[str, str]:
    """The source of each key. The masters are in the package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    book = package / "book" if (package / "book").is_dir() else package.parent
    sources = {}
    for path in sorted(book.glob("chapters/[!.]*.ipynb")):
        for cell in json.loads(path.read_bytes())["cells"]:
            if "key" in cell["metadata"].get("tags", []):
                source = "".join(cell["source"])
                for name in re.findall(r"""exercise\(\s*["'](.+?)["']""", source):
                    sources[name] = source
    return sources
