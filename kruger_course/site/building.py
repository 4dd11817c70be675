"""Build the book from a staged copy, which holds only what is to be published."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import yaml

from ..sources import assets, write_file, write_files
from .contents import listed_pages, read_settings, without
from .execution import executed
from .handouts import FOR_INSTRUCTORS
from .packing import write_download
from .rewriting import ALL_SOLUTIONS, INSTRUCTORS, SITE, relink, rewrite
from .selection import chosen_chapters, chosen_solutions, withhold


def build_book(
    source: Path,
    output: Path,
    chapters: str = "all",
    solutions: str = "all",
    instructors: bool | None = None,
) -> int:
    """Build the site in ``output/_build/html``, with warnings as errors. Returns the exit code.

    Unless `instructors` says otherwise, their pages are there only if every solution is.
    """
    build = output / "_build"
    if not stage(source, build, chapters, solutions, instructors):
        return 1
    code = run_jupyter_book(output, "-W", "-n", "--keep-going")
    if code == 0:
        write_download(build / "staged/chapters", build / "html")
    return code


def run_jupyter_book(output: Path, *options: str) -> int:
    """Run Jupyter Book on the staged copy. Returns the exit code."""
    program = "from jupyter_book.cli.main import main; main()"
    arguments = ["build", str(output / "_build/staged"), "--path-output", str(output), "-q"]
    # -P, so that a file in the current folder is not mistaken for a module.
    return subprocess.call([sys.executable, "-P", "-c", program, *arguments, *options])


def stage(
    source: Path, build: Path, chapters: str, solutions: str, instructors: bool | None = None
) -> bool:
    """Write ``build/staged``: the chosen pages, already run. False if a notebook failed.

    Solutions are taken out after the run, since later cells may use their names. Sphinx then never
    sees a withheld one, so it cannot reach a page, a figure, a download or the search index.
    """
    config, toc = read_settings(source)
    listed = listed_pages(toc, source)
    notebooks = [page for page in listed if page.suffix == ".ipynb"]
    left_out = set(notebooks) - chosen_chapters(chapters, notebooks) - {listed[0]}
    shown, everything = (chosen_solutions(choice, notebooks) for choice in (solutions, "all"))
    # What comes before a notebook's first exercise is listed too, with no name.
    complete = all(everything[page] - {""} <= shown[page] for page in set(notebooks) - left_out)
    if instructors is None:
        instructors = complete
    if not instructors:
        left_out |= {page for page in listed if page.name in FOR_INSTRUCTORS}
    truths = {SITE: True, ALL_SOLUTIONS: complete, INSTRUCTORS: instructors}
    edition = [condition for condition, holds in truths.items() if holds]
    config.setdefault("sphinx", {}).setdefault("config", {})["kl_edition"] = edition

    # Nothing of an earlier build may linger: it could hold a solution, or hide a warning.
    for stale in ("staged", "html", "singlehtml", "jupyter_execute", ".doctrees"):
        if (build / stale).exists():
            shutil.rmtree(build / stale)
    files = assets(source / "chapters")
    settings = config.setdefault("execute", {})
    wanted = [page for page in notebooks if page not in left_out]
    results = executed(wanted, files, build, settings.get("timeout", 300))
    if results is None:
        return False

    def redirect(name: str, anchor: str) -> str | None:
        return None if source / "chapters" / name in left_out else name + anchor

    for page in listed:
        if page in results:
            notebook = results[page]
            withhold(notebook, shown[page])
            rewrite(notebook, lambda text: relink(text, redirect))
            _repeat_warnings(page, notebook)
            notebook.metadata.pop("widgets", None)
            files[page.name] = nbformat.writes(notebook).encode()
        elif page not in left_out:
            files[page.name] = relink(page.read_text(encoding="utf-8"), redirect).encode()
    write_files(files, build / "staged/chapters")
    settings["execute_notebooks"] = "off"
    write_file(build / "staged/_config.yml", yaml.safe_dump(config).encode())
    write_file(build / "staged/_toc.yml", yaml.safe_dump(without(toc, left_out)).encode())
    return True


def _repeat_warnings(page: Path, notebook: nbformat.NotebookNode) -> None:
    """Sphinx refuses a cell that wrote to stderr, but does not say what it wrote."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                print(f"{page.name} warns: {output.text}", file=sys.stderr)
