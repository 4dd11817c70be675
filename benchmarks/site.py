"""A slider, a key, a fit and a backtest on the page, and its weight: python -m benchmarks.site"""

import re
import shutil
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

import kruger_lib as kl
from tests.page_driver import html_of, write_page

SITE = Path(__file__).parents[1] / "_build/html"
# Each change is made at the start of a frame. A message posted then arrives once that frame has
# been laid out and painted, so the time holds all the work and no waiting for the screen.
CHANGE = """async (field, values) => {
    const times = [], figure = document.querySelector(".kl-figure");
    for (const value of values) {
        await new Promise(requestAnimationFrame);
        const began = performance.now(), channel = new MessageChannel(), before = figure.curves;
        field.value = value;
        field.dispatchEvent(new Event("input"));
        while (figure.curves === before) await new Promise(done => setTimeout(done));
        await new Promise(done => {
            channel.port1.onmessage = done;
            channel.port2.postMessage(0);
        });
        times.push(performance.now() - began);
    }
    return times;
}"""
# From the press of a panel's button until it has its own name back.
WORK = """async button => {
    const began = performance.now();
    button.click();
    while (button.textContent === "Stop") await new Promise(done => setTimeout(done));
    return performance.now() - began;
}"""
CHANGES, PAGES = 101, 5
SETTLE = 1000  # milliseconds; a script would press sooner than a reader, while the tab still starts
FRAME, KEYSTROKE, FIT, BACKTEST = 16, 50, 500, 3000  # the targets, in milliseconds


def processor_clock(page: Page) -> Callable[[], float]:
    """Reads the milliseconds for which the page has worked, however busy the machine is."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def worked() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return 1000 * next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    return worked


def repaint() -> None:
    """Sweep the cropping rate of the cropping stage, and then type in its lions' equation."""
    model = kl.stage("cropping")
    explorer = kl.explore(model, {"crop": (0, 0.12)}, data=kl.kruger_census())
    crops = [0.12 * i / (CHANGES - 1) for i in range(CHANGES)]
    # Each is another equation, which must be parsed, compiled and typeset afresh.
    texts = [
        model.to_text().replace("lion' = ", f"lion' = -0.{i:03}*lion + ") for i in range(CHANGES)
    ]
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(write_page(Path(folder) / "page.html", html_of(explorer)))
        worked = processor_clock(page)

        def measure(name: str, field: Locator, values: list, target: int) -> None:
            before = worked()
            median = statistics.median(field.evaluate(CHANGE, values))
            print(
                f"{name}: median {median:.1f} ms, {median / target:.2f} of the target; "
                f"mean processor time {(worked() - before) / len(values):.1f} ms"
            )

        measure("slider to repaint", page.get_by_role("slider"), crops, FRAME)
        page.get_by_role("button", name="Edit the equations").click()
        measure("keystroke to new curve", page.get_by_label("Equations"), texts, KEYSTROKE)
        measure("slider, with the editor open", page.get_by_role("slider"), crops, FRAME)
        page.get_by_role("button", name="Hide the equations").click()
        page.get_by_role("button", name="Test").click()
        measure("slider, with Test open", page.get_by_role("slider"), crops, FRAME)


def fitting() -> None:
    """Fit three parameters of type2, and backtest them from eight origins, each on a new page."""
    explorer = kl.explore(kl.stage("type2"), data=kl.kruger_census(), between=(1974, 1987))
    jobs = [("Fit", "Fit the ticked values", FIT), ("Test", "Run the backtest", BACKTEST)]
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        address = write_page(Path(folder) / "page.html", html_of(explorer))
        for panel, button, target in jobs:
            times, work = [], []
            for _ in range(PAGES):
                page = browser.new_page()
                page.goto(address)
                page.get_by_role("button", name=panel).click()
                for name in ("r_x", "delta", "c"):
                    page.get_by_role("checkbox", name=name, exact=True).check()
                page.wait_for_timeout(SETTLE)
                worked = processor_clock(page)
                before = worked()
                times.append(page.get_by_role("button", name=button).evaluate(WORK))
                work.append(worked() - before)
                outcome = page.locator(".kl-panel-news").text_content()
                page.close()
            median = statistics.median(times)
            print(
                f"{button}: median {median:.0f} ms, {median / target:.2f} of the target; "
                f"processor time {statistics.median(work):.0f} ms. {outcome}"
            )


def weights() -> None:
    """Each built page with its figures, shared scripts aside."""
    pages = sorted(SITE.glob("chapters/*.html"))
    if not pages:
        print("For the weights of the pages, first run: python run.py book")
    for page in pages:
        images = set(re.findall(r'src="(\.\./_images/[^"]+)"', page.read_text(encoding="utf-8")))
        size = sum(file.stat().st_size for file in [page, *(page.parent / i for i in images)])
        print(f"{page.stem:24} {size / 1000:5.0f} kB")


if __name__ == "__main__":
    repaint()
    fitting()
    weights()
