"""Read numbers as people write them, with names and units: "trace 1.1" or "1,860 zebra a year"."""

import re
from collections.abc import Mapping
from typing import Any

from .comparing import Unanswered, as_numbers, wanted_numbers
from .keys import Key

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_ITEM = re.compile(
    r"(?:['\"]?(?P<name>[^\s:='\"]+)['\"]?\*?\s*[:=]|(?P<label>[a-zα-ω]\w*)(?:\s+is)?\s)?\s*"
    rf"(?P<top>{_NUMBER})(?:\s*/\s*(?P<bottom>{_NUMBER}))?(?P<unit>[%a-z\s/-]*)\.?",
    re.IGNORECASE | re.ASCII,
)
_FILLERS = {"a", "per", "each", "of"}
# Each pattern is replaced in turn, which leaves a comma between one number and the next.
_TIDYING = (
    ("[\u2212\u2013]", "-"),
    (r"\s*[×x*]\s*10\^\(?(-?\d+)\)?", r"e\1"),
    (r"[()\[\]{}~≈]|\b(about|roughly)\b", " "),
    (r"\b(extinct|extinction|dies out|zero|none)\b", "0"),
    (r"((?<![a-df-z_])\d|%)\s+(?=[-+]?\.?\d)", r"\1,"),
    (r"[;\n]|\band\b", ","),
)


def read_numbers(text: str, key: Key, spellings: Mapping[str, str]) -> list[float]:
    """The numbers in a text, in the key's unit and order."""
    count = as_numbers(key.answer).size
    grouped = re.sub(r"(?<![\d.])([1-9]\d{0,2}),(?=\d{3}(?!\d))", r"\1", text)  # as in 1,860
    readings = [in_order(_items(each, key, spellings), key) for each in (grouped, text)]
    for numbers in readings:
        if len(numbers) in (count, count + len(key.also)):
            return numbers
    if re.search(r"\d,\d", text):
        raise Unanswered(
            f"The answer is {wanted_numbers(key.answer)}, but this has {len(readings[1])}. "
            "A comma separates numbers: write 1500, or 1.5."
        )
    return readings[1]


def in_order(items: list[tuple[str, Any]], key: Key) -> list[Any]:
    """The values in the key's order if they have its names, and otherwise as they came."""
    named = dict(items)
    if isinstance(key.answer, Mapping) and all(str(name) in named for name in key.answer):
        return [named[str(name)] for name in key.answer]
    return [value for _, value in items]


def _items(text: str, key: Key, spellings: Mapping[str, str]) -> list[tuple[str, float]]:
    """Each number, with the name that stands before or after it, if any."""
    tidy = text
    for pattern, replacement in _TIDYING:
        tidy = re.sub(pattern, replacement, tidy, flags=re.IGNORECASE | re.ASCII)
    known = {_singular(spelling): name for spelling, name in spellings.items()}
    items = []
    for item in filter(None, map(str.strip, tidy.split(","))):
        match = _ITEM.fullmatch(item)
        label = _singular(match["label"] or "") if match else ""
        # Any other word before a number might change its meaning, as "minus" or "log" would.
        is_named = label in ("", *known, *_words(key.unit))
        if not match or not is_named or not float(match["bottom"] or 1):
            wanted = wanted_numbers(key.answer)
            raise Unanswered(f"The answer is {wanted}, but this is '{text.strip()[:60]}'.")
        words = [_singular(match["name"] or ""), label, *_words(match["unit"])]
        name = next((known[word] for word in words if word in known), "")
        value = float(match["top"]) / float(match["bottom"] or 1)
        items.append((name, value * _scale(match["unit"], key.unit)))
    return items


def _scale(after: str, unit: str) -> float:
    """What a number must be multiplied by, given the words after it."""
    given = _words(after)
    known = _words(unit)
    scale = 1.0
    if "%" in given and "%" not in known:
        given.remove("%")
        scale = 0.01
    if "thousand" in known:
        known.append("animal")
    if any(word not in known and word not in _FILLERS for word in given):
        raise Unanswered(
            f"Give the answer in {unit}, not in '{after.strip()}'."
            if unit
            else f"Give the number alone, without '{after.strip()}'."
        )
    # "55 lions a year", where thousand lions per year are wanted.
    counted = given[:1] and given[0] not in {*_FILLERS, "thousand", "year"}
    return scale / 1000 if known[:1] == ["thousand"] and counted else scale


def _words(text: str) -> list[str]:
    text = re.sub(r"\byrs?\b", "year", re.sub(r"per ?cent", "%", text.lower()))
    return [_singular(word) for word in re.findall(r"%|[a-z]+", text)]


def _singular(word: str) -> str:
    return word.lower().removesuffix("s") if len(word) > 2 else word
