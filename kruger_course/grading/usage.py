"""Which names a cell of code sets and reads, found without running it."""

import ast
import builtins
import re
import warnings
from dataclasses import dataclass, field
from functools import lru_cache

from IPython.core.inputtransformer2 import TransformerManager

PREDEFINED = frozenset({*dir(builtins), "display", "get_ipython"})
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


@dataclass
class Usage:
    """The global names of one cell."""

    sets: set[str] = field(default_factory=set)
    answers: set[str] = field(default_factory=set)  # sets them to something other than three dots
    alters: set[str] = field(default_factory=set)  # sets them, bar imports, or changes them inside
    needs: set[str] = field(default_factory=set)  # reads them as it runs, before setting them
    reads: set[str] = field(default_factory=set)  # those, and what its functions read when called


@lru_cache(maxsize=1024)
def statements(code: str) -> list[ast.stmt] | None:
    """A cell's statements, or None if it is not Python. IPython's magics count as Python."""
    code = re.sub(r"\A\s*%%(time|capture)\b", r"#\g<0>", code)  # these run the rest of the cell
    for translate in (str, TransformerManager().transform_cell):
        try:
            with warnings.catch_warnings(action="ignore"):  # about escapes in the student's strings
                return ast.parse(translate(code)).body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
    return None


@lru_cache(maxsize=1024)
def usage(code: str) -> Usage:
    """What a cell sets and reads. The result is shared, so leave it unchanged."""
    body = statements(code) or []
    found = usage_of(body)
    found.answers = usage_of([each for each in body if not placeholder(each)]).sets
    return found


def usage_of(body: list[ast.stmt]) -> Usage:
    """What some statements set and read."""
    found = Usage()
    waiting: list[ast.AST] = list(reversed(body))
    while waiting:  # not recursive: a long sum is a very deep tree
        waiting += reversed(_visit(waiting.pop(), found))
    found.reads = (found.reads - found.sets | found.needs) - PREDEFINED
    found.needs -= PREDEFINED
    return found


def placeholder(statement: ast.stmt) -> str | None:
    """The name in ``name = ...``, which is how a handout asks for an answer."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=ast.Constant(value=value)):
            return name if value is ... else None
    return None


def _visit(node: ast.AST, found: Usage) -> list[ast.AST]:
    """Note what the node does, and return its parts in the order in which they run."""
    match node:
        case ast.Name(id=name, ctx=ast.Load()):
            found.needs |= {name} - found.sets
        case ast.Name(id=name) | ast.ClassDef(name=name) | ast.FunctionDef(name=name):
            found.sets.add(name)
            found.alters.add(name)
        case ast.alias(name=module, asname=alias):
            found.sets.add(alias or module.partition(".")[0])
        case ast.ExceptHandler(name=str(name)):
            found.sets.add(name)
        case ast.Assign(targets=targets, value=value):
            return [value, *targets]
        case ast.AugAssign(target=ast.Name(id=name) as target, value=value):
            return [ast.Name(name, ast.Load()), value, target]
        case ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store()):
            found.alters |= _owner(node)
        case ast.Expr(value=ast.Call(func=ast.Attribute(attr=method) as call)):
            if hasattr(list, method) or hasattr(dict, method):  # such as rates.update(...)
                found.alters |= _owner(call)
    if isinstance(node, (*_FUNCTIONS, ast.ClassDef, *_COMPREHENSIONS)):
        _visit_scope(node, found)
        return []
    return list(ast.iter_child_nodes(node))


def _visit_scope(scope: ast.AST, found: Usage) -> None:
    inside = list(ast.walk(scope))
    names = [node for node in inside if isinstance(node, ast.Name)]
    shared = {name for node in inside if isinstance(node, ast.Global) for name in node.names}
    local = {node.id for node in names if not isinstance(node.ctx, ast.Load)}
    local |= {node.arg for node in inside if isinstance(node, ast.arg)}
    local |= {node.asname or node.name for node in inside if isinstance(node, ast.alias)}
    local |= {node.name for node in inside if isinstance(node, ast.FunctionDef)}
    free = {node.id for node in names} - (local - shared)
    found.reads |= free
    found.alters |= shared
    if isinstance(scope, _COMPREHENSIONS):
        found.needs |= free - found.sets


def _owner(node: ast.AST) -> set[str]:
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return {node.id} if isinstance(node, ast.Name) else set()
