"""Read an instructor's choice of chapters and solutions, such as ``1-4,8,primer`` or ``3,5.2``."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import nbformat
from nbformat.v4 import new_markdown_cell

from ..cells import EXERCISE_NUMBER, tagged

_WITHHELD = "*Your instructor has kept back the solution to this exercise.*"


class ChoiceError(ValueError):
    """A request that cannot be built. The message says what to change."""


def chosen_chapters(choice: str, notebooks: Sequence[Path]) -> set[Path]:
    """The notebooks that ``--chapters`` names."""
    return {path for item in choice.split(",") for path in _find(item, notebooks, "--chapters")}


def chosen_solutions(choice: str, notebooks: Sequence[Path]) -> dict[Path, set[str]]:
    """For each notebook, the exercises whose solutions ``--solutions`` names."""
    exercises = {path: set(dict(_by_exercise(nbformat.read(path, 4)))) for path in notebooks}
    shown: dict[Path, set[str]] = {path: set() for path in notebooks}
    for item in map(str.strip, choice.split(",")):
        if re.fullmatch(EXERCISE_NUMBER, item):
            if not (owners := [path for path in notebooks if item in exercises[path]]):
                raise ChoiceError(f"--solutions names exercise {item}, but there is none.")
            shown[owners[0]].add(item)
        else:
            shown.update({path: exercises[path] for path in _find(item, notebooks, "--solutions")})
    return shown


def withhold(notebook: nbformat.NotebookNode, shown: set[str]) -> None:
    """Take the other solutions and keys out of a notebook that has been run, and hidden cells."""
    cells = []
    noted = set()
    for exercise, cell in _by_exercise(notebook):
        if tagged(cell, "remove-cell"):
            continue
        if exercise in shown or not tagged(cell, "solution", "key"):
            cells.append(cell)
        elif exercise not in noted:
            noted.add(exercise)
            cells.append(new_markdown_cell(_WITHHELD, metadata={"tags": ["book-only"]}))
    notebook.cells = cells


def _by_exercise(notebook: nbformat.NotebookNode) -> Iterator[tuple[str, nbformat.NotebookNode]]:
    """Each cell, with the number of the last exercise that began, or its text if it has none."""
    exercise = ""
    for cell in notebook.cells:
        if tagged(cell, "exercise"):
            number = re.match(rf"\s*#+ Exercise ({EXERCISE_NUMBER})", cell.source)
            exercise = number[1] if number else cell.source
        yield exercise, cell


def _find(item: str, notebooks: Sequence[Path], option: str) -> Sequence[Path]:
    item = item.strip()
    if item in ("all", "none"):
        return notebooks if item == "all" else []
    numbers = {path: int(n[0]) for path in notebooks if (n := re.match(r"\d+", path.stem))}
    if span := re.fullmatch(r"(\d+)(?:-(\d+))?", item):
        first = int(span[1])
        last = int(span[2] or span[1])
        if first <= last and {first, last} <= set(numbers.values()):
            chosen = [path for path, number in numbers.items() if first <= number <= last]
            # A lesson with no number belongs to a range that holds the chapters on both sides.
            places = [notebooks.index(path) for path in chosen]
            between = notebooks[min(places) : max(places)]
            return chosen + [path for path in between if path not in numbers]
    elif named := [path for path in notebooks if item in (path.stem, path.name)]:
        return named
    known = ", ".join(str(numbers.get(path, path.stem)) for path in notebooks)
    raise ChoiceError(
        f"{option} has {item!r}, which is not a chapter or a range of chapters. "
        f"Write all, none, or a list such as 1-3,8. The notebooks are: {known}."
    )
