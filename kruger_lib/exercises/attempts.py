"""Turn what a reader wrote into the kind of value that a key holds.

The page reads text in just the same way.
"""

import inspect
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from kruger_engine.model import Model, parse_formula

from .comparing import as_numbers, wanted_numbers
from .formulas import names_in, value_at
from .keys import Key

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_ITEM = re.compile(
    rf"(?:['\"]?(\w+)['\"]?\s*[:=]\s*)?(?:about|~|≈)?\s*({_NUMBER})(?:\s*/\s*({_NUMBER}))?"
    r"([%a-z\s/-]*)\.?",
    re.IGNORECASE | re.ASCII,
)
_FILLERS = {"a", "per", "each", "of"}
_GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθκλμνξρστφχψω"
}


class Unreadable(Exception):
    """An attempt cannot be read. The message is advice for its writer."""


def read_attempt(attempt: Any, key: Key) -> Any:
    """The attempt as a value that can be compared with the key's answer."""
    if isinstance(key.answer, str):
        return attempt
    try:
        if isinstance(key.answer, Model):
            return Model.from_text(attempt) if isinstance(attempt, str) else attempt
        if isinstance(key.answer, sp.Expr | sp.MatrixBase):
            return _formula(_unwrapped(attempt), key)
        if callable(key.answer):
            return _function(attempt, key)
    except ValueError as error:  # the parser's, which says where the mistake is
        raise Unreadable(getattr(error, "reason", str(error))) from None
    return _numbers(_unwrapped(attempt), key)


def arguments_of(key: Key) -> list[str] | None:
    """The names of a function's arguments, if it takes and gives plain numbers: it is a formula."""
    numbers = [value for call in key.inputs for value in (*call, key.answer(*call))]
    if not numbers or not all(isinstance(value, int | float) for value in numbers):
        return None
    return list(inspect.signature(key.answer).parameters)[: len(key.inputs[0])]


def long_names(key: Key) -> dict[str, str]:
    """The name for which each other spelling stands: y for lion, Kx for K_x, θ for theta."""
    symbols = names_in(key.answer) if isinstance(key.answer, sp.Expr | sp.MatrixBase) else []
    spellings = {name.replace("_", ""): name for name in symbols}
    spellings.update({_GREEK[name]: name for name in symbols if name in _GREEK})
    spellings.update({short: name for name, short in key.notation.items()})
    return {other: name for other, name in spellings.items() if other not in symbols}


def _unwrapped(attempt: Any) -> Any:
    """The one solution in what SymPy's solvers return."""
    if isinstance(attempt, list | set | sp.FiniteSet) and len(attempt) == 1:
        (only,) = attempt
        return only
    return attempt


def _formula(attempt: Any, key: Key) -> Any:
    shape = getattr(key.answer, "shape", (1, 1))
    if isinstance(attempt, str):
        text = re.sub(r"^[^=<>!\[]*=(?!=)", "", attempt)  # such as "dx/dt ="
        if shape == (1, 1):
            attempt = parse_formula(text.strip())
        else:
            entries = [parse_formula(entry) for entry in _entries(text)]
            attempt = sp.Matrix(*shape, entries) if len(entries) == len(key.answer) else entries
    elif isinstance(attempt, Mapping) and len(attempt) == 1:
        (attempt,) = attempt.values()
    elif isinstance(attempt, sp.Eq):
        attempt = attempt.rhs
    return _renamed(attempt, long_names(key))


def _entries(text: str) -> list[str]:
    """A matrix's entries, row by row. A comma inside round brackets belongs to a function."""
    entries = [""]
    depth = 0
    for character in re.sub(r"[\[\]]", "", text):
        depth += (character == "(") - (character == ")")
        if character in ",;\n" and not depth:
            entries.append("")
        else:
            entries[-1] += character
    return [entry.strip() for entry in entries if entry.strip()]


def _renamed(attempt: Any, names: Mapping[str, str]) -> Any:
    if isinstance(attempt, list | tuple):
        return [_renamed(each, names) for each in attempt]
    if not isinstance(attempt, sp.Expr | sp.MatrixBase):
        return attempt
    symbols = attempt.free_symbols
    return attempt.xreplace({s: sp.Symbol(names[s.name]) for s in symbols if s.name in names})


def _function(attempt: Any, key: Key) -> Any:
    if not isinstance(attempt, str | sp.Expr) or isinstance(attempt, sp.Lambda):
        return attempt
    if (arguments := arguments_of(key)) is None:
        return attempt
    formula = _formula(attempt, key)
    if others := [name for name in names_in(formula) if name not in arguments]:
        raise Unreadable(
            f"The formula may use only {', '.join(arguments)}. "
            f"Put in numbers for {', '.join(others)}."
        )

    def function(*values: float) -> float:
        result = value_at(formula, dict(zip(arguments, values, strict=True)))
        return np.nan if result.imag else result.real

    return function


def _numbers(attempt: Any, key: Key) -> Any:
    if isinstance(attempt, list | tuple) and any(isinstance(each, str) for each in attempt):
        attempt = ", ".join(map(str, attempt))
    if isinstance(attempt, str):
        numbers = _in_order(_typed(attempt, key), key)
        shape = as_numbers(key.answer).shape
        if len(numbers) == np.prod(shape):
            return np.reshape(numbers, shape)
        if re.search(r"\d,\d", attempt):
            raise Unreadable(
                f"The answer is {wanted_numbers(key.answer)}, but this has {len(numbers)}. "
                "A comma separates numbers: write 1500, or 1.5."
            )
        return numbers
    if isinstance(attempt, Mapping | pd.Series):
        return _in_order([(str(name), value) for name, value in attempt.items()], key)
    return attempt


def _in_order(items: list[tuple[str, Any]], key: Key) -> list[Any]:
    """The values in the key's order if they have its names, and otherwise as they came."""
    named = {long_names(key).get(name, name): value for name, value in items}
    if isinstance(key.answer, Mapping) and all(str(name) in named for name in key.answer):
        return [named[str(name)] for name in key.answer]
    return [value for _, value in items]


def _typed(text: str, key: Key) -> list[tuple[str, float]]:
    """The numbers in a text such as "x = 15.2 thousand, z = 16", each with its name if any."""
    tidy = re.sub(r"[()\[\]{}]", " ", text.replace("\u2212", "-"))
    tidy = re.sub(r"([\d%])\s+(?=[-+]?\.?\d)", r"\1,", tidy)
    items = []
    for item in filter(None, map(str.strip, re.split(r"[,;\n]|\band\b", tidy))):
        match = _ITEM.fullmatch(item)
        if not match or not float(match[3] or 1):
            wanted = wanted_numbers(key.answer)
            raise Unreadable(f"The answer is {wanted}, but this is '{text.strip()[:60]}'.")
        value = float(match[2]) / float(match[3] or 1)
        items.append((match[1] or "", value * _scale(match[4], key.unit)))
    return items


def _scale(after: str, unit: str) -> float:
    """What a number must be multiplied by, given the words after it."""
    given = _words(after)
    known = _words(unit)
    scale = 1.0
    if "%" in given and "%" not in known:
        given = [word for word in given if word != "%"]
        scale = 0.01
    if "thousand" in known:
        known.append("animal")
    if any(word not in known and word not in _FILLERS for word in given):
        raise Unreadable(
            f"Give the answer in {unit}, not in '{after.strip()}'."
            if unit
            else f"Give the number alone, without '{after.strip()}'."
        )
    # "55 lions a year", where thousand lions per year are wanted.
    counted = given[:1] and given[0] not in {*_FILLERS, "thousand", "year"}
    return scale / 1000 if known[:1] == ["thousand"] and counted else scale


def _words(text: str) -> list[str]:
    text = re.sub(r"\byrs?\b", "year", re.sub(r"per ?cent", "%", text.lower()))
    return [word.removesuffix("s") or word for word in re.findall(r"%|[a-z]+", text)]
