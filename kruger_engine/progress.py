"""A progress bar for work that turns out to be long."""

from collections.abc import Callable

from tqdm import tqdm

Report = Callable[[float], object]  # is told of each further amount of the work that is done


def ignore(amount: float) -> None:
    """The report of work that nobody watches."""


def progress(total: int | None, unit: str) -> tqdm:
    """A bar that appears after two seconds, unless the environment sets ``TQDM_DISABLE=1``."""
    return tqdm(total=total, unit=f" {unit}", delay=2, leave=False)
