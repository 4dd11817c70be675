"""Read a class list, as a spreadsheet or a learning system saves it."""

import csv
import io
import re
import tomllib
import unicodedata
import zipfile
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

from openpyxl import load_workbook

from kruger_engine.census.cells import Notes, tidy
from kruger_engine.census.source import decode
from kruger_lib.marking import normalise_id

from .folders import TEMPLATES, GradingError

_WORDS = tomllib.loads((TEMPLATES / "headings.toml").read_text(encoding="utf-8"))
_HEADINGS = {kind: words.split() for kind, words in _WORDS.items()}
HEADING_ROWS = 10  # a title and some blank lines may come before the headings


@dataclass(frozen=True)
class Student:
    """One member of the class."""

    id: str
    first_name: str = ""
    last_name: str = ""
    email: str = ""
    other_ids: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()  # such as "Canvas 48213", in the form of `Sender.key`

    @property
    def is_named(self) -> bool:
        """Whether more is known than an ID."""
        return bool(self.first_name or self.last_name or self.email)

    @cached_property
    def spellings(self) -> set[str]:
        """The name, starting from each of its words: a full name does not show its surname."""
        words = [*self.first_name.split(), *self.last_name.split()]
        return {alphanumeric("".join(words[i:] + words[:i])) for i in range(len(words))} - {""}

    @cached_property
    def ids(self) -> set[str]:
        """Whatever the student may go by, in the form for comparing."""
        known = (self.id, *self.other_ids, self.email, self.email.partition("@")[0])
        return {normalise_id(each) for each in known if each}


def own_ids(students: list[Student]) -> dict[str, list[str]]:
    """The IDs that each student may type. One that two students share is nobody's."""
    owners = Counter(each for student in students for each in student.ids)
    return {s.id: sorted(each for each in s.ids if owners[each] == 1) for s in students}


def search_keys(students: list[Student]) -> list[list[str]]:
    """The IDs under which the gradebook may know each student, the likeliest first."""
    main_ids = {normalise_id(student.id) for student in students}
    return [[normalise_id(student.id), *sorted(student.ids - main_ids)] for student in students]


def alphanumeric(text: str) -> str:
    """The letters and digits alone, without capitals or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def read_class_list(path: Path) -> list[Student]:
    """The students in a text table or a workbook."""
    _, found = students_by_row(read_rows(path), str(path))
    students: dict[str, Student] = {}
    for index, student in found.items():
        earlier = students.setdefault(normalise_id(student.id), student)
        if (earlier.first_name, earlier.last_name) != (student.first_name, student.last_name):
            where = f"Row {index + 1} of {path}"
            raise GradingError(f"{where} gives the ID {student.id!r} to a second student.")
    if not students:
        raise GradingError(f"{path} has headings, but no students.")
    return list(students.values())


def read_rows(path: Path) -> list[list[str]]:
    """The cells of a class list, as text."""
    if not path.is_file():
        raise GradingError(f"There is no class list {path}.")
    content = path.read_bytes()
    try:
        if content.startswith(b"PK\x03\x04"):
            sheet = load_workbook(io.BytesIO(content), data_only=True).worksheets[0]
            return [[_shown(cell.value, cell.number_format) for cell in row] for row in sheet.rows]
        text = decode(content, None, Notes())
        readers = (csv.reader(io.StringIO(text, newline=""), delimiter=each) for each in ",;\t|")
        tables = [[[tidy(cell) for cell in row] for row in reader] for reader in readers]
    except (ValueError, KeyError, csv.Error, zipfile.BadZipFile):
        raise GradingError(f'{path} cannot be read. Save it as "CSV UTF-8" or as .xlsx.') from None
    return max(tables, key=lambda rows: max(map(_count_headings, rows[:HEADING_ROWS]), default=0))


def students_by_row(rows: list[list[str]], title: str) -> tuple[int, dict[int, Student]]:
    """The index of the row of headings, and the student in each later row that has one."""
    top = [[alphanumeric(cell) for cell in row] for row in rows[:HEADING_ROWS]]
    id_headings = {*_HEADINGS["id"], *_HEADINGS["email"]}
    start = next((i for i, row in enumerate(top) if id_headings.intersection(row)), None)
    if start is None:
        raise GradingError(
            f"{title} has no column of IDs. Its first row is {rows[0] if rows else 'empty'}. "
            "Head one column id, and the others first_name, last_name and email."
        )
    headings = top[start]
    if {"sisuserid", "sisloginid"} & set(headings):  # in Canvas's gradebook, ID is Canvas's own
        headings = ["canvasid" if heading == "id" else heading for heading in headings]
    if {"vorname", "prenom"} & set(headings):  # beside these, the name is the surname
        headings = ["last" if heading in ("name", "nom") else heading for heading in headings]
    students = {}
    for index, row in enumerate(rows[start + 1 :], start + 1):
        cells = dict(zip(headings, row, strict=False))
        if row[:1] == ["Points Possible"]:  # in Canvas's gradebook
            continue
        if student := _student(cells, f"Row {index + 1} of {title}"):
            students[index] = student
    return start, students


def _shown(value: object, number_format: str) -> str:
    """A workbook's cell as it looks: the format 00000 gives an ID its leading zeros."""
    if isinstance(value, int | float) and value == int(value):
        return str(int(value)).zfill(len(number_format) if set(number_format) == {"0"} else 0)
    return tidy("" if value is None else str(value))


def _count_headings(row: list[str]) -> int:
    return len(set(map(alphanumeric, row)).intersection(chain(*_HEADINGS.values())))


def _student(row: dict[str, str], where: str) -> Student | None:
    found = {
        kind: next((row[heading] for heading in headings if row.get(heading)), "")
        for kind, headings in _HEADINGS.items()
    }
    first, last = found["first"], found["last"]
    if "," in found["full"] and not last:
        last, _, first = (part.strip() for part in found["full"].partition(","))
    elif found["full"] and not last:
        first, _, last = found["full"].rpartition(" ")
    ids = [row[heading] for heading in _HEADINGS["id"] if row.get(heading)]
    ids += filter(None, [found["email"], found["Canvas"]])
    if not ids:
        if first or last:
            raise GradingError(f"{where} has a name, but no ID. Give it one, or delete the row.")
        return None
    if re.fullmatch(r"\d[.,]\d+E\+\d+", ids[0]):
        raise GradingError(f"{where} has the ID {ids[0]}, rounded by a spreadsheet. Retype it.")
    if re.search(r'[<>:"/\\|?*]|^\.|\.$', ids[0]):
        raise GradingError(f"{where} has the ID {ids[0]!r}, which cannot be the name of a folder.")
    ends = {system: re.findall(r"\d+$", found[system]) for system in ("Canvas", "Moodle")}
    numbers = [f"{system} {digits[0]}" for system, digits in ends.items() if digits]
    return Student(ids[0], first, last, found["email"], tuple(ids[1:]), tuple(numbers))
