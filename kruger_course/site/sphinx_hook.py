"""The Sphinx extension that builds the book from the master notebooks."""

from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from .contents import listed_pages, read_settings
from .editions import book_edition
from .execution import CACHE
from .front_page import PROGRESS, progress_panel, with_puzzle
from .handouts import FOR_INSTRUCTORS
from .launching import FOLDER, Repository, launch_links, publish_notebook
from .rewriting import CONDITIONS, resolve, rewrite

SITE_STATIC = Path(__file__).with_name("static")


def setup(app: Sphinx) -> dict[str, bool]:
    """Called by Sphinx, as `_config.yml` names this module."""
    app.add_config_value("kl_site_branch", "gh-pages", "html")
    app.add_config_value("kl_edition", list(CONDITIONS), "env")
    app.connect("config-inited", _add_static_files)
    app.connect("config-inited", _repository)  # reports a bad address before any notebook runs
    app.connect("source-read", _use_book_edition)
    app.connect("doctree-read", _drop_widget_state)
    app.connect("html-page-context", _drop_thebe)
    app.connect("html-page-context", _offer_notebook)
    app.add_css_file("kruger.css")
    app.add_js_file("kruger.js", loading_method="defer")
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _add_static_files(app: Sphinx, config: Any) -> None:
    config.html_static_path += [str(SITE_STATIC)]
    config.html_favicon = config.html_favicon or str(SITE_STATIC / "favicon.svg")
    if not config.html_logo:
        config.html_logo = str(SITE_STATIC / "logo.svg")
        alt = "A wildebeest, a lion and a zebra before the sun"
        config.html_theme_options["logo"] = {"text": config.html_title, "alt_text": alt}


def _repository(app: Sphinx, config: Any) -> Repository | None:
    options = config.html_theme_options
    if not (url := options.get("repository_url")):
        return None
    branch = options.get("repository_branch") or "main"
    return Repository(url.rstrip("/").removesuffix(".git"), branch, config.kl_site_branch)


def _offer_notebook(app: Sphinx, page: str, template: str, context: dict, tree: Any) -> None:
    master = Path(app.env.doc2path(page))
    if app.builder.name != "html" or tree is None or master.name in FOR_INSTRUCTORS:
        return
    # Markdown pages go too, so that the notebooks' links to them work on Binder.
    repository = _repository(app, app.config)
    publish_notebook(master, Path(app.outdir), repository)
    if master.suffix == ".ipynb":
        download = context["pathto"](f"{FOLDER}/{master.name}", resource=True)
        context["body"] = launch_links(master.name, download, repository) + context["body"]


def _use_book_edition(app: Sphinx, docname: str, source: list[str]) -> None:
    if str(app.env.doc2path(docname)).endswith(".ipynb"):
        notebook = _edition(app, source[0])
        rewrite(notebook, lambda text: resolve(text, app.config.kl_edition))
        source[0] = nbformat.writes(notebook)
        return
    source[0] = with_puzzle(resolve(source[0], app.config.kl_edition))
    if PROGRESS in source[0]:
        root = Path(app.srcdir)
        pages = listed_pages(read_settings(root)[1], root)
        notebooks = [page for page in pages if page.suffix == ".ipynb"]
        editions = [(page.stem, _edition(app, page.read_text("utf-8"))) for page in notebooks]
        source[0] = source[0].replace(PROGRESS, progress_panel(editions))


def _edition(app: Sphinx, master: str) -> nbformat.NotebookNode:
    # Beside staged pages lies the notebooks' cache, which is emptied when the library changes.
    cache = Path(app.srcdir).with_name(CACHE)
    return book_edition(nbformat.reads(master, 4), cache / "keys" if cache.is_dir() else None)


def _drop_widget_state(app: Sphinx, doctree: Any) -> None:
    """The page shows each explorer's HTML, so the ipywidgets state would be dead weight."""
    metadata = app.env.nb_metadata.get(app.env.docname, {})  # type: ignore[attr-defined]
    metadata.get("js_files", {}).pop("ipywidgets_state", None)


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Thebe is not used, and its script throws an error on every page."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}".lower()]
