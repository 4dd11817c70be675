"""What JupyterLab and the web page need from a figure with sliders."""

import keyword
from collections.abc import Container, Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

from ..model import Model
from .controls import Control

# A line of Python in pieces. A number stands for the value of the control in that place.
Template = list[str | int]


class View(Protocol):
    """A figure that depends on the settings of some controls.

    It may also have `notebook_controls`, which only JupyterLab shows.
    """

    controls: Sequence[Control]
    description: str
    python: Template

    def draw(self, values: Mapping[str, float]) -> tuple[bytes, str]:
        """The figure as a PNG, and a line of text about it."""

    def for_page(self) -> dict[str, Any]:
        """What the page needs to draw the figure. With a model's ``text``, it gets an editor."""


@runtime_checkable
class ModelView(View, Protocol):
    """A figure of a model, whose equations can be edited in JupyterLab too."""

    model: Model

    def edited(self, model: Model, controls: Sequence[Control]) -> View:
        """The same kind of figure for another model. It, or drawing it, may raise ValueError."""


def model_call(model: Model, controls: Sequence[Control]) -> Template:
    """The line that gives `model` the controls' settings."""
    return [
        "model",
        *call(".with_params", controls, model.params),
        *call(".with_start", controls, model.start),
    ]


def call(
    function: str, controls: Sequence[Control], only: Container[str] | None = None
) -> Template:
    """A call with the controls' settings as keywords, or nothing if there are none to give."""
    pieces: Template = []
    for i, name in enumerate(control.name for control in controls):
        if only is None or name in only:
            plain = name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
            pieces += [", ", f"{name}=", i] if plain else [", ", f"**{{{name!r}: ", i, "}"]
    return [f"{function}(", *pieces[1:], ")"] if pieces else []
