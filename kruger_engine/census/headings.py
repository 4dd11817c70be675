"""What the words in a header mean."""

import re
import tomllib
from pathlib import Path

from .cells import Value, tidy, without_footnote

WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
_UNITS = [("years", WORDS["year"] + WORDS["date"]), *WORDS["units"].items()]
_UNIT_OF = {w: unit for unit, words in (*_UNITS, *WORDS["abbreviations"].items()) for w in words}
TIME_NAMES = {"t", "time", "season"}.union(*(words for _, words in _UNITS))

_UNIT = re.compile(
    r"(?:in |[x×] ?)?(?:thousands?|hundreds?|millions?|1[ ,.]?000s?|'?000s?|years?|yr|counts?"
    r"|numbers?|no\.?|n|animals|individuals|head|pelts|-)(?: of \w+)?"
)
_BRACKETS = re.compile(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]")


def name_of(value: Value) -> str:
    """A column's or a species' name: in lower case, without a unit or a footnote mark."""
    text = f"{value:.15g}" if isinstance(value, float) else tidy(str(value)).lower()
    if (parts := _BRACKETS.fullmatch(text)) and parts[1] and _UNIT.fullmatch(parts[2]):
        text = parts[1]
    return re.sub(r"(?:[*†‡§¹²³⁴-⁹ ]|\[\d\])+$", "", text)


def standard_name(name: object) -> str:
    """A name as a column and a species are compared: "Red deer" and red_deer are one."""
    return re.sub(r"[\s._-]+", "_", str(name).lower())


def is_standard_error(name: object) -> bool:
    """Whether a column's name says that it holds standard errors, as hare_se does."""
    word = r"(se|sem|s_e|(std|standard)_?err(or)?s?)"
    return bool(re.fullmatch(rf"(.+_)?{word}_?|{word}_.+", standard_name(name)))


def is_unit(value: Value) -> bool:
    """Whether a header cell says how animals were counted, rather than which."""
    text = without_footnote(str(value)).lower()
    parts = _BRACKETS.fullmatch(text)
    return bool(_UNIT.fullmatch(text) or (parts and not parts[1]))


def time_word(value: Value) -> str:
    """The word that makes this the name of a time column, as in "Census year", or else ""."""
    name = re.sub(r" ?[(\[].*", "", name_of(value))
    if dated := re.fullmatch(r"(?:census|survey|count|sample|calendar)[ _.]?(year|date)", name):
        return dated[1]
    timed = re.fullmatch(r"(t|time)(?: in |[ _./,]+)(\w+)", name)
    return timed[1] if timed and timed[2] in _UNIT_OF else name if name in TIME_NAMES else ""


def times_of(heading: str, series: str) -> set[str]:
    """The name of time in a heading that could date `series`, as "time.1" and "prey_year" can."""
    words = _words(re.sub(r"[(\[].*", "", heading))
    rest = [word for word in words if word not in TIME_NAMES]
    belongs = all(len(word) == 1 or word in series or word in _UNIT_OF for word in rest)
    return TIME_NAMES.intersection(words) if belongs and not heading[:1].isdigit() else set()


def time_unit(heading: str) -> str:
    """The unit that the heading of a time column states, or else ""."""
    words = _words(heading)
    # In "days since 1 year old" the first word counts; in "day (h)" or "time_h", the last.
    stated = words[-1:] + words[:1] if heading.endswith((")", "]")) else words[:1] + words[-1:]
    named = [word for word in stated + words if word in _UNIT_OF]
    return next((_UNIT_OF[w] for w in named if w in TIME_NAMES or w == words[-1] != words[0]), "")


def count_unit(heading: str) -> str:
    """The unit that the heading of a column of counts states in brackets, or else ""."""
    parts = _BRACKETS.fullmatch(heading)
    if not parts or not _UNIT.fullmatch(parts[2]):
        return ""
    if "000" in parts[2]:
        return "thousands"
    word = re.search("thousand|hundred|million|animal|individual", parts[2])
    return f"{word[0]}s" if word else ""


def names_species(name: str) -> bool:
    """Whether a column's name suggests species, in any spelling, as "CommonName" does."""
    pattern = r"(common|scientific|latin|species|taxon)?name|species(id|code)?|taxon|binomial"
    return bool(re.fullmatch(pattern, "".join(_words(name))))


def year_in(value: Value) -> int | None:
    """The year that heads a column: 1972, or as R and the World Bank write it."""
    year = re.fullmatch(r"(?:x|y|yr|year)?[ _.]?(\d{4})(?: \[yr\d{4}\])?", name_of(value))
    return int(year[1]) if year and looks_like_a_year(int(year[1])) else None


def looks_like_a_year(number: float) -> bool:
    """Whether a number with no unit is likely to be a calendar year."""
    return 1700 < number < 2100


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text.lower())
