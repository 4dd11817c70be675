"""Cold builds, a rebuild after one edit, and each notebook alone: python -m benchmarks.build"""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import nbformat
import psutil
from nbclient import NotebookClient

from kruger_course.site.building import build_book

ROOT = Path(__file__).parents[1]


def seconds(build: Callable[[], int]) -> float:
    """How long a build takes by the clock. A failed one ends the benchmark."""
    began = time.perf_counter()
    if build():
        sys.exit("The build failed.")
    return time.perf_counter() - began


def builds(folder: Path) -> list[str]:
    """Build a copy of the course, and report the times."""
    shutil.copytree(ROOT / "chapters", folder / "chapters")
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, folder)
    first_part = seconds(partial(build_book, folder, folder / "part", "1-9,primer,playground"))
    whole = seconds(partial(build_book, folder, folder))
    edited = folder / "chapters/05-crowding.ipynb"
    notebook = nbformat.read(edited, 4)
    notebook.cells.append(nbformat.v4.new_code_cell("1 + 1"))
    nbformat.write(notebook, edited)
    again = seconds(partial(build_book, folder, folder))
    return [
        f"cold build of Part I: {first_part:.0f} s (target 120)",
        f"cold build of the book: {whole:.0f} s (target 300)",
        f"after editing one chapter: {again:.0f} s, {again / whole:.2f} of a cold build",
    ]


def notebook_alone(path: Path, folder: Path) -> str:
    """Run one notebook, and report its time and the memory that its kernel holds at the end."""
    client = NotebookClient(nbformat.read(path, 4), resources={"metadata": {"path": folder}})
    began = time.perf_counter()
    with client.setup_kernel():
        for index, cell in enumerate(client.nb.cells):
            client.execute_cell(cell, index)
        memory = max(child.memory_info().rss for child in psutil.Process().children())
    return f"{path.stem:24} {time.perf_counter() - began:3.0f} s (target 45), {memory / 1e6:.0f} MB"


def main() -> None:
    """Print the figures, after the builds' own output."""
    with tempfile.TemporaryDirectory() as name:
        lines = builds(Path(name))
        lines += [
            notebook_alone(path, Path(name)) for path in sorted(ROOT.glob("chapters/*.ipynb"))
        ]
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
