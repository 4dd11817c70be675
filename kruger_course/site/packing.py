"""The site's one download: the student's notebooks and the library, started by ``run.py``."""

import tomllib
import zipfile
from pathlib import Path

from kruger_lib.catalogue import data_file

from ..sources import COURSE, ENGINE, PACKAGE, SOURCE
from .handouts import READY_MADE, handouts

ARCHIVE = "course.zip"
FOLDER = "kruger-course"
# An installed package has the masters in book/, and they hold the solutions.
_NOT_FOR_STUDENTS = (PACKAGE / "book", PACKAGE / "data", COURSE / "grading")


def write_download(chapters: Path, site: Path) -> None:
    """Put the archive in the site, with the student edition of these pages."""
    files = {f"{READY_MADE}/{name}": data for name, data in handouts(chapters).items()}
    for path in sorted(path for each in (ENGINE, PACKAGE, COURSE) for path in each.rglob("*")):
        left_out = any(map(path.is_relative_to, _NOT_FOR_STUDENTS))
        if path.is_file() and not left_out and "__pycache__" not in path.parts:
            files[path.relative_to(PACKAGE.parent).as_posix()] = path.read_bytes()
    files |= {f"data/{p.name}": p.read_bytes() for p in data_file("").iterdir() if p.is_file()}
    files |= {name: (SOURCE / name).read_bytes() for name in ("run.py", "LICENSE", "LICENSE-TEXT")}
    # Only the library's packages and JupyterLab, at the versions that the course was tested with.
    project = tomllib.loads((SOURCE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = ["--constraint pins.txt", *project["dependencies"], "jupyterlab"]
    files["requirements.txt"] = "".join(f"{line}\n" for line in needed).encode()
    files["pins.txt"] = (SOURCE / "requirements.txt").read_bytes()
    files["README.txt"] = Path(__file__).with_name("download-readme.txt").read_bytes()
    with zipfile.ZipFile(site / ARCHIVE, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{FOLDER}/{name}", content)
