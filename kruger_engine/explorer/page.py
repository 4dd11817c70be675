"""An explorer as HTML: a static figure, and the data from which ``web/`` makes it live."""

import base64
import json
from dataclasses import asdict
from html import escape
from typing import Any

from .view import View


def page_html(view: View, picture: bytes, text: str) -> str:
    """The view as HTML, given its picture and text at the starting settings."""
    try:
        spec = {
            **view.for_page(),
            "description": view.description,
            "controls": [asdict(each) for each in view.controls],
            "python": view.python,
        }
    except NotImplementedError:
        spec, note = None, "A web page cannot compute these formulas. The sliders need JupyterLab."
    else:
        note = "The sliders need JavaScript, or this chapter running in JupyterLab."
    image = f'<img src="{data_url(picture)}" alt="{escape(view.description)}">'
    return spec_html(spec, f'{image}<p>{escape(text)} <span class="kl-note">{note}</span></p>')


def spec_html(spec: dict[str, Any] | None, static: str = "") -> str:
    """An explorer that mounts itself, around the HTML that stands in for it without scripts."""
    # Without a "<", no name can close the script element.
    data = json.dumps(spec, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    script = f'<script type="application/json">{data}</script>' if spec else ""
    return (
        '<div class="kl-explorer mathjax_ignore tex2jax_ignore">'
        f'<div class="kl-static">{static}</div>{script}</div>'
    )


def html_of(explorer: Any) -> str:
    """An Explorer as the book shows it."""
    return explorer._repr_mimebundle_()["text/html"]


def data_url(png: bytes) -> str:
    """A picture in a form that travels inside the page."""
    return "data:image/png;base64," + base64.b64encode(png).decode()
