"""Take in a download: enrol the class, and file each student's work."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory

from kruger_lib.marking import normalise_id

from ..sources import write_files
from .class_list import Student, own_ids
from .downloads import Received, read_download
from .filing import digest, file_work, origin_of, safe_name, save_origin
from .folders import GradingError, folder_of, read_notebook, submitters
from .matching import match, named_in

UNMATCHED = "unmatched"  # the folder for copies of the files that fit no one student


def collect(
    course: CourseDirectory,
    book: Gradebook,
    handout: Path,
    files: list[Received],
    listed: list[Student],
) -> dict[str, str]:
    """File the work, with any that was unmatched before. Returns why each other file was not."""
    assignment = handout.parent.name
    unmatched_folder = Path(course.root, UNMATCHED, assignment)
    waiting = read_download(unmatched_folder) if unmatched_folder.is_dir() else []
    waiting = [replace(file, by_hand=True) for file in waiting]
    students = _enrol(book, listed, files, assignment, submitters(course, assignment))
    folders = {s.id: folder_of(course, "submitted", assignment, s.id) for s in students}
    origins = {student: origin_of(folder) for student, folder in folders.items()}
    senders = {student: origin.sender for student, origin in origins.items()}
    matches = match([*files, *waiting], students, assignment, senders)

    released = read_notebook(handout)
    left = {}
    for student, work in matches.work.items():
        once = {(file.sender.stamp, file.name, file.content): file for file in work}.values()
        for _, together in groupby(sorted(once, key=_attempt), _attempt):
            group = list(together)
            if not file_work(group, folders[student], handout, released):
                left[group[0].path] = f"newer work by {student} is already filed, and was kept"
    for student, ids in own_ids(students).items():
        if listed and folders[student].is_dir():
            save_origin(folders[student], replace(origin_of(folders[student]), ids=ids))

    settled = {each for folder in folders.values() for each in origin_of(folder).by_hand}
    unmatched = {
        _unmatched_name(file): (file, why)
        for file, why in matches.unmatched
        if digest(file.content) not in settled
    }
    _keep_unmatched(unmatched_folder, {name: file.content for name, (file, _) in unmatched.items()})
    return {file.path: why for file, why in unmatched.values()} | left


def students_in(book: Gradebook) -> list[Student]:
    """The gradebook's students."""
    return [
        Student(each.id, each.first_name or "", each.last_name or "", each.email or "")
        for each in book.students
    ]


def _enrol(
    book: Gradebook,
    listed: list[Student],
    files: list[Received],
    assignment: str,
    with_folders: list[str],
) -> list[Student]:
    """Bring the gradebook's students up to date, and return them all."""
    known = students_in(book)
    if not listed and not any(each.first_name or each.last_name or each.email for each in known):
        if systems := {file.sender.system for file in files} & {"Canvas", "Moodle"}:
            raise GradingError(
                f"{min(systems)} names its files after people, and not their IDs. "
                "Add --class-list and the name of your class list."
            )
        listed = named_in(files, assignment)
    # Someone who is in the gradebook already keeps that ID, however this list spells it.
    enrolled = {normalise_id(each.id): each for each in known}
    by_id = {each.id: each for each in known}
    for name in with_folders:
        enrolled[normalise_id(name)] = by_id.get(name, Student(name))
    main_ids = {normalise_id(each.id) for each in listed}
    students = []
    for student in listed:
        keys = [normalise_id(student.id), *sorted(student.ids - main_ids)]
        if old := next((enrolled.pop(key) for key in keys if key in enrolled), None):
            student = replace(student, id=old.id, other_ids=(student.id, *student.other_ids))
        details = {key: getattr(student, key) for key in ("first_name", "last_name", "email")}
        book.update_or_create_student(student.id, **{k: v for k, v in details.items() if v})
        students.append(student)
    return [*students, *enrolled.values()]


def _attempt(file: Received) -> str:
    """Only Blackboard's download has a student's earlier attempts too."""
    return file.sender.stamp if file.sender.system == "Blackboard" else ""


def _unmatched_name(file: Received) -> str:
    """The path of a file's copy. One that came out of a student's archive stays in a folder."""
    return "/".join(map(safe_name, file.path.split("/")))


def _keep_unmatched(unmatched_folder: Path, files: dict[str, bytes]) -> None:
    """Leave only these unmatched files. The rest were copies of files that are now filed."""
    for path in sorted(unmatched_folder.rglob("*"), reverse=True):
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()
        elif path.is_file() and path.relative_to(unmatched_folder).as_posix() not in files:
            path.unlink()
    if files:
        write_files(files, unmatched_folder)
        write_files({".gitignore": b"*\n"}, unmatched_folder.parent)
