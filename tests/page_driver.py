"""Put explorers on a bare page, move their controls, and read back what they drew."""

import numpy as np

from kruger_course.site.sphinx_hook import SITE_SCRIPTS, SITE_STATIC, SITE_STYLES
from kruger_engine.explorer.page import STATIC, html_of

__all__ = ["copied", "drawn", "html_of", "move", "write_page"]


def _file(name):
    return (STATIC if (STATIC / name).exists() else SITE_STATIC) / name


def write_page(file, body):
    """A page that holds the body and the shared scripts. Returns its address."""
    styles = (f'<link rel="stylesheet" href="{_file(name).as_uri()}">' for name in SITE_STYLES)
    head = '<!doctype html><meta charset="utf-8">' + "".join(styles)
    scripts = map(_file, SITE_SCRIPTS)
    tail = "".join(f'<script src="{script.as_uri()}"></script>' for script in scripts)
    file.write_text(head + body + tail, encoding="utf-8")
    return file.as_uri()


def move(root, settings):
    """Set an explorer's controls, given by their place, as a reader's hand would."""
    root.evaluate(
        """(root, settings) => {
            const inputs = root.querySelectorAll(".kl-controls input");
            for (const [i, value] of settings) {
                if (inputs[i].type === "checkbox") inputs[i].checked = Boolean(value);
                else inputs[i].value = value;
                inputs[i].dispatchEvent(new Event("input", {bubbles: true}));
            }
        }""",
        list(settings.items()),
    )


def copied(root, button):
    """Press a button that copies, and give what can then be pasted."""
    root.get_by_role("button", name=button).press("Enter")
    root.get_by_role("button", name="Copied").last.wait_for()
    root.evaluate("() => document.body.append(document.createElement('textarea'))")
    field = root.page.locator("body > textarea").last
    field.press("ControlOrMeta+v")
    return field.input_value()


def drawn(root):
    """The numbers behind the figure, a row per curve."""
    text = root.evaluate("root => root.querySelector('.kl-figure').curves.map(String)")
    return np.array([row.split(",") if row else [] for row in text], dtype=float)
