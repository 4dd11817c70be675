"""Take in a download: enrol the class, and file each student's work."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

from nbgrader.api import Gradebook

from kruger_lib.marking import normalise_id

from ..sources import digest, write_file, write_files
from .class_list import Student, own_ids, search_keys
from .downloads import Received, read_download
from .filing import file_work, origin_of, safe_name, save_origin
from .folders import Assignment, GradingError
from .matching import match, named_in

UNMATCHED = "unmatched"  # the folder for copies of the files that fit no one student


def new_files(assignment: Assignment, download: Path) -> list[Received]:
    """The files of a download, which may be the folder `submitted` itself."""
    place = download.resolve()
    if assignment.folder("source").is_relative_to(place):
        raise GradingError(f"{download} holds the course itself. Name the students' work instead.")
    if not (files := read_download(download)):
        raise GradingError(f"There are no files in {download}.")
    releases = assignment.folder("release").parent.iterdir()
    released = [replace(assignment, name=folder.name) for folder in releases]
    filed = {each.folder("submitted", s).resolve() for each in released for s in each.submitters()}
    return [file for file in files if not filed & set((place / file.path).parents)]


def collect(assignment: Assignment, files: list[Received], listed: list[Student]) -> dict[str, str]:
    """File the work, with any that was unmatched before. Returns why each other file was not."""
    unmatched_folder = assignment.root / UNMATCHED / assignment.name
    waiting = read_download(unmatched_folder) if unmatched_folder.is_dir() else []
    waiting = [file._replace(by_hand=True) for file in waiting]
    students = _enrol(assignment, listed, files)
    folders = {student.id: assignment.folder("submitted", student.id) for student in students}
    senders = {student: origin_of(folder).sender for student, folder in folders.items()}
    matches = match([*files, *waiting], students, assignment.name, senders)

    left = {}
    for student, work in matches.work.items():
        once = {(file.sender.stamp, file.name, file.content): file for file in work}.values()
        for _, together in groupby(sorted(once, key=_attempt), _attempt):
            group = list(together)
            if not file_work(group, folders[student], assignment.notebook()):
                left[group[0].path] = f"newer work by {student} is already filed, and was kept"
    for student, ids in own_ids(students).items():
        if listed and folders[student].is_dir():
            save_origin(folders[student], replace(origin_of(folders[student]), ids=ids))

    settled = {each for folder in folders.values() for each in origin_of(folder).by_hand}
    unmatched = {}
    for file, why in matches.unmatched:
        if digest(file.content) not in settled:
            # A file that came out of a student's archive stays in a folder.
            name = "/".join(map(safe_name, file.path.split("/")))
            unmatched[name] = file.content
            left[name] = why
    _keep_unmatched(unmatched_folder, unmatched)
    return left


def students_in(book: Gradebook) -> list[Student]:
    """The gradebook's students."""
    return [
        Student(each.id, each.first_name or "", each.last_name or "", each.email or "")
        for each in book.students
    ]


def _enrol(assignment: Assignment, listed: list[Student], files: list[Received]) -> list[Student]:
    """Bring the gradebook's students up to date, and return them all."""
    book = assignment.book
    known = students_in(book)
    if not listed and not any(each.is_named for each in known):
        if systems := {file.sender.system for file in files} & {"Canvas", "Moodle"}:
            advice = "Add --class-list and the name of your class list."
            raise GradingError(f"{min(systems)} names its files after people, not IDs. {advice}")
        listed = named_in(files, assignment.name)
    # Someone who is in the gradebook already keeps that ID, however this list spells it.
    enrolled = {normalise_id(each.id): each for each in known}
    by_id = {each.id: each for each in known}
    for name in assignment.submitters():
        enrolled[normalise_id(name)] = by_id.get(name, Student(name))
    students = []
    for student, keys in zip(listed, search_keys(listed), strict=True):
        if old := next((enrolled.pop(key) for key in keys if key in enrolled), None):
            student = replace(student, id=old.id, other_ids=(student.id, *student.other_ids))
        details = {key: getattr(student, key) for key in ("first_name", "last_name", "email")}
        book.update_or_create_student(student.id, **{k: v for k, v in details.items() if v})
        students.append(student)
    return [*students, *enrolled.values()]


def _attempt(file: Received) -> str:
    """Only Blackboard's download has a student's earlier attempts too."""
    return file.sender.stamp if file.sender.system == "Blackboard" else ""


def _keep_unmatched(unmatched_folder: Path, files: dict[str, bytes]) -> None:
    """Leave only these unmatched files. The rest were copies of files that are now filed."""
    for path in sorted(unmatched_folder.rglob("*"), reverse=True):
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()
        elif path.is_file() and path.relative_to(unmatched_folder).as_posix() not in files:
            path.unlink()
    if files:
        write_files(files, unmatched_folder)
        write_file(unmatched_folder.with_name(".gitignore"), b"*\n")
