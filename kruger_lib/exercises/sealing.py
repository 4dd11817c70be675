"""Carry keys in a student's notebook, in a form that nobody reads by accident. It is no secret.

A seal is a version, a colon, and the key cells' sources as a JSON list in Base64. Students keep
their notebooks, so every later release must go on reading version 1.
"""

import base64
import json

from .keys import run_key_cell

VERSION = "1"


def load_keys(sealed: str) -> None:
    """Let `check` use the keys that a student's notebook carries. The notebook calls this itself.

    Keys are Python, and are run like any other cell of that notebook.
    """
    version, _, text = sealed.partition(":")
    if version.isdecimal() and version != VERSION:
        raise ValueError("This notebook was made for a newer kruger_lib. Please upgrade it.")
    try:
        sources = json.loads(base64.b64decode(text, validate=True))
    except ValueError:
        raise ValueError(
            "The keys in this cell are damaged. Copy the cell from a fresh copy of the notebook."
        ) from None
    for source in sources:
        run_key_cell(source)
