"""A progress bar for work that turns out to be long."""

from tqdm import tqdm


def progress(total: int | None, unit: str) -> tqdm:
    """A bar that appears after two seconds, unless the environment sets ``TQDM_DISABLE=1``."""
    return tqdm(total=total, unit=f" {unit}", delay=2, leave=False)
