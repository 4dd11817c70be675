"""Ways to take a chapter from the site and run it: a download, Colab and Binder."""

import re
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbformat.v4 import new_code_cell
from sphinx.errors import ConfigError

from ..sources import picture_as_address, write_file
from .handouts import handout
from .rewriting import rewrite

FOLDER = "notebooks"  # where the site keeps the student edition


@dataclass(frozen=True)
class Repository:
    """Where the course lives: the source on `branch`, and the built site on `site_branch`."""

    url: str
    branch: str
    site_branch: str

    def __post_init__(self) -> None:
        # These go into a pip command, so nothing but a plain address will do.
        if not re.fullmatch(r"https://[\w.-]+(/[\w.-]+){2,}", self.url):
            advice = "Write it as https://github.com/OWNER/NAME, or leave it empty."
            raise ConfigError(f"The repository url in _config.yml is {self.url!r}. {advice}")
        for branch in (self.branch, self.site_branch):
            if not re.fullmatch(r"[\w./-]+", branch):
                raise ConfigError(f"{branch!r} in _config.yml is not the name of a branch.")

    def links(self, notebook: str) -> dict[str, str]:
        """Addresses that open one of the site's notebooks. Colab reads only from GitHub."""
        path = quote(f"{FOLDER}/{notebook}")
        branch = quote(self.site_branch, safe="")
        project = self.url.removeprefix("https://github.com/")
        if project == self.url:
            source = quote(self.url, safe="")
            return {"Binder": f"https://mybinder.org/v2/git/{source}/{branch}?labpath={path}"}
        return {
            "Colab": f"https://colab.research.google.com/github/{project}/blob/{branch}/{path}",
            "Binder": f"https://mybinder.org/v2/gh/{project}/{branch}?labpath={path}",
        }


def publish_notebook(master: Path, site: Path, repository: Repository | None) -> None:
    """Put a page's student edition in the site, able to install the package if it can."""
    notebook = handout(master)
    rewrite(notebook, lambda text: _with_pictures(text, master.parent))
    if repository and master.suffix == ".ipynb":
        requirement = f"git+{repository.url}@{repository.branch}"
        install = (
            "# Installs the course's helper package where it is missing, as on Colab.\n"
            "import importlib.util\n\n"
            'if importlib.util.find_spec("kruger_lib") is None:\n'
            f"    %pip install -q {requirement}"
        )
        notebook.cells.insert(0, new_code_cell(install, id="install"))
        # Binder builds its environment from these.
        write_file(site / "binder/requirements.txt", f"{requirement}\n".encode())
        write_file(site / "binder/runtime.txt", b"python-3.12\n")
    write_file(site / FOLDER / f"{master.stem}.ipynb", f"{nbformat.writes(notebook)}\n".encode())


def _with_pictures(markdown: str, folder: Path) -> str:
    """Put the pictures in the text, since a notebook that travels alone has no folder beside it."""

    def embed(image: re.Match[str]) -> str:
        address = picture_as_address(folder / image["path"])
        return f"{image['alt']}({address or image['path']})"

    return re.sub(r"(?P<alt>!\[[^\]]*\])\((?P<path>\w[\w./-]*)\)", embed, markdown)


def launch_links(notebook: str, download: str, repository: Repository | None) -> str:
    """The row of links at the top of a chapter."""
    links = [f'<a href="{escape(download)}" download>Download the notebook</a>']
    for service, url in repository.links(notebook).items() if repository else ():
        links.append(f'<a href="{escape(url)}">Open in {service}</a>')
    return f'<p class="kl-launch">{" ".join(links)}</p>'
