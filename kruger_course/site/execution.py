"""Run the book's notebooks side by side, but only those whose results may have changed."""

import shutil
import site
import sys
import tempfile
from functools import partial
from importlib.metadata import distributions
from pathlib import Path

import nbformat
import zmq
from jupyter_client import KernelManager
from jupyter_client.kernelspec import NoSuchKernel
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from kruger_lib.catalogue import data_file

from ..parallel import map_in_parallel
from ..sources import ENGINE, PACKAGE, digest, write_file, write_files

CACHE = ".jupyter_cache"


def executed(masters: list[Path], assets: dict, build: Path, timeout: int) -> dict | None:
    """Each notebook with its outputs, or None if one failed. The failure has been printed."""
    cache = build / CACHE
    stamp = cache / _fingerprint(assets)
    if not stamp.exists():
        shutil.rmtree(cache, ignore_errors=True)
        write_file(stamp, b"")
    notebooks = {path: nbformat.read(path, as_version=4) for path in masters}
    waiting = [path for path in masters if not _place(notebooks[path], cache).exists()]
    run = partial(_run, assets, cache, timeout)
    for path, failure in map_in_parallel(run, waiting, "notebooks"):
        news = f"Failed: {path.name}\n{failure}" if failure else f"Ran {path.name}"
        print(news, file=sys.stderr if failure else sys.stdout, flush=True)
    for notebook in notebooks.values():
        if not _place(notebook, cache).exists():
            return None
        # Only the outputs are taken, as tags and captions may have been edited since the run.
        ran = nbformat.read(_place(notebook, cache), as_version=4)
        notebook.metadata.language_info = ran.metadata.get("language_info", {"name": "python"})
        for cell, result in zip(_code(notebook), _code(ran), strict=True):
            cell.update(outputs=result.outputs, execution_count=result.execution_count)
    return notebooks


def _code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _place(notebook: NotebookNode, cache: Path) -> Path:
    """Where a notebook with this code and this kernel is kept, once it has run."""
    run = [notebook.metadata.get("kernelspec"), *(cell.source for cell in _code(notebook))]
    return cache / f"{digest(repr(run).encode())}.ipynb"


def _run(assets: dict[str, bytes], cache: Path, timeout: int, master: Path) -> str | None:
    """Run a notebook and keep the result, or say what went wrong."""
    notebook = nbformat.read(master, as_version=4)
    client = NotebookClient(notebook, timeout=timeout, record_timing=False)
    if hasattr(KernelManager, "transport_encryption") and zmq.has("curve"):
        client.config.KernelManager.transport_encryption = "auto"  # or each kernel prints a warning
    # A notebook may write files, which must not land in the installed package.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        write_files(assets, Path(folder))
        try:
            client.execute(cwd=folder)
        except (CellExecutionError, CellTimeoutError, DeadKernelError, NoSuchKernel) as error:
            return f"{type(error).__name__}: {error}"
    write_file(_place(notebook, cache), nbformat.writes(notebook).encode())
    return None


def _fingerprint(assets: dict[str, bytes]) -> str:
    """A digest of all that the notebooks use, besides their own code."""
    files = dict(assets)
    for path in (*ENGINE.rglob("*"), *PACKAGE.rglob("*"), *data_file("").iterdir()):
        if path.is_file() and path.suffix != ".pyc" and not path.is_relative_to(PACKAGE / "book"):
            files[path.as_posix().removeprefix(PACKAGE.parent.as_posix())] = path.read_bytes()
    # Not all of sys.path, to which the caller's imports may have added.
    installed = distributions(path=[*site.getsitepackages(), site.getusersitepackages()])
    versions = {f"{each.name} {each.version}" for each in installed}
    return digest(repr([sorted(files.items()), sorted(versions)]).encode())
