"""Build, open or test the course. The first use makes .venv and installs what is needed.

python run.py book    build the site in _build/html
python run.py pdf     make a printable book, _build/book.pdf
python run.py lab     open your own copy of the chapters in JupyterLab
python run.py test    run the tests and every notebook; further arguments go to pytest
                      (--quick: only the library, with no browser, build or download)

For graded assignments there are new, assign and grade. Add --help to a command for its options.
"""

import hashlib
import io
import os
import subprocess
import sys
import venv
from pathlib import Path, PurePath

ROOT = Path(__file__).resolve().parent
# The site's download has this file too, with the student's notebooks in place of the masters.
CHECKOUT = (ROOT / "pyproject.toml").is_file()
COMMANDS = ("book", "pdf", "lab", "test", "new", "assign", "grade") if CHECKOUT else ("lab",)
# Windows allows 259 characters in a path, and the packages need up to about 160 of them.
LONGEST_ROOT = 80


def place_of_environment(root: PurePath, windows: bool) -> PurePath:
    """In the course's folder, unless that would make some paths too long for Windows."""
    if not windows or len(str(root)) <= LONGEST_ROOT:
        return root / ".venv"
    name = hashlib.sha256(os.fsencode(root)).hexdigest()[:8]
    return type(root)(os.environ.get("LOCALAPPDATA") or Path.home(), "kruger", name)


ENVIRONMENT = Path(place_of_environment(ROOT, os.name == "nt"))
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")


def prepare() -> None:
    """Make the environment, or bring it up to date if the requirements or its place changed."""
    files = [ROOT / name for name in ("requirements.txt", "pyproject.toml", "pins.txt")]
    inputs = [path.read_bytes() for path in files if path.exists()]
    wanted = hashlib.sha256(b"".join([*inputs, os.fsencode(ROOT)])).hexdigest()
    stamp = ENVIRONMENT / "installed.sha256"
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted.encode():
        return
    print(
        f"Installing the course's packages in {ENVIRONMENT}. This takes a few minutes.", flush=True
    )
    try:
        point_at_the_course()  # what an earlier installation left could stop Python from starting
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        install = [str(PYTHON), "-m", "pip", "install", "-q", "-r", "requirements.txt"]
        subprocess.run([*install, *(["-e", "."] if CHECKOUT else [])], cwd=ROOT, check=True)
        point_at_the_course()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The installation failed: {error}\nMend the cause above, then run this again.")
    stamp.write_bytes(wanted.encode())


def point_at_the_course() -> None:
    """Tell the environment where kruger_lib is, in plain ASCII.

    pip writes the folder's name in UTF-8, but Python before 3.13 reads it in the locale's encoding.
    """
    line = f"import sys; sys.path.append({str(ROOT)!a})\n"
    for packages in ENVIRONMENT.glob(
        "Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"
    ):
        for path in list(packages.glob("*kruger_lib.pth")) or [packages / "kruger_lib.pth"]:
            path.write_bytes(line.encode())


def main(arguments: list[str]) -> int:
    """Run one command in the environment, and return its exit code."""
    if not arguments and not CHECKOUT:
        arguments = ["lab"]
    if not arguments or arguments[0] not in COMMANDS:
        print(__doc__ if CHECKOUT else "To open your notebooks, type: python run.py lab")
        return 0 if arguments in ([], ["-h"], ["--help"]) else 2
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or newer, but this is {sys.version.split()[0]}.")
    prepare()
    environment = dict(os.environ)
    # Jupyter starts its kernels with whichever `python` comes first on the path. And Python 3.13
    # skips a hidden .pth file, which is what iCloud makes of ours.
    for name, first in (("PATH", PROGRAMS), ("PYTHONPATH", ROOT)):
        environment[name] = os.pathsep.join(filter(None, [str(first), os.environ.get(name)]))
    if arguments[0] == "test":
        environment.setdefault("OMP_NUM_THREADS", "1")  # the workers already fill every core
        command, folder = ["pytest", "-n", "auto", "--maxprocesses=4", *arguments[1:]], ROOT
    else:
        command, folder = ["kruger_course", *arguments], Path.cwd()
    process = subprocess.Popen([str(PYTHON), "-m", *command], cwd=folder, env=environment)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # The command got the Ctrl-C too, and JupyterLab asks before it stops.


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a folder's name may lie outside the code page
    sys.exit(main(sys.argv[1:]))
