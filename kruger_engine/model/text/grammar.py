"""Parse the right side of an equation into a tree. What could be read in two ways is refused."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..units import WORDING
from .tokens import TextError, Token, mistake
from .vocabulary import CALLS

DEEPEST = 20  # brackets, powers and signs inside one another; SymPy slows sharply beyond
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_CONDITIONS = ("compare", "and", "or", "not")
_OPERANDS = ("number", "name", "e", "pi", "(", "[", "driver", *CALLS)
_CLOSING = {"(": ")", "[": "]"}
_TWO_ARGUMENTS = WORDING["two arguments"]  # each function, with an example of its use
_SEVERAL_ARGUMENTS = WORDING["several arguments"]


class Node(NamedTuple):
    """A part of a formula. A sum holds "minus" nodes and a product "over" nodes."""

    kind: str
    at: Token
    args: tuple["Node", ...] = ()
    value: Any = None


class Parser:
    """Reads one list of tokens. `roles` gives the kind of statement that defines each name."""

    def __init__(self, tokens: list[Token], roles: Mapping[str, str]) -> None:
        self.tokens = tokens
        self.roles = roles
        self.place = 0
        self.depth = 0

    def formula(self) -> Node:
        """The whole of the tokens, as a quantity."""
        node = self._either()
        self.expect("end")
        return _quantity(node)

    def table(self) -> tuple[list[float], list[float]]:
        """The times and values of ``driver(0: 540, 1: 610)``."""
        subject = "driver's form"
        times: list[float] = []
        values: list[float] = []
        self.expect("driver")
        self.expect("(", subject)
        while not times or self.next.kind != ")":
            at = self.next
            times.append(self._signed_number(subject))
            if len(times) > 1 and times[-1] <= times[-2]:
                raise mistake(at, "driver's times")
            self.expect(":", subject)
            values.append(self._signed_number(subject))
            if not self.take(","):
                break
        self.expect(")", subject)
        self.expect("end", subject)
        return times, values

    @property
    def next(self) -> Token:
        return self.tokens[self.place]

    def take(self, *kinds: str) -> Token | None:
        """Read the next token, if it is of one of these kinds."""
        token = self.next
        if token.kind not in kinds:
            return None
        self.place += token.kind != "end"
        return token

    def expect(self, kind: str, subject: str = "", **values: object) -> Token:
        """Read a token that must be of this kind, or else explain the mistake of that subject."""
        if token := self.take(kind):
            return token
        usual = "closes nothing" if self.next.kind in (")", "]") else "out of place"
        raise mistake(self.next, subject, **values) if subject else _stray(self.next, usual)

    def _signed_number(self, subject: str) -> float:
        sign = -1 if self.take("-") else 1
        return sign * float(_number(self.expect("number", subject)).value)

    def _either(self) -> Node:
        return self._joined("or", lambda: self._joined("and", self._comparison))

    def _joined(self, word: str, read: Callable[[], Node]) -> Node:
        parts = [read()]
        while self.take(word):
            parts.append(read())
        return Node(word, parts[0].at, tuple(map(_condition, parts))) if parts[1:] else parts[0]

    def _comparison(self) -> Node:
        if at := self.take("not"):
            return Node("not", at, (_condition(self._deeper(self._comparison)),))
        parts = [self._sum()]
        signs = []
        while sign := self.take(*_COMPARISONS):
            signs.append(sign.kind)
            parts.append(self._sum())
        if not signs:
            return parts[0]
        return Node("compare", parts[0].at, tuple(map(_quantity, parts)), signs)

    def _sum(self) -> Node:
        terms = [self._product()]
        while sign := self.take("+", "-"):
            term = _quantity(self._product())
            terms.append(Node("minus", sign, (term,)) if sign.kind == "-" else term)
        return Node("sum", terms[0].at, tuple(map(_quantity, terms))) if terms[1:] else terms[0]

    def _product(self) -> Node:
        factors = [self._factor()]
        while True:
            if sign := self.take("*", "/"):
                factor = _quantity(self._factor())
                factors.append(Node("over", sign, (factor,)) if sign.kind == "/" else factor)
            elif self.next.kind in _OPERANDS:
                self._check_side_by_side(factors[-1])
                factors.append(self._factor())
            elif factors[1:]:
                return Node("product", factors[0].at, tuple(map(_quantity, factors)))
            else:
                return factors[0]

    def _check_side_by_side(self, left: Node) -> None:
        while left.kind == "minus":
            left = left.args[0]
        if self.next.kind == "number":
            raise mistake(self.next, "missing sign")
        if self.next.kind == "if" and self.tokens[self.place + 1].kind != "(":
            raise mistake(self.next, "bare if")
        if left.kind == "over":
            raise mistake(self.next, "unclear divisor")
        if left.kind == "power" and self._may_run_on(*left.args):
            raise mistake(self.next, "unclear power")

    def _may_run_on(self, base: Node, exponent: Node) -> bool:
        """x^2y is x^2 times y to everyone, but e^2t and x^-k t are not so plain."""
        if exponent.kind == "group":
            return False
        is_close = base.kind == "number" and self.tokens[self.place - 1].touches(self.next)
        return is_close or base.kind == "e" or exponent.kind == "minus"

    def _factor(self) -> Node:
        if sign := self.take("+", "-"):
            inner = _quantity(self._deeper(self._factor))
            return Node("minus", sign, (inner,)) if sign.kind == "-" else inner
        base = self._operand()
        if not (sign := self.take("^")):
            return base
        exponent = _quantity(self._deeper(self._factor))
        if self.next.kind == "/" and exponent.kind == "number" and exponent.value == "1":
            raise mistake(exponent.at, "fraction in a power")
        return Node("power", sign, (_quantity(base), exponent))

    def _deeper(self, read: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > DEEPEST:
            raise mistake(self.next, "too deep", limit=DEEPEST)
        node = read()
        self.depth -= 1
        return node

    def _operand(self) -> Node:
        if at := self.take("number"):
            return _number(at)
        if at := self.take("pi", "e"):
            return Node(at.kind, at)
        if at := self.take("name"):
            return self._name(at)
        if at := self.take(*CALLS):
            return self._call(at)
        if at := self.take("(", "["):
            inner = self._deeper(self._either)
            self._close(at)
            is_switch = at.kind == "[" and _is_condition(inner)
            return Node("switch" if is_switch else "group", at, (inner,))
        at = self.next
        raise _stray(at, "missing at the end" if at.kind == "end" else "missing before")

    def _close(self, opening: Token) -> None:
        closing = _CLOSING[opening.kind]
        if self.next.kind in ("end", ")", "]") and self.next.kind != closing:
            raise mistake(opening, "never closed", closing=closing)
        self.expect(closing)

    def _name(self, at: Token) -> Node:
        """A name. Before a bracket it is a factor, unless it looks like a function."""
        role = self.roles.get(at.text)
        if self.next.kind not in _CLOSING:
            return Node("name", at, value=at.text)
        if role == "driver" and self.next.kind == "(" and at.touches(self.next):
            return Node("lookup", at, (_quantity(self._operand()),), at.text)
        first, second = (self.tokens[min(self.place + i, len(self.tokens) - 1)] for i in (1, 2))
        is_alone = first.kind in ("name", "number") and second.kind in (")", "]")
        is_time = first[:2] == ("name", "t")
        meant = WORDING["foreign functions"].get(at.text.lower(), at.text.lower())
        if is_alone and is_time and role in ("rate", "formula", "driver"):
            self._operand()
        elif role is None and meant in CALLS and meant != at.text:
            raise mistake(at, "misspelt function", meant=meant)
        elif is_time and second.kind in ("+", "-") and role == "rate":
            raise mistake(at, "delay")
        elif is_alone and first.text == "0" and role == "rate":
            raise mistake(at, "start in a formula")
        elif is_alone or (role == "formula" and is_time and second.kind in ("+", "-")):
            raise mistake(at, "not a function")
        return Node("name", at, value=at.text)

    def _call(self, at: Token) -> Node:
        name = at.kind
        example = _TWO_ARGUMENTS.get(name) or _SEVERAL_ARGUMENTS.get(name) or f"{name}(x)"
        if not (opening := self.take("(")):
            raise mistake(at, "wrong call", name=name, example=example)
        args = [self._deeper(self._either)]
        while self.take(","):
            args.append(self._deeper(self._either))
        self._close(opening)
        count = len(args)
        fewest = 2 if name in (*_TWO_ARGUMENTS, *_SEVERAL_ARGUMENTS) else 1
        if count < fewest or (count > fewest and name not in _SEVERAL_ARGUMENTS):
            raise mistake(at, "wrong call", name=name, example=example)
        for i, arg in enumerate(args):
            check = _condition if name == "if" and i % 2 == 0 and i < count - 1 else _quantity
            check(arg)
        return Node("call", at, tuple(args), name)


def _number(at: Token) -> Node:
    if re.match("0[0-9]", at.text):
        raise mistake(at, "leading zero")
    if math.isinf(float(at.text)):
        raise mistake(at, "not a number")
    return Node("number", at, value=at.text)


def _is_condition(node: Node) -> bool:
    return _is_condition(node.args[0]) if node.kind == "group" else node.kind in _CONDITIONS


def _quantity(node: Node) -> Node:
    if _is_condition(node):
        raise mistake(node.at, "bare condition")
    return node


def _condition(node: Node) -> Node:
    if not _is_condition(node):
        raise mistake(node.at, "not a condition")
    return node


def _stray(at: Token, usual: str) -> TextError:
    advice = WORDING["stray tokens"].get(at.kind)
    return TextError(at, advice) if advice else mistake(at, usual)
