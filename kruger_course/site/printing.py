"""Make a printable book: all the pages as one, printed by Chromium."""

import io
import shutil
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Error, Playwright, sync_playwright
from pypdf import PdfReader

from .building import build_book, run_jupyter_book
from .contents import read_settings


def build_pdf(source: Path, output: Path, *choices: Any) -> int:
    """Write ``output/_build/book.pdf``, with the choices of `build_book`. Returns the exit code."""
    with sync_playwright() as playwright:
        browser = _launch(playwright)  # first, so that a missing browser is reported at once
        if browser is None:
            command = f'"{sys.executable}" -m playwright install chromium'
            advice = f"The PDF needs Chromium, Chrome or Edge. Install one, or run:\n{command}"
            print(advice, file=sys.stderr)
            return 1
        # The site comes first, as it stages the pages and reports their warnings.
        code = build_book(source, output, *choices)
        if code := code or run_jupyter_book(output, "--builder", "singlehtml"):
            return code
        single = output / "_build/singlehtml"
        target = output / "_build/book.pdf"
        # Sphinx writes this page's links as if it stood at the top of the folder.
        page_file = (single / "chapters/index.html").replace(single / "book.html")
        print_page(browser, page_file, target, _front_matter(output / "_build/staged"))
    print(f"The printable book is {target}")
    return 0


def _front_matter(staged: Path) -> dict[str, Any]:
    """What the title page says, and the caption of each part by the page that opens it."""
    config, toc = read_settings(staged)
    parts = {
        part["chapters"][0]["file"].removesuffix(".ipynb").removesuffix(".md"): part["caption"]
        for part in toc.get("parts", [])
        if "caption" in part and "file" in part["chapters"][0]
    }
    imprint = ", ".join(str(config[key]) for key in ("author", "copyright") if config.get(key))
    return {
        "title": config.get("title", ""),
        "subtitle": config.get("description", ""),
        "imprint": [imprint[:1].upper() + imprint[1:], config.get("html", {}).get("extra_footer")],
        "parts": parts,
    }


def print_page(browser: Browser, page_file: Path, target: Path, front: dict[str, Any]) -> None:
    """Print a built page with its static figures, and with hints and solutions unfolded."""
    page = browser.new_page(color_scheme="light")
    page.emulate_media(media="print")
    page.goto(page_file.as_uri(), timeout=300_000)
    page.evaluate("front => krugerPrinting.prepareForPrint(front)", front)
    margin: Any = dict.fromkeys(("top", "bottom", "left", "right"), "18mm")
    as_pdf = partial(page.pdf, format="A4", scale=0.75, margin=margin)
    # Only a printed copy tells where each chapter starts. Writing the numbers in moves nothing.
    draft = PdfReader(io.BytesIO(as_pdf()))
    number_of = draft.get_destination_page_number
    places = {name.lstrip("/"): number_of(each) for name, each in draft.named_destinations.items()}
    page.evaluate("places => krugerPrinting.numberContents(places)", places)
    target.write_bytes(as_pdf(outline=True, tagged=True))
    page.close()


def _launch(playwright: Playwright) -> Browser | None:
    """A browser on the path, or Playwright's own, or an installed Chrome or Edge."""
    on_path = shutil.which("chromium") or shutil.which("chromium-browser")
    for path, channel in ((on_path, None), (None, "chrome"), (None, "msedge")):
        with suppress(Error):
            return playwright.chromium.launch(executable_path=path, channel=channel)
    return None
