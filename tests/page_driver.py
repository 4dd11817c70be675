"""Put explorers on a bare page, move their controls, and read back what they drew."""

from pathlib import Path

import numpy as np

from kruger_course.site.sphinx_hook import SITE_STATIC
from kruger_engine.explorer.page import html_of

__all__ = ["copied", "drawn", "html_of", "import_modules", "move", "write_page"]

ROOT = Path(__file__).parents[1]
# A browser loads no module from a file, so Playwright answers for this address, which has no host.
MODULES = "https://web.invalid/"


def write_page(file, body):
    """A page that holds the body and the bundle. Returns its address."""
    style, script = ((SITE_STATIC / name).as_uri() for name in ("kruger.css", "kruger.js"))
    head = f'<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="{style}">'
    file.write_text(f'{head}{body}<script src="{script}"></script>', encoding="utf-8")
    return file.as_uri()


def import_modules(page, *names):
    """Put what these modules of web/ export, such as "text/reader", in the page's `kruger`."""

    def serve(route):
        source = ROOT / route.request.url.removeprefix(MODULES)
        kind = "application/json" if source.suffix == ".json" else "text/javascript"
        headers = {"Content-Type": kind, "Access-Control-Allow-Origin": "*"}
        route.fulfill(body=source.read_bytes(), headers=headers)

    page.route(f"{MODULES}**", serve)
    page.evaluate(
        """async addresses => {
            window.kruger ??= {};
            for (const address of addresses) Object.assign(kruger, await import(address));
        }""",
        [f"{MODULES}web/{name}.js" for name in names],
    )
    return page


def move(root, settings):
    """Set an explorer's controls, given by their place, as a reader's hand would."""
    root.evaluate(
        """(root, settings) => {
            const inputs = root.querySelectorAll(".kl-controls input:not(.kl-value)");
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
