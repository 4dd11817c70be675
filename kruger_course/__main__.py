"""The ``kruger`` command, which ``run.py`` also calls."""

import io
import os
import sys
from argparse import ArgumentParser, Namespace
from importlib.util import find_spec
from pathlib import Path

from .sources import COURSE, ENGINE, INSTALLED, PACKAGE, SOURCE

# The extra that each command needs, and its modules. They are imported late, so that their lack
# can be explained.
_BOOK = ("course", ("jupyter_book", "jupyter_cache", "nbformat", "playwright", "pypdf", "yaml"))
_GRADING = ("grading", ("nbgrader", "latex2mathml", "markdown_it", "mdit_py_plugins"))
_NEEDS = {"lab": ("course", ("jupyterlab", "nbformat")), "book": _BOOK, "pdf": _BOOK}


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = _parser()
    args, extra = parser.parse_known_args(arguments)
    if extra and args.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    group, modules = _NEEDS.get(args.command, _GRADING)
    if not all(map(find_spec, modules)):
        command = f'"{sys.executable}" -m pip install "kruger-lib[{group}]"'
        parser.exit(1, f"This command needs more than is installed. To add it, run:\n{command}\n")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may lie outside the terminal's code page
    if group == "grading":
        return _assignment(parser, args)
    if args.dir is not None and args.dir not in arguments[1:2]:
        previous = arguments[arguments.index(args.dir) - 1]
        if previous in extra and "=" not in previous:
            parser.error(f"Is {args.dir} a folder? Put it first, or write {previous}={args.dir}.")
    home = Path.cwd() if INSTALLED else SOURCE
    default = home / "my-course" if args.command == "lab" else home
    try:
        folder = (default if args.dir is None else Path(args.dir).expanduser()).resolve()
        if folder.exists() and not folder.is_dir():
            parser.error(f"{folder} is a file. Name a folder.")
        own = (ENGINE, PACKAGE, COURSE, SOURCE / "chapters")
        if any(folder.is_relative_to(each.resolve()) for each in own):
            parser.error(f"{folder} holds the course's own files. Name another folder.")
        if args.command == "lab":
            return _lab(parser, args, folder, extra)
        return _build(parser, args, folder)
    except OSError as error:
        parser.exit(1, f"{error}\nMend that, or name another folder, and run this again.\n")


def _parser() -> ArgumentParser:
    prog = "kruger" if INSTALLED or Path(sys.argv[0]).stem == "kruger" else "python run.py"
    parser = ArgumentParser(prog=prog, description="Lion, Wildebeest and Zebra")
    commands = parser.add_subparsers(dest="command", required=True)
    lab = commands.add_parser(
        "lab",
        help="open your own copy of the chapters in JupyterLab",
        epilog="Other options, such as --port=8890, go to JupyterLab.",
        allow_abbrev=False,
    )
    lab.add_argument("dir", nargs="?", help="the folder for your copy (default: my-course)")
    mode = lab.add_mutually_exclusive_group()
    mode.add_argument("--write-only", action="store_true", help="do not start JupyterLab")
    mode.add_argument("--master", action="store_true", help="edit a checkout's master notebooks")
    for name, purpose in (("book", "build the site"), ("pdf", "make a printable book")):
        build = commands.add_parser(name, help=purpose)
        build.add_argument("dir", nargs="?", help="where to put _build")
        for option, meaning in (
            ("--chapters", "the notebooks to include: all (default), or a list like 1-3,8,primer"),
            ("--solutions", "the solutions to show: all (default), none, or a list like 1-3,4.2"),
        ):
            build.add_argument(option, action="append", metavar="LIST", help=meaning)
        build.add_argument(
            "--instructors",
            choices=("yes", "no"),
            help="whether to have the instructors' pages (default: if all solutions are shown)",
        )
    new = commands.add_parser("new", help="write a small working assignment, to make your own")
    assign = commands.add_parser("assign", help="check an assignment, and write its handout")
    grade = commands.add_parser(
        "grade",
        help="grade students' work, and write their marks and feedback",
        epilog="Grading runs your students' code, with all your rights. Use a container, "
        "unless the class hands in only from the browser and browser_only is set.",
    )
    for command in (new, assign, grade):
        command.add_argument("name", help="the assignment, such as 1-drought")
    grade.add_argument(
        "download",
        nargs="?",
        type=Path,
        help="a ZIP archive or a folder, as from Canvas, Moodle or Blackboard "
        "(default: only the work that is filed already)",
    )
    own_parks = "to give each student their own park"
    assign.add_argument("--class-list", type=Path, metavar="FILE", help=own_parks)
    grade.add_argument("--class-list", type=Path, metavar="FILE", help="a CSV or .xlsx file")
    return parser


def _assignment(parser: ArgumentParser, args: Namespace) -> int:
    from .grading.assigning import assign, new
    from .grading.folders import SETTINGS, GradingError, opened
    from .grading.rounds import grade

    places = (Path.cwd(), Path.cwd() / "assignments")
    root = next((place for place in places if (place / SETTINGS).is_file()), None)
    try:
        if args.command == "new":
            new(root, args.name)
        elif root is None:
            advice = "Go to the folder `assignments`, or make one with: kruger new NAME"
            raise GradingError(f"There is no {SETTINGS} here. {advice}")
        else:
            # The shell may have completed the name to source/NAME/.
            with opened(root, Path(args.name).name) as assignment:
                if args.command == "assign":
                    assign(assignment, args.class_list)
                else:
                    grade(assignment, args.download, args.class_list)
    except GradingError as error:
        parser.exit(1, f"{error}\n")
    except OSError as error:
        parser.exit(1, f"{error}\nIf a file is open elsewhere, close it. Then run this again.\n")
    except KeyboardInterrupt:
        parser.exit(130, "Stopped. Run this again to carry on.\n")
    return 0


def _build(parser: ArgumentParser, args: Namespace, folder: Path) -> int:
    from .site.building import build_book
    from .site.printing import build_pdf
    from .site.selection import ChoiceError

    build = build_book if args.command == "book" else build_pdf
    chapters, solutions = (",".join(given or ["all"]) for given in (args.chapters, args.solutions))
    try:
        instructors = args.instructors and args.instructors == "yes"
        return build(SOURCE, folder, chapters, solutions, instructors)
    except ChoiceError as error:
        parser.error(str(error))


def _lab(parser: ArgumentParser, args: Namespace, folder: Path, options: list[str]) -> int:
    if not args.master:
        first_visit = _hand_out(folder)
        if first_visit and not any("default_url" in option for option in options):
            options = ["--LabApp.default_url=/lab/tree/index.ipynb", *options]
    elif INSTALLED or not (SOURCE / "chapters").is_dir():
        parser.error("--master needs a checkout: download the repository, and use its run.py.")
    if not args.write_only:
        from jupyterlab.labapp import LabApp

        os.chdir(SOURCE / "chapters" if args.master else folder)
        sys.argv[1:] = options  # given no options, JupyterLab would read ours
        LabApp.launch_instance(options)
    return 0


def _hand_out(folder: Path) -> bool:
    """Bring the student's folder up to date, and say what happened. True if it is new."""
    from .site.workspace import write_student_edition

    changes = write_student_edition(SOURCE / "chapters", folder)
    print(f"Your notebooks are in {folder}")
    print(f"{len(changes.added)} added, {len(changes.refreshed)} brought up to date.")
    if names := ", ".join(changes.outdated):
        print(f"You changed these, so they were kept, but newer versions exist: {names}")
    if names := ", ".join(changes.unknown):
        print(f"These were kept as your own work, but newer versions may exist: {names}")
    if changes.outdated or changes.unknown:
        print("To get the course's version of a file, rename yours and run this again.")
    sys.stdout.flush()
    return "index.ipynb" in changes.added


if __name__ == "__main__":
    sys.exit(main())
