"""Put a student's cells in an order in which they can run, moving as few as possible.

This is a topological sort that prefers the given order. It takes the first waiting cell, and looks
depth first for the student's later cells that set the names it needs. Those run first.
"""

from nbformat import NotebookNode

from .roles import by_student
from .usage import names_in


def in_running_order(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells, with each after those that set the names it needs.

    The assignment's own cells keep their order, and a notebook that runs from top to bottom is
    left as it is.
    """
    waiting = dict(enumerate(cells))
    order = []
    defined: set[str] = set()
    while waiting:
        for index in _next_to_run(waiting, defined):
            cell = waiting.pop(index)
            order.append(cell)
            defined |= names_in(cell).sets
    return order


def _next_to_run(waiting: dict[int, NotebookNode], defined: set[str]) -> list[int]:
    """The first waiting cell that can run, after the cells that it depends on."""
    for index, cell in waiting.items():
        if cells := _with_dependencies(index, waiting, defined):
            return cells
        if not by_student(cell):
            return [index]  # the assignment's own cell cannot wait, even if it will fail
    return [min(waiting)]  # the cells that are left all wait for one another


def _with_dependencies(first: int, waiting: dict[int, NotebookNode], defined: set) -> list[int]:
    """A cell after the student's cells that it depends on, or none if one cannot run yet."""
    scheduled: list[int] = []
    visited = set()

    def schedule(index: int) -> bool:
        visited.add(index)
        for name in sorted(names_in(waiting[index]).needs - defined):
            if not provide(name, index):
                return False
        scheduled.append(index)
        return True

    def provide(name: str, reader: int) -> bool:
        """Schedule the cells that set a name. False if it has such cells, but none can run yet."""
        setters = {i for i, cell in waiting.items() if name in names_in(cell).sets} - {reader}
        if not setters or setters.intersection(scheduled):
            return True
        for index, cell in waiting.items():
            # An answer may be built up over several cells, so all of them come along.
            contributes = index in setters or name in names_in(cell).alters
            if contributes and by_student(cell) and index not in visited:
                schedule(index)
        return bool(setters.intersection(scheduled))

    return scheduled if schedule(first) else []
