"""Put a student's cells in an order in which they can run, moving as few as possible."""

from nbformat import NotebookNode

from .roles import is_own, names_in


def in_running_order(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells, with each after those that set the names it needs.

    The assignment's own cells keep their order, and a notebook that runs from top to bottom is
    left as it is.
    """
    waiting, order = list(range(len(cells))), []
    known: set[str] = set()

    def prepare(index: int, steps: list[int], asking: set[int]) -> bool:
        """Add the cell to the steps, after any of the student's that it needs. False if stuck."""
        for name in sorted(names_in(cells[index]).needs - known):
            setters = [i for i in waiting if i != index and name in names_in(cells[i]).sets]
            if not setters or set(setters) & set(steps):
                continue
            # An answer may be built up over several cells, so all of them come along.
            for i in waiting:
                wanted = i in setters or name in names_in(cells[i]).alters
                if wanted and is_own(cells[i]) and i not in {index, *asking, *steps}:
                    asking.add(index)
                    if not prepare(i, steps, asking):
                        asking.add(i)
                    asking.discard(index)
            if not set(setters) & set(steps):
                return False
        steps.append(index)
        return True

    def next_steps() -> list[int]:
        for index in waiting:
            steps: list[int] = []
            if prepare(index, steps, set()):
                return steps
            if not is_own(cells[index]):
                return [index]
        return waiting[:1]

    while waiting:
        for index in next_steps():
            waiting.remove(index)
            order.append(cells[index])
            known |= names_in(cells[index]).sets
    return order
