"""Run jobs on every core, with a progress bar."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import TypeVar

from kruger_engine.progress import progress

from .folders import GradingError

LOG = "grading.log"
MAX_WORKERS = 8  # with its kernel, each holds about 400 MB
Job = TypeVar("Job")
Result = TypeVar("Result")


def map_in_parallel(
    task: Callable[[Job], Result], jobs: Sequence[Job], unit: str, log: Path
) -> Iterator[tuple[Job, Result]]:
    """Each job with its result, as it finishes. What the kernels print goes to the log."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = max(1, min(len(jobs), cores or 1, MAX_WORKERS))
    log.write_bytes(b"")
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(log,))
    try:
        futures = {pool.submit(task, job): job for job in jobs}
        with progress(len(jobs), unit) as bar:
            for future in as_completed(futures):
                yield futures[future], future.result()
                bar.update()
    except BrokenExecutor:
        raise GradingError(
            "Python was killed, perhaps for lack of memory. Run this again."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(log: Path) -> None:
    # The notebooks already keep every core busy; more threads would only get in the way.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ["TQDM_DISABLE"] = "1"
    warnings.filterwarnings("ignore", module="nbgrader")  # SQLAlchemy's, about nbgrader's own code
    with log.open("ab") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
