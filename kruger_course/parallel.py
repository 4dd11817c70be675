"""Run notebooks on every core, with a progress bar."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from kruger_engine.progress import progress

MAX_WORKERS = 8  # with its kernel, each holds about 400 MB


def map_in_parallel(
    task: Callable, jobs: Sequence, unit: str, log: Path | None = None
) -> Iterator[tuple[Any, Any]]:
    """Each job with its result, as it finishes. What the kernels print goes to the log, if any."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = max(1, min(len(jobs), cores or 1, MAX_WORKERS))
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(log,))
    try:
        futures = {pool.submit(task, job): job for job in jobs}
        with progress(len(jobs), unit) as bar:
            for future in as_completed(futures):
                yield futures[future], future.result()
                bar.update()
    except BrokenExecutor:
        raise OSError("Python was killed, perhaps for lack of memory.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(log: Path | None) -> None:
    # The notebooks already keep every core busy; more threads would only get in the way.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ["TQDM_DISABLE"] = "1"  # a progress bar has no place on a page
    warnings.filterwarnings("ignore", module="nbgrader")  # SQLAlchemy's, about nbgrader's own code
    if log:
        with log.open("ab") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
