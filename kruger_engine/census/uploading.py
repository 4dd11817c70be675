"""A button that copies a census from the reader's computer to the folder of the notebook."""

import os
import re
import warnings
from contextlib import suppress
from html import escape
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from . import read_census
from .source import require_small

_NOTE = (
    "In JupyterLab, an Upload button appears here. It saves a copy of your census beside the "
    "notebook and shows how the file reads. A web page cannot run Python on your file, so open "
    "this chapter in JupyterLab to use your own data."
)


def upload(folder: str | os.PathLike[str] = "my-data") -> widgets.VBox:
    """Show a button that saves a census file in a folder, and shows how `read_census` reads it.

    No file is ever replaced: a new version of ``counts.csv`` is saved as ``counts-2.csv``.

    Parameters
    ----------
    folder
        Where to save. It is made when the first file arrives.
    """
    return Uploader(Path(folder))


class Uploader(widgets.VBox):
    """The button and its report. In the book, where no kernel runs, it shows as a note."""

    # ipywidgets 7 has this method, which IPython would use in place of _repr_mimebundle_.
    _ipython_display_ = None

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._button = widgets.FileUpload()
        self._report = widgets.HTML(
            "Choose a CSV, TSV, text or .xlsx file. "
            "If it is over 10 MB, drag it into JupyterLab's file browser instead."
        )
        self._button.observe(self._receive, "value")
        super().__init__([self._button, self._report])

    def _receive(self, change: Any) -> None:
        files = change["new"]
        if isinstance(files, dict):  # as ipywidgets 7 gives them, on Colab
            files = [{"name": name, **file} for name, file in files.items()]
        for file in files:
            try:
                require_small(len(file["content"]))
                report = _preview(_save(self._folder, file["name"], bytes(file["content"])))
            except (OSError, ValueError) as error:
                report = _paragraph(f"Nothing was saved. {error}")
            # JupyterLab would typeset whatever stands between two dollar signs.
            self._report.value = report.replace("$", "<span>$</span>")

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return {
            "application/vnd.jupyter.widget-view+json": view,
            "text/plain": _NOTE,
            "text/html": f"<p><em>{_NOTE}</em></p>",
        }


def _save(folder: Path, name: str, content: bytes) -> Path:
    """Write under the first name that is free, unless the same file is there already."""
    plain = Path(re.sub(r"[^\w .()-]", "_", name).strip(". ") or "census")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / plain
    for number in count(2):
        with suppress(FileExistsError), path.open("xb") as file:
            file.write(content)
        if path.is_file() and path.read_bytes() == content:
            break
        path = folder / f"{plain.stem}-{number}{plain.suffix}"
    return path


def _preview(path: Path) -> str:
    saved = _paragraph(f'Saved. In your code, the file is "{path.as_posix()}".')
    try:
        with warnings.catch_warnings(action="ignore"):  # the notes below repeat them
            census = read_census(path)
    except ValueError as error:
        return saved + _paragraph(f"kl.read_census will need your help with it. {error}")
    notes = "".join(map(_paragraph, census.attrs["notes"][:10]))
    return saved + census.to_html(max_rows=8, max_cols=12, show_dimensions=True) + notes


def _paragraph(text: str) -> str:
    return f"<p>{escape(text, quote=False)}</p>"
