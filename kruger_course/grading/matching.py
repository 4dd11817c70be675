"""Match the files of a download to students by their names, never choosing between two."""

import os
import re
from collections import defaultdict
from typing import NamedTuple

from kruger_lib.marking import normalise_id

from .class_list import Student, alphanumeric
from .downloads import WORK, Received, Sender, received

SHORTEST_ID = 3  # within a longer name; the 1 of "work-1.ipynb" is nobody's ID


class Matches(NamedTuple):
    """The files of each student, by ID, and the others, each with the reason."""

    work: dict[str, list[Received]]
    unmatched: list[tuple[Received, str]]


def match(files: list[Received], students: list[Student], name: str, senders: dict) -> Matches:
    """Share out the files of the assignment `name`. `senders` has each student's `Sender.key`."""
    index = _Class(students, name, _title(files))
    owners = [index.owners(file) for file in files]
    keys = defaultdict(set, {student: {key} for student, key in senders.items() if key})
    for file, found in zip(files, owners, strict=True):
        if len(found) == 1 and file.sender.key:
            keys[min(found)].add(file.sender.key)
    matches = Matches(defaultdict(list), [])
    for file, found in zip(files, owners, strict=True):
        if not found:
            matches.unmatched.append((file, "its name fits nobody in the class"))
        elif len(found) > 1:
            matches.unmatched.append((file, f"its name fits {' and '.join(sorted(found))}"))
        elif _shared(file.sender, keys[min(found)], senders.get(min(found))):
            matches.unmatched.append((file, f"two people's files fit {min(found)}"))
        else:
            matches.work[min(found)].append(file)
    return matches


def named_in(files: list[Received], assignment: str) -> list[Student]:
    """Without a class list, the students whose IDs the folders or the notebooks are named after."""
    paths = [file.path.split("/") for file in files if not file.sender.system]
    while len(paths) > 1 and all(len(p) > 2 and p[0] == paths[0][0] for p in paths):
        if all(p[1] == assignment for p in paths):
            break
        paths = [path[1:] for path in paths]  # a folder around the whole class
    if len({p[0] for p in paths}) == 1 and not any(assignment in p[-1] for p in paths):
        paths = [path[-1:] for path in paths]
    firsts = [path[0] for path in paths if path[1:] or path[0].endswith(WORK)]
    names = {re.sub(r"\.(ipynb|json|zip)$", "", first) for first in firsts}
    names = {name.removeprefix(f"{assignment}_") for name in names}  # as the page names its file
    title = _title(files)
    names |= {f.sender.name[len(title) :] for f in files if f.sender.system == "Blackboard"}
    plausible = (name for name in sorted(names) if re.fullmatch(r"\w[\w.@-]*", name))
    return [Student(name) for name in plausible if assignment not in name]


def group_name(return_as: str, student: Student) -> str | None:
    """The name on a student's files, if it is not theirs. Canvas puts a group's name there."""
    sender = received(return_as).sender
    own = student.spellings | set(map(alphanumeric, student.ids))
    is_own = any(name in alphanumeric(sender.name) for name in own if name)
    return sender.name if sender.system and not is_own else None


def _shared(sender: Sender, keys: set[str], earlier: str | None) -> bool:
    """Whether another person on the same system has a claim to the same student."""
    rivals = [key for key in keys if key != sender.key and key.split()[0] == sender.system]
    return bool(rivals) and sender.key != earlier


def _title(files: list[Received]) -> str:
    """What stands before the user name in Blackboard's names, with its underscore."""
    names = [file.sender.name for file in files if file.sender.system == "Blackboard"]
    return "".join(os.path.commonprefix(names).rpartition("_")[:2])


class _Class(NamedTuple):
    """Finds students by whatever a file's name may hold."""

    students: list[Student]
    assignment: str
    title: str  # what Blackboard puts before each user name

    def owners(self, file: Received) -> set[str]:
        """Everybody whom the file's name fits."""
        sender = file.sender
        if file.by_hand and (named := self._named(file.path.partition("/")[0])):
            return named
        if known := {each.id for each in self.students if sender.key in each.numbers}:
            return known
        if sender.system == "Moodle":
            # Some sites put a user name or an ID beside the name.
            return self._by_name(sender.name) or self._mentioned(sender.name)
        if sender.system == "Canvas":
            numbers = {each.id: " ".join(each.numbers) for each in self.students}
            named = {each for each in self._by_name(sender.name) if "Canvas" not in numbers[each]}
            numbered = self._by_id(sender.number)
            return (named & numbered) or (named | numbered) or self._by_id(sender.name)
        if sender.system == "Blackboard":
            parts = sender.name.split("_")
            found = self._by_id(*("_".join(parts[i:]) for i in range(1, len(parts))))
            exact = self._by_id(sender.name[len(self.title) :])
            return exact if len(found) > 1 and exact else found
        parts = file.path.split("/")
        return set().union(*map(self._named, parts)) or set().union(*map(self._mentioned, parts))

    def _by_id(self, *texts: str) -> set[str]:
        keys = set(map(normalise_id, texts))
        return {each.id for each in self.students if each.ids & keys}

    def _by_name(self, *texts: str) -> set[str]:
        keys = set(map(alphanumeric, texts))
        return {each.id for each in self.students if each.spellings & keys}

    def _named(self, part: str) -> set[str]:
        """Those whose ID or name is the whole name of a folder or a file."""
        stem = re.sub(r"( ?\(\d+\))?\.[A-Za-z]\w{1,4}$", "", part)
        ids = self._by_id(part) or self._by_id(stem)
        return ids or self._by_name(stem.replace(self.assignment, ""))

    def _mentioned(self, text: str) -> set[str]:
        """Those whose ID or name is some run of the text's words."""
        rest = normalise_id(text).replace(normalise_id(self.assignment), " ")
        words = re.split(r"([\W_]+)", rest)
        spans = range(0, len(words), 2)
        runs = ["".join(words[i : j + 1]) for i in spans for j in spans if i <= j]
        by_id = self._by_id(*(run for run in runs if len(run) >= SHORTEST_ID))
        by_name = self._by_name(*runs)
        return by_id & by_name if len(by_name) > 1 and by_id & by_name else by_id | by_name
