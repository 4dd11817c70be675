"""Run the book's notebooks side by side, but only those whose results may have changed."""

import hashlib
import os
import shutil
import site
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import distributions
from pathlib import Path

import nbformat
import zmq
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from jupyter_client import KernelManager
from jupyter_client.kernelspec import NoSuchKernel
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from traitlets.config import Config

from kruger_lib.catalogue import data_file

from ..sources import ENGINE, PACKAGE, write_files


def executed(
    masters: Sequence[Path], assets: dict[str, bytes], build: Path, timeout: int
) -> dict[Path, NotebookNode] | None:
    """The notebooks with their outputs, or None if one failed. The failure has been printed."""
    stamp = build / "library.sha256"
    fingerprint = _fingerprint(assets)
    if not stamp.exists() or stamp.read_text("ascii") != fingerprint:
        # The cache watches a notebook's code, but not the library and data that it uses.
        shutil.rmtree(build / ".jupyter_cache", ignore_errors=True)
        stamp.write_text(fingerprint, "ascii")
    cache = get_cache(build / ".jupyter_cache")
    waiting = {}
    failed = False
    notebooks = {path: nbformat.read(path, as_version=4) for path in masters}
    for path, notebook in notebooks.items():
        try:
            cache.match_cache_notebook(notebook)
        except KeyError:
            waiting[path] = notebook
    if waiting:
        print(f"Running {len(waiting)} of {len(notebooks)} notebooks.", flush=True)
    with ProcessPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        results = pool.map(partial(_run, assets=assets, timeout=timeout), waiting.values())
        for path, result in zip(waiting, results, strict=True):
            if isinstance(result, str):
                print(f"Failed: {path.name}\n{result}", file=sys.stderr, flush=True)
                failed = True
            else:
                print(f"Ran {path.name}", flush=True)
                bundle = CacheBundleIn(result, str(path))
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    if failed:
        return None
    for notebook in notebooks.values():
        # Only the outputs are taken, as tags and captions may have been edited since the run.
        ran = cache.merge_match_into_notebook(notebook)[1]
        notebook.metadata.language_info = ran.metadata.get("language_info", {"name": "python"})
        for cell, result in zip(notebook.cells, ran.cells, strict=True):
            if cell.cell_type == "code":
                cell.outputs = result.outputs
                cell.execution_count = result.execution_count
    return notebooks


def _run(notebook: NotebookNode, assets: dict[str, bytes], timeout: int) -> NotebookNode | str:
    """The notebook after running it, or what went wrong."""
    # The notebooks already keep every core busy; more threads would only get in the way.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ["TQDM_DISABLE"] = "1"  # a progress bar has no place on the page
    # A notebook may write files, which must not land in the installed package.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        write_files(assets, Path(folder))
        try:
            result = single_nb_execution(notebook, folder, timeout, False, config=_kernel_config())
        except (DeadKernelError, NoSuchKernel) as error:
            return f"{type(error).__name__}: {error}"
    return str(result.err) if result.err else result.nb


def _kernel_config() -> Config:
    """Encrypt the traffic with the kernel where Jupyter can, or each kernel prints a warning."""
    able = hasattr(KernelManager, "transport_encryption") and zmq.has("curve")
    return Config({"KernelManager": {"transport_encryption": "auto"} if able else {}})


def _fingerprint(assets: dict[str, bytes]) -> str:
    digest = hashlib.sha256()
    for path in sorted([*ENGINE.rglob("*.py"), *PACKAGE.rglob("*"), *data_file("").iterdir()]):
        unused = path.is_relative_to(PACKAGE / "book")
        unused |= path.match("exercises/chapter*.py")  # the book shows no output of a check
        if path.is_file() and path.suffix != ".pyc" and not unused:
            digest.update(path.name.encode() + path.read_bytes())
    for name, content in assets.items():
        digest.update(name.encode() + content)
    # Not all of sys.path, to which the caller's imports may have added.
    installed = distributions(path=[*site.getsitepackages(), site.getusersitepackages()])
    digest.update(str(sorted({f"{each.name} {each.version}" for each in installed})).encode())
    return digest.hexdigest()
