"""Which names a cell of code sets and reads, found without running it."""

import ast
import builtins
import re
import warnings
from dataclasses import dataclass, field
from functools import lru_cache

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbgrader.utils import is_solution

from .roles import by_student, is_code, is_test

PREDEFINED = frozenset({*dir(builtins), "display", "get_ipython"})
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


@dataclass(frozen=True)
class Usage:
    """The global names of one cell."""

    sets: frozenset[str]
    answers: frozenset[str]  # sets them to something other than three dots
    alters: frozenset[str]  # sets them, bar imports, or changes them inside
    needs: frozenset[str]  # reads them as it runs, before setting them
    reads: frozenset[str]  # those, and what its functions read when called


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
    """What a cell sets and reads."""
    return usage_of(statements(code) or [])


def names_in(cell: NotebookNode) -> Usage:
    """What the cell sets and reads when the notebook is run."""
    return usage(cell.source if is_code(cell) else "")


def answered_in(cells: list[NotebookNode]) -> set[str]:
    """The names that the student's cells set to something other than three dots."""
    return {name for cell in filter(by_student, cells) for name in names_in(cell).answers}


def answer_names(cells: list[NotebookNode], test: NotebookNode | None = None) -> set[str]:
    """The names that one test, or any, expects the student to set. The student's ID is not one."""
    given = [cell for cell in cells if not by_student(cell) and not is_solution(cell)]
    tests = [test] if test else filter(is_test, cells)
    names = {name for cell in tests for name in names_in(cell).reads}
    for cell in given:
        names -= names_in(cell).sets | (set() if is_test(cell) else names_in(cell).needs)
    return names


def usage_of(body: list[ast.stmt]) -> Usage:
    """What some statements set and read."""
    found = _scan(body)
    answers = _scan([each for each in body if not placeholder(each)]).sets
    needs = found.needs - PREDEFINED
    reads = (found.reads - found.sets - PREDEFINED) | needs
    return Usage(*map(frozenset, (found.sets, answers, found.alters, needs, reads)))


def placeholder(statement: ast.stmt) -> str | None:
    """The name in ``name = ...``, which is how a handout asks for an answer."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=ast.Constant(value=value)):
            return name if value is ... else None
    return None


@dataclass
class _Scanner:
    """Collects the names of `Usage` from the nodes of a syntax tree."""

    sets: set[str] = field(default_factory=set)
    alters: set[str] = field(default_factory=set)
    needs: set[str] = field(default_factory=set)
    reads: set[str] = field(default_factory=set)

    def visit(self, node: ast.AST) -> list[ast.AST]:
        """Note what the node does, and return its parts in the order in which they run."""
        match node:
            case ast.Name(id=name, ctx=ast.Load()):
                self.needs |= {name} - self.sets
            case ast.Name(id=name) | ast.ClassDef(name=name) | ast.FunctionDef(name=name):
                self.sets.add(name)
                self.alters.add(name)
            case ast.alias(name=module, asname=alias):
                self.sets.add(alias or module.partition(".")[0])
            case ast.ExceptHandler(name=str(name)):
                self.sets.add(name)
            case ast.Assign(targets=targets, value=value):
                return [value, *targets]
            case ast.AugAssign(target=ast.Name(id=name) as target, value=value):
                return [ast.Name(name, ast.Load()), value, target]
            case ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store()):
                self.alters |= _owner(node)
            case ast.Expr(value=ast.Call(func=ast.Attribute(attr=method) as call)):
                if hasattr(list, method) or hasattr(dict, method):  # such as rates.update(...)
                    self.alters |= _owner(call)
        if isinstance(node, (*_FUNCTIONS, ast.ClassDef, *_COMPREHENSIONS)):
            self._visit_scope(node)
            return []
        return list(ast.iter_child_nodes(node))

    def _visit_scope(self, scope: ast.AST) -> None:
        inside = list(ast.walk(scope))
        names = [node for node in inside if isinstance(node, ast.Name)]
        shared = {name for node in inside if isinstance(node, ast.Global) for name in node.names}
        local = {node.id for node in names if not isinstance(node.ctx, ast.Load)}
        local |= {node.arg for node in inside if isinstance(node, ast.arg)}
        local |= {node.asname or node.name for node in inside if isinstance(node, ast.alias)}
        local |= {node.name for node in inside if isinstance(node, ast.FunctionDef)}
        free = {node.id for node in names} - (local - shared)
        self.reads |= free
        self.alters |= shared
        if isinstance(scope, _COMPREHENSIONS):
            self.needs |= free - self.sets


def _scan(body: list[ast.stmt]) -> _Scanner:
    scanner = _Scanner()
    stack: list[ast.AST] = list(reversed(body))
    while stack:  # not recursive: a long sum is a very deep tree
        stack += reversed(scanner.visit(stack.pop()))
    return scanner


def _owner(node: ast.AST) -> set[str]:
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return {node.id} if isinstance(node, ast.Name) else set()
