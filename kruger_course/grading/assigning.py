"""``kruger new`` and ``kruger assign``: start an assignment, and write its handout."""

import re
import shutil
import tempfile
from pathlib import Path

from nbformat import ValidationError
from nbgrader.coursedir import CourseDirectory

from ..sources import write_file
from .browser_edition import page_of
from .class_list import read_class_list
from .class_parks import prepare_parks
from .converters import GenerateAssignment, convert
from .folders import SETTINGS, Assignment, GradingError, read_notebook, settings_in
from .rehearsal import NeedsPython
from .validation import validate

STARTER = Path(__file__).with_name("starter")  # the files of a new folder of assignments


def new(root: Path | None, name: str) -> None:
    """Write a small assignment that works, and a folder for assignments if there is none."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", name):
        raise GradingError(f"{name!r} cannot be a name. Use letters, digits and -, as in 7-fire.")
    if root is None:
        root = Path.cwd() if Path.cwd().name == "assignments" else Path.cwd() / "assignments"
        for target, template in ((SETTINGS, "settings.txt"), (".gitignore", "gitignore.txt")):
            if not (root / target).exists():
                write_file(root / target, (STARTER / template).read_bytes())
    course = CourseDirectory(config=settings_in(root))
    folder = Path(course.format_path(course.source_directory, ".", name))
    if folder.exists():
        raise GradingError(f"{folder} exists already. Choose another name.")
    text = (STARTER / "assignment.ipynb").read_text(encoding="utf-8")
    write_file(folder / f"{name}.ipynb", text.replace("ASSIGNMENT", name).encode())
    print(f"Wrote {folder / name}.ipynb\nMake it your own, then run: kruger assign {name}")


def assign(assignment: Assignment, class_list: Path | None = None) -> None:
    """Check the source, and release it. A release that has submissions is never replaced."""
    name = assignment.name
    source = assignment.notebook("source")
    release = assignment.folder("release")
    try:
        read_notebook(source)
    except (ValueError, ValidationError) as error:
        raise GradingError(f"{source} is not a readable notebook: {error}") from None
    graded = any(each.submissions for each in assignment.book.assignments if each.name == name)
    assignment.book.close()  # nbgrader is about to write to it
    in_use = release.exists() and (graded or bool(assignment.submitters()))
    prepare_parks(assignment, read_class_list(class_list) if class_list else [], in_use)
    # nbgrader deletes a release before it writes another, so it writes somewhere else.
    with tempfile.TemporaryDirectory(dir=assignment.root, prefix=".draft-") as scratch:
        draft = _generate(assignment, Path(scratch).name, record=False)
        if in_use and _as_seen(draft) != _as_seen(release):
            raise GradingError(
                f"Work has been handed in for {name}, so its handout cannot change, and was kept. "
                "You can still correct hidden tests. For anything else, copy the source to an "
                "assignment with a new name."
            )
        if problems := validate(assignment.root, source, read_notebook(draft / source.name)):
            raise GradingError("\n  ".join([f"{name} was not released. Mend {source}:", *problems]))
        _generate(assignment, Path(scratch).name, record=True)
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
        write_file(folder / name, page_of(source, draft).encode())
    except NeedsPython as reason:
        return f"There is no browser edition, because {str(reason).rstrip('.')}."
    return f"For students who have no Python, hand out {name} from the same folder, by itself."


def _generate(assignment: Assignment, scratch: str, record: bool) -> Path:
    """Have nbgrader write the release in the scratch folder, and perhaps record the tests too."""
    name = assignment.name
    source = assignment.notebook("source")
    config = settings_in(assignment.root)
    config.CourseDirectory.release_directory = scratch
    config.GenerateAssignment.no_database = not record
    config.SaveCells.enabled = record
    if failure := convert(GenerateAssignment, config, source):
        raise GradingError(f"{name} was not released. nbgrader refused {source}:\n  {failure}")
    return Path(assignment.course.format_path(scratch, ".", name))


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
