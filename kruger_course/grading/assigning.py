"""``kruger new`` and ``kruger assign``: start an assignment, and write its handout."""

import copy
import re
import shutil
import tempfile
from pathlib import Path

import nbformat
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from ..sources import write_files
from .browser_edition import page_of
from .class_list import read_class_list
from .class_parks import prepare_parks
from .converters import ConversionError, Release, convert
from .folders import (
    SETTINGS,
    GradingError,
    folder_of,
    open_gradebook,
    read_notebook,
    settings_in,
    submitters,
    the_notebook,
)
from .rehearsal import NeedsPython
from .validation import validate

STARTER = Path(__file__).with_name("starter")  # the files of a new folder of assignments


def new(root: Path | None, name: str) -> None:
    """Write a small assignment that works, and a folder for assignments if there is none."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", name):
        raise GradingError(
            f"{name!r} cannot be a name. Use letters, digits and hyphens, as in 7-fire."
        )
    if root is None:
        root = Path.cwd() if Path.cwd().name == "assignments" else Path.cwd() / "assignments"
        for target, template in ((SETTINGS, "settings.txt"), (".gitignore", "gitignore.txt")):
            if not (root / target).exists():
                write_files({target: (STARTER / template).read_bytes()}, root)
    folder = folder_of(CourseDirectory(config=settings_in(root)), "source", name)
    if folder.exists():
        raise GradingError(f"{folder} exists already. Choose another name.")
    text = (STARTER / "assignment.ipynb").read_text(encoding="utf-8")
    write_files({f"{name}.ipynb": text.replace("ASSIGNMENT", name).encode()}, folder)
    print(f"Wrote {folder / name}.ipynb\nMake it your own, then run: kruger assign {name}")


def assign(root: Path, name: str, class_list: Path | None = None) -> None:
    """Check the source, and release it. A release that has submissions is never replaced."""
    config = settings_in(root)
    course = CourseDirectory(config=config)
    source = the_notebook(course, "source", name)
    release = folder_of(course, "release", name)
    try:
        read_notebook(source)
    except (ValueError, nbformat.ValidationError) as error:
        raise GradingError(f"{source} is not a readable notebook: {error}") from None
    with open_gradebook(course) as book:
        graded = any(each.submissions for each in book.assignments if each.name == name)
    in_use = release.exists() and (graded or bool(submitters(course, name)))
    listed = read_class_list(class_list) if class_list else []
    if park_news := prepare_parks(root, source, listed, in_use):
        print(park_news)
    # nbgrader deletes a release before it writes another, so it writes somewhere else.
    with tempfile.TemporaryDirectory(dir=root, prefix=".draft-") as scratch:
        draft = _generate(config, source, Path(scratch), record=False)
        if in_use and _as_seen(draft) != _as_seen(release):
            raise GradingError(
                f"Work has been handed in for {name}, so its handout cannot change, and was kept. "
                "You can still correct hidden tests. For anything else, copy the source to an "
                "assignment with a new name."
            )
        if problems := validate(root, source, read_notebook(draft / source.name)):
            raise GradingError("\n  ".join([f"{name} was not released. Mend {source}:", *problems]))
        draft = _generate(config, source, Path(scratch), record=True)
        page_news = _write_page(source, draft, release if in_use else draft)
        if in_use:
            print(f"The handout is unchanged. To apply any corrected tests: kruger grade {name}")
            print(page_news)
            return
        if release.exists():
            release.rename(Path(scratch, "old"))
        release.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(draft, release)
    print("The model answers earn every automatic mark, and a blank notebook earns none.")
    files = sorted(path for path in _as_seen(release) if path.name != source.name)
    beside = f", with {', '.join(map(str, files))}" if files else ""
    print(f"Hand out {release / source.name}{beside}\n{page_news}")


def _write_page(source: Path, draft: Path, folder: Path) -> str:
    """Write the browser edition in the folder, and say so, or else say why there is none."""
    name = f"{source.stem}.html"
    try:
        write_files({name: page_of(source, draft).encode()}, folder)
    except NeedsPython as reason:
        return f"There is no browser edition, because {str(reason).rstrip('.')}."
    return f"For students who have no Python, hand out {name} from the same folder, by itself."


def _generate(config: Config, source: Path, scratch: Path, record: bool) -> Path:
    """Have nbgrader write the release in the scratch folder, and perhaps record the tests too."""
    name = source.parent.name
    config = copy.deepcopy(config)
    config.CourseDirectory.release_directory = scratch.name
    config.GenerateAssignment.no_database = not record
    config.SaveCells.enabled = record
    try:
        convert(Release, config, source)
    except ConversionError as error:
        raise GradingError(
            f"{name} was not released. nbgrader refused {source}:\n  {error}"
        ) from None
    return folder_of(CourseDirectory(config=config), "release", name)


def _as_seen(release: Path) -> dict[Path, object]:
    """What a student would see of a release, and the marks that go with it."""
    seen: dict[Path, object] = {}
    for path in filter(Path.is_file, release.rglob("*")):
        name = path.relative_to(release)
        if path.suffix == ".html" and path.with_suffix(".ipynb").exists():
            continue  # the browser edition is made from the rest
        if path.suffix == ".ipynb" and ".ipynb_checkpoints" not in name.parts:
            seen[name] = [(c.source, c.metadata.get("nbgrader")) for c in read_notebook(path).cells]
        elif not any(part.startswith(".") for part in name.parts):
            seen[name] = path.read_bytes()
    return seen
