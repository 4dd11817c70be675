"""Split a text into statements, and find what each one defines."""

import re
from typing import NamedTuple

from .tokens import BEGINNING, SPACE, Token, mistake, quoted, tokenise
from .vocabulary import RESERVED

FORMAT = "1"  # also that of any text which names no format
LONGEST = 200_000  # characters: room for a driver of about 10,000 values
_SETTINGS = ("signed", "time", "population", "notation", "measured", "summed", "format")
_LISTS = ("signed", "notation", "measured", "summed")
_SETTING = re.compile(rf"[{SPACE}]*([A-Za-z]+)[{SPACE}]*:[{SPACE}]*")
_JOINING = ("+", "-", "*", "/", "^")
# The left sides of a rate, with n for a name, and the place of the species' name in each.
_RATES = {"n'": 0, "n'(t)": 0, "d/D n": 3, "d n/D": 1, "d(n)/D": 2, "d n(t)/D": 1}


class Statement(NamedTuple):
    """A rate, start, value, formula (an abbreviation), driver, or one of the settings."""

    kind: str
    name: Token
    body: list[Token]  # closed by a token of the kind "end"
    comment: str = ""


def lines_of(text: str) -> list[str]:
    """The lines of a text that is not too long."""
    if not isinstance(text, str):
        raise TypeError(f"Expected text in quotes, but got {text!r:.60}.")
    if len(text) > LONGEST:
        raise mistake(BEGINNING, "too long", limit=LONGEST)
    return re.split(r"\r\n?|\n", text)


def closed(tokens: list[Token], last: Token = BEGINNING) -> list[Token]:
    """The tokens, and a mark just past them or, if there are none, just past `last`."""
    last = tokens[-1] if tokens else last
    return [*tokens, Token("end", "", last.line, last.column + last.length, 0)]


def statements(text: str) -> list[Statement]:
    """The settings, and then the equations in their order."""
    lines = dict(enumerate(lines_of(text), 1))
    headed = {n: match for n, line in lines.items() if (match := _SETTING.match(line))}
    # The format is read first, since a later one may have anything in its other lines.
    order = sorted(headed, key=lambda n: headed[n][1] != "format")
    settings = [_setting(headed[n], n) for n in order]
    groups: list[list[Token]] = []
    comments: dict[int, str] = {}
    depth = 0
    for n in (n for n in lines if n not in headed):
        tokens, comment = tokenise(lines[n], n)
        if not tokens:
            continue
        before = groups[-1][-1].kind if groups and groups[-1] else ""
        carries_on = depth > 0 or before in (*_JOINING, "=") or tokens[0].kind in _JOINING
        if not (groups and carries_on) or any(token.kind == "=" for token in tokens):
            groups.append([])
            depth = 0
        for token, following in zip(tokens, closed(tokens)[1:], strict=True):
            depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
            if depth == 0 and token.kind in (",", ";") and following.kind != "number":
                groups.append([])
            else:
                groups[-1].append(token)
        comments[len(groups) - 1 - (not groups[-1])] = comment
    return settings + [_equation(g, comments.get(i, "")) for i, g in enumerate(groups) if g]


def _setting(match: re.Match[str], line: int) -> Statement:
    word = match[1]
    rest = match.string[match.end() :]
    name = Token("name", word, line, match.start(1) + 1, len(word))
    if word not in _SETTINGS:
        raise mistake(name, "unknown setting", name=word, choices=", ".join(_SETTINGS))
    if word in _LISTS or rest.startswith("`"):
        body = tokenise(match.string, line, match.end())[0]
    else:
        words = rest.split("#")[0].strip(SPACE)
        body = [Token("name", words, line, match.end() + 1, len(words))] if words else []
    if word == "format" and [token.text for token in body] != [FORMAT]:
        raise mistake(name, "later format", format=FORMAT)
    return Statement(word, name, closed(body, name))


def _equation(tokens: list[Token], comment: str) -> Statement:
    kinds = [token.kind for token in tokens]
    if "=" not in kinds[1:]:
        raise mistake(tokens[0], "not an equation")
    split = kinds.index("=", 1)
    kind, name = _left_side(tokens[:split])
    body = closed(tokens[split + 1 :], tokens[split])
    if name.text == "t":
        raise mistake(name, "t is time")
    if kind == "value" and body[0].kind == "driver":
        kind = "driver"
    elif kind == "value" and any(token.kind == "name" for token in body):
        kind = "formula"
    return Statement(kind, name, body, comment)


def _left_side(head: list[Token]) -> tuple[str, Token]:
    first = head[0]
    if first.kind in RESERVED:
        raise mistake(first, "reserved word", name=first.text)
    for shape, place in _RATES.items():
        if _fits(head, shape):
            return "rate", head[place]
    if (_fits(head, "n/D") or _fits(head, "n(t)/D")) and re.match("d.", first.text):
        return "rate", first._replace(text=first.text[1:])
    if _fits(head, "n") or _fits(head, "n(t)"):
        return "value", first
    if _fits(head, "n(1)"):
        if float(head[2].text) == 0:
            return "start", first
        raise mistake(head[2], "late start", name=quoted(first.text))
    if _fits(head, "n(n)"):
        raise mistake(head[1], "own function", name=quoted(first.text))
    raise mistake(first, "second derivative" if _fits(head, "n''") else "left side")


def _fits(head: list[Token], shape: str) -> bool:
    """In a shape, n is any name, 1 is any number, D is dt, and all else stands for itself."""
    marks = shape.replace(" ", "")
    return len(head) == len(marks) and all(
        token.kind == {"n": "name", "1": "number"}[mark]
        if mark in "n1"
        else token.text == mark.replace("D", "dt")
        for token, mark in zip(head, marks, strict=True)
    )
