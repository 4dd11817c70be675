"""Start JupyterLab as a student would, and run a chapter in a browser."""

import os
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

PATIENCE = 240_000  # milliseconds


@contextmanager
def jupyter_page(browser, folder, command, path):
    """A page at this path of the command's Jupyter server, whose settings are in the folder."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    server = subprocess.Popen(
        [*command, *options, f"--IdentityProvider.token={token}"],
        env={**os.environ, "JUPYTER_CONFIG_DIR": str(folder / "settings")},
    )
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.set_default_timeout(PATIENCE)
    page.route(lambda url: url.startswith("https:"), lambda route: route.abort())
    try:
        _wait_for(server, port)
        page.goto(f"http://127.0.0.1:{port}/{path}?token={token}")
        yield page
    finally:
        page.close()
        server.terminate()
        server.wait(60)


@contextmanager
def running_chapter(browser, folder, chapter, program=(sys.executable, "-m", "kruger_course")):
    """A page on which every cell of the chapter has been run."""
    (folder / "settings/labconfig").mkdir(parents=True)
    # Draw every cell, and not only those in view.
    (folder / "settings/labconfig/default_setting_overrides.json").write_text(
        '{"@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"}}'
    )
    command = [
        *[*program, "lab", str(folder / "course"), "--LabApp.expose_app_in_browser=True"],
        *["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"],
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with jupyter_page(browser, folder, command, f"lab/tree/{chapter}") as page:
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        yield page


def _wait_for(server, port):
    deadline = time.monotonic() + PATIENCE / 1000
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    raise RuntimeError("JupyterLab did not start.")
