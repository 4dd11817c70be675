"""Run nbgrader's converters quietly, on every core."""

import logging
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import TypeVar

from nbgrader.converters import BaseConverter, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from kruger_engine.progress import progress

from .folders import Refusal

LOG = "grading.log"
MOST_WORKERS = 8  # with its kernel, each holds about 400 MB
Job = TypeVar("Job")
Result = TypeVar("Result")


def convert(
    kind: type[BaseConverter], config: Config, assignment: str, student: str, notebook: Path
) -> str | None:
    """Take one notebook through a converter, replacing its result. Returns what went wrong."""
    complaints = _Complaints(logging.ERROR)
    log = logging.Logger(kind.__name__)
    log.addHandler(complaints)
    course = CourseDirectory(config=config, assignment_id=assignment)
    converter = kind(coursedir=course, config=config, log=log, force=True)
    # nbgrader would look for the notebook with a pattern, which brackets in a name would spoil.
    folder = converter._format_source(assignment, student)
    converter.assignments = {folder: [os.path.join(folder, notebook.name)]}
    converter.init_notebooks = lambda: None
    try:
        converter.start()
    except NbGraderException as error:
        return complaints.cause or str(error)
    return None


class _Complaints(logging.Handler):
    """Keeps the last line of the first traceback that nbgrader logs."""

    cause = ""

    def emit(self, record: logging.LogRecord) -> None:
        if not self.cause and record.getMessage().startswith("Traceback"):
            lines = record.getMessage().strip().split("\n")
            last = max(i for i, line in enumerate(lines) if line.startswith('  File "'))
            self.cause = next(line for line in lines[last:] if not line.startswith(" "))


def side_by_side(
    task: Callable[[Job], Result], jobs: Sequence[Job], unit: str, log: Path
) -> Iterator[tuple[Job, Result]]:
    """Each job with its result, as it finishes. What the kernels print goes to the log."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = max(1, min(len(jobs), cores or 1, MOST_WORKERS))
    log.write_bytes(b"")
    pool = ProcessPoolExecutor(workers, initializer=_begin, initargs=(log,))
    try:
        futures = {pool.submit(task, job): job for job in jobs}
        with progress(len(jobs), unit) as bar:
            for future in as_completed(futures):
                yield futures[future], future.result()
                bar.update()
    except BrokenExecutor:
        raise Refusal("Python was killed, perhaps for lack of memory. Run this again.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _begin(log: Path) -> None:
    # The notebooks already keep every core busy; more threads would only get in the way.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ["TQDM_DISABLE"] = "1"
    warnings.filterwarnings("ignore", module="nbgrader")  # SQLAlchemy's, about nbgrader's own code
    with log.open("ab") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
