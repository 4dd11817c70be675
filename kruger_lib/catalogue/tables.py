"""The tables that come with the course."""

from pathlib import Path

import pandas as pd

from kruger_engine.model import require_known


def load_table(name: str) -> pd.DataFrame:
    """One of the course's tables as it is stored, with its first column as the index.

    Parameters
    ----------
    name
        The name of a file in the course's ``data`` folder, without ``.csv``, such as
        "identification-2008". The folder's README gives each table's source and units.
    """
    files = {path.stem: path for path in sorted(data_file("").glob("*.csv"))}
    require_known(name, files, "table")
    return pd.read_csv(files[name], index_col=0)


def data_file(name: str) -> Path:
    """A file of the course's data: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return (package if (package / "data").is_dir() else package.parent) / "data" / name
