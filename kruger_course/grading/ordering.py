"""Put a student's cells in an order in which they can run, moving as few as possible.

This is a topological sort that prefers the given order. It takes the first waiting cell, and looks
depth first for the student's later cells that set the names it needs. Those run first.
"""

from dataclasses import dataclass, field

from nbformat import NotebookNode

from .roles import by_student, names_in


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
        search = _DependencySearch(waiting, defined)
        if search.schedule(index):
            return search.scheduled
        if not by_student(cell):
            return [index]  # the assignment's own cell cannot wait, even if it will fail
    return [min(waiting)]  # the cells that are left all wait for one another


@dataclass
class _DependencySearch:
    """A depth-first search among the waiting cells. Only the student's are moved forward."""

    waiting: dict[int, NotebookNode]
    defined: set[str]  # by the cells that have run
    scheduled: list[int] = field(default_factory=list)
    visited: set[int] = field(default_factory=set)

    def schedule(self, index: int) -> bool:
        """Schedule a cell after its dependencies. False if one of them cannot run yet."""
        self.visited.add(index)
        for name in sorted(names_in(self.waiting[index]).needs - self.defined):
            if not self._provide(name, index):
                return False
        self.scheduled.append(index)
        return True

    def _provide(self, name: str, reader: int) -> bool:
        """Schedule the cells that set a name. False if it has such cells, but none can run yet."""
        setters = {index for index, cell in self.waiting.items() if name in names_in(cell).sets}
        setters.discard(reader)
        if not setters or setters.intersection(self.scheduled):
            return True
        for index, cell in self.waiting.items():
            # An answer may be built up over several cells, so all of them come along.
            contributes = index in setters or name in names_in(cell).alters
            if contributes and by_student(cell) and index not in self.visited:
                self.schedule(index)
        return bool(setters.intersection(self.scheduled))
