"""Install the course from a wheel, the site's download and git, under Windows's code page."""

import os
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_course.cells import tagged
from tests.environments import ROOT, new_environment, run, uv_install, western_locale
from tests.jupyterlab_driver import PATIENCE, running_chapter

pytestmark = pytest.mark.install
FILES = "pyproject.toml README.md LICENSE LICENSE-TEXT _config.yml _toc.yml .gitignore"
FILES += " requirements.txt run.py"
FOLDERS = "kruger_engine kruger_lib kruger_course chapters data assignments"
USE = "import kruger_lib as kl; print(round(kl.rmse(kl.stage('cropping'), kl.kruger_census(), (1974, 1987)), 2), kl.__file__)"  # noqa: E501
RUN_NOTEBOOK = """
import nbclient, nbformat
chapter = nbformat.read("01-puzzle.ipynb", 4)
chapter.cells.append(nbformat.v4.new_code_cell("print(kl.check('1.1', '13.5%'), kl.__file__)"))
print(*(ascii(cell.get("outputs")) for cell in nbclient.execute(chapter).cells))
"""
RELEASES = ("d6ffed0", "c50f192")


class Machine:
    """A student's computer: a home folder with an empty Python environment in it."""

    def __init__(self, folder):
        self.home, self.locale = folder / "Zoë's home", western_locale(folder)
        self.programs = new_environment(self.home / "env")

    def __call__(self, program, *arguments, status=0):
        return run(self.programs / program, *arguments, cwd=self.home, status=status, **self.locale)

    def install(self, requirement):
        uv_install(
            self.programs / "python", "-c", (ROOT / "requirements.txt").as_uri(), requirement
        )

    def pip(self, *arguments):
        """pip itself, which decides by the version whether there is anything to install."""
        run(sys.executable, "-m", "pip", "--python", self.programs / "python", "-q", *arguments)


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    for name in FOLDERS.split():
        if (ROOT / name).exists():
            shutil.copytree(ROOT / name, folder / name)
    for name in FILES.split():
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture
def machine(tmp_path):
    machine = Machine(tmp_path)
    yield machine
    shutil.rmtree(machine.home / "env")


def wheel_of(source):
    options = ["--no-deps", "--no-build-isolation", "--wheel-dir", "dist"]
    run(sys.executable, "-m", "pip", "wheel", *options, ".", cwd=source)
    return max(source.glob("dist/*.whl"), key=os.path.getmtime)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def start_the_download(machine, archive):
    folder = machine.home / "Łukasz/kruger-course"
    locale = machine.locale | {"PYTHONUTF8": "1"}  # on Windows, a file's name can hold an Ł
    with zipfile.ZipFile(archive) as download:
        download.extractall(folder.parent)
    notebooks = [nbformat.read(path, 4) for path in folder.rglob("*.ipynb")]
    assert notebooks and not [c for n in notebooks for c in n.cells if tagged(c, "solution", "key")]
    # The packages are put in beforehand, to save time. run.py still has pip look them over.
    python = new_environment(folder / ".venv") / "python"
    uv_install(python, "-r", folder / "requirements.txt")
    run(sys.executable, "run.py", "lab", "--write-only", cwd=folder, **locale)
    said = run(python, "-c", RUN_NOTEBOOK, cwd=folder / "my-course", **locale)
    assert "RMSE of the baseline: 1.81" in said and "1.1: correct" in said
    assert "kruger-course" in said.rpartition("1.1: correct")[2]


def exported_releases(folder):
    """The source of each earlier release. A copy without the repository's history has none."""
    for release in RELEASES:
        archive = folder / f"{release}.zip"
        command = ["git", "archive", "--output", archive, release]
        if subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0:
            shutil.unpack_archive(archive, folder / release)
            yield folder / release


def upgrade(machine, old_wheel, wheel, folder):
    machine.pip("uninstall", "--yes", "kruger-lib")
    machine.pip("install", "--no-deps", old_wheel)
    machine("kruger", "lab", folder, "--write-only")
    mine, untouched = (machine.home / folder / f"{n}.ipynb" for n in ("primer", "playground"))
    edit(mine, "Skim it now", "My own note")

    machine.pip("install", "--no-deps", wheel)
    version = machine("python", "-c", "import kruger_lib as kl; print(kl.__version__)")
    assert version.strip() == kl.__version__
    packages = next((machine.home / "env").rglob("site-packages"))
    installed = {path.relative_to(packages).as_posix() for path in packages.glob("kruger*/**/*.py")}
    assert installed == {name for name in zipfile.ZipFile(wheel).namelist() if name.endswith(".py")}
    assert "newer versions exist: primer.ipynb" in machine("kruger", "lab", folder, "--write-only")
    assert b"My own note" in mine.read_bytes() and b"# corrected" not in mine.read_bytes()
    assert b"# corrected" in untouched.read_bytes()


def test_from_a_wheel_the_library_then_the_course_then_upgrades(source, machine, tmp_path):
    for name in ("primer", "playground"):
        edit(source / f"chapters/{name}.ipynb", "kl.use_style()", "kl.use_style()  # corrected")
    wheel = wheel_of(source)
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if "assignments" in name]
    machine.install(wheel)
    score, place = machine("python", "-c", USE).split(maxsplit=1)
    assert score == "2.44" and "s home" in place
    packages = {path.name for path in next(machine.home.rglob("site-packages")).iterdir()}
    assert "SALib" in packages and not packages & {"sphinx", "jupyter_book", "jupyterlab"}
    assert "kruger-lib[course]" in machine("kruger", "lab", status=1)

    machine.install(f"kruger-lib[course] @ {wheel.as_uri()}")
    machine("kruger", "lab", "mön cours", "--write-only")
    assert (machine.home / "mön cours/primer.ipynb").is_file()
    machine("kruger", "book", "mön site", "--chapters", "1", "--solutions", "1.1")
    page = machine.home / "mön site/_build/html/chapters/01-puzzle.html"
    assert "RMSE of the baseline: 1.81" in page.read_text(encoding="utf-8")

    start_the_download(machine, page.parents[1] / "course.zip")

    for release in exported_releases(tmp_path):
        upgrade(machine, wheel_of(release), wheel, f"cours {release.name}")


@pytest.mark.browser
def test_from_git_to_a_running_chapter(source, machine, browser):
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "All"]):
        run("git", *author, *command, cwd=source)
    address = source.as_uri().replace("file://", "file://localhost")  # older pips want a host
    machine.install(f"kruger-lib[course] @ {wheel_of(source).as_uri()}")  # for its dependencies
    machine.pip("uninstall", "--yes", "kruger-lib")
    machine.pip("install", "--no-compile", f"kruger-lib[course] @ git+{address}")
    shutil.rmtree(source / "chapters")

    program = [machine.programs / "kruger"]
    with running_chapter(browser, machine.home, "03-mutualism.ipynb", program) as page:
        expect(page.locator(".widget-html-content").first).to_contain_text(
            "5.971", timeout=PATIENCE
        )
        expect(page.get_by_text("Exercise 3.4: not answered yet")).to_be_attached(timeout=PATIENCE)
    machine("kruger", "book", "--chapters", "primer")
    assert (machine.home / "_build/html/chapters/primer.html").is_file()
