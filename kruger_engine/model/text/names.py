"""Follow the names in formulas to their definitions, and explain those that have none."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from .grammar import DEEPEST, Node
from .tokens import Token, mistake, quoted
from .vocabulary import CALLS

LARGEST = 10_000  # numbers, names and operations in all the rates, with abbreviations written out
MOST_INNER_SWITCHES = 3  # in one condition; SymPy tries every combination of them
_LONGEST_PRODUCT = 20  # characters in a name that might be several names run together
_SHORTEST_TYPO = 4  # shorter names differ by one letter on purpose, as do r_x and K_x
_LOOKUP = ""  # among the names that a node lies inside, it stands for a driver's brackets
_NESTING = ("group", "switch", "call", "lookup", "not")


class Uses(NamedTuple):
    """Where each name is first used, and which of them stand just before a bracket."""

    first: dict[str, Token]
    applied: set[str]


def uses(roots: list[Node], formulas: Mapping[str, Node], species: Collection[str] = ()) -> Uses:
    """Visit the trees as if their abbreviations were written out, within the limits on size."""
    found = Uses({}, set())
    eulers = []
    powers = []
    size = 0

    def visit(node: Node, depth: int, inside: tuple[str, ...]) -> int:
        """Gives the number of switches in the node."""
        nonlocal size
        size += 1
        if size > LARGEST:
            raise mistake(node.at, "too large", limit=LARGEST)
        if depth > DEEPEST:
            raise mistake(node.at, "too deep", limit=DEEPEST)
        if node.kind == "e":
            eulers.append(node.at)
        if node.kind == "number" and (match := re.search("([eE])[-+]", node.value)):
            powers.append((match[1], node.at))
        if node.kind in ("name", "lookup"):
            found.first.setdefault(node.value, node.at)
        if node.kind == "name" and node.value in species and _LOOKUP in inside:
            raise mistake(node.at, "driver at a population")
        if node.kind == "lookup":
            inside = (*inside, _LOOKUP)
        if node.kind == "name" and node.value in formulas:
            if node.value in inside:
                raise mistake(node.at, "circular", name=quoted(node.value))
            return visit(formulas[node.value], depth + 1, (*inside, node.value))
        if node.kind == "product":
            pairs = zip(node.args, node.args[1:], strict=False)
            found.applied.update(a.value for a, b in pairs if _is_applied(a, b))
        switches = sum([visit(arg, depth + (node.kind in _NESTING), inside) for arg in node.args])
        if node.kind in ("compare", "and", "or") and switches > MOST_INNER_SWITCHES:
            raise mistake(node.at, "too many switches", limit=MOST_INNER_SWITCHES)
        if node.kind == "call" and node.value == "if":
            return switches + len(node.args) // 2
        return switches + (node.kind == "switch")

    for root in roots:
        visit(root, 0, ())
    if eulers and "e" in found.first:
        raise mistake(eulers[0], "e in a power")
    for letter, at in powers:
        if letter in found.first or letter in species:
            raise mistake(at, "e in a number", name=letter)
    return found


def _is_applied(left: Node, right: Node) -> bool:
    return left.kind == "name" and right.kind == "group" and left.at.touches(right.at)


def suggestion(name: str, known: Collection[str], is_applied: bool) -> str:
    """A sentence, after a space, on what may have been meant by an unknown name. Or nothing."""
    for other in known:
        near = len(name) >= _SHORTEST_TYPO and _shortened(name) & _shortened(other)
        if near or other.lower() == name.lower():
            return f" Did you mean {quoted(other)}?"
    if parts := _split(name, {*known, "t", "pi"}):
        return f" For a product, write {'*'.join(parts)}."
    for function in CALLS:
        if name.startswith(function) and name[len(function) :] in (*known, "t"):
            return f" Did you mean {function}({name[len(function) :]})?"
    return " It is not a function, so it multiplies the bracket after it." if is_applied else ""


def _shortened(name: str) -> set[str]:
    name = name[:_LONGEST_PRODUCT]
    return {name[:i] + name[i + 1 :] for i in range(len(name) + 1)}


def _split(name: str, known: Collection[str]) -> list[str]:
    """Known names that spell the name, if there are such."""
    ways: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(name), _LONGEST_PRODUCT) + 1):
        for start in list(ways):
            if name[start:end] in known:
                ways.setdefault(end, [*ways[start], name[start:end]])
    return ways.get(len(name), [])
