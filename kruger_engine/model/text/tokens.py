"""Cut a line of text into numbers, names and signs, each of which knows its place."""

import re
from typing import NamedTuple

from ..units import WORDING
from .vocabulary import RESERVED

# Latin, Greek and Cyrillic, listed so that every browser agrees. Pi (U+03C0) is a number.
_LETTER = (
    "A-Za-z_\u00b5\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f\u0391-\u03bf\u03c1-\u03f5\u0400-\u04ff"
)
NAME = f"[{_LETTER}][{_LETTER}0-9\u2080-\u2089]*"
SPACE = " \t\u00a0\u2002\u2003\u2009\u200b\u202f\ufeff"
_TOKEN = re.compile(
    rf"(?P<space>[{SPACE}]+)|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<name>{NAME})|(?P<quoted>`(?:[^`]|``)+`)|(?P<comment>#.*)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^()\[\]<>=,;:'−–×·⋅∗÷≤≥≠′’π²³])",
    re.DOTALL,
)


class Token(NamedTuple):
    """A piece of text. A sign or a reserved word is its own kind."""

    kind: str
    text: str
    line: int
    column: int
    length: int

    def touches(self, following: "Token") -> bool:
        """Whether the other token follows with no space between."""
        return (self.line, self.column + self.length) == (following.line, following.column)


class TextError(ValueError):
    """A mistake in a model's text, with its `line` and `column`, both counted from 1."""

    def __init__(self, at: Token, reason: str) -> None:
        super().__init__(at, reason)
        self.line = at.line
        self.column = at.column
        self.length = at.length
        self.reason = reason

    def __str__(self) -> str:
        return f"Line {self.line}, column {self.column}: {self.reason}"


BEGINNING = Token("end", "", 1, 1, 0)


def mistake(at: Token, subject: str, **values: object) -> TextError:
    """The error on a subject of `wording.json`. Its name and text are by default the token's."""
    values = {"name": quoted(at.text), "text": at.text, **values}
    return TextError(at, WORDING["mistakes"][subject].format(**values))


def tokenise(text: str, line: int, skip: int = 0) -> tuple[list[Token], str]:
    """The tokens of one line, after its first `skip` characters, and its comment."""
    tokens: list[Token] = []
    while skip < len(text):
        match = _TOKEN.match(text, skip)
        if not match:
            advice = WORDING["stray characters"]
            at = Token("sign", text[skip], line, skip + 1, 1)
            raise mistake(at, "stray character", advice=advice.get(at.text, advice["other"]))
        kind = match.lastgroup
        piece = match[0]
        place = (line, skip + 1, len(match[0]))
        skip = match.end()
        if kind == "comment":
            return tokens, piece[1:].strip(SPACE)
        if kind == "quoted":
            tokens.append(Token("name", piece[1:-1].replace("``", "`"), *place))
        elif kind == "number":
            tokens.append(Token("number", piece.replace("−", "-"), *place))
        elif kind == "name" and piece not in RESERVED:
            tokens.append(Token("name", piece, *place))
        elif piece in ("²", "³"):
            tokens += [Token("^", "^", *place), Token("number", str(int(piece == "³") + 2), *place)]
        elif kind != "space":
            piece = WORDING["pasted signs"].get(piece, piece)
            if piece == "^" and tokens and tokens[-1][:2] == ("name", "e"):
                tokens[-1] = tokens[-1]._replace(kind="e")  # the e of e^x
            tokens.append(Token(piece, piece, *place))
    return tokens, ""


def quoted(name: str) -> str:
    """A name as it must be written: in backticks, unless it is an ordinary one."""
    if re.fullmatch(NAME, name) and name not in RESERVED:
        return name
    return "`" + name.replace("`", "``") + "`"
