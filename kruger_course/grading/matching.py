"""Match the files of a download to students by their names, never choosing between two."""

import os
import re
from collections import defaultdict
from dataclasses import dataclass, field

from kruger_lib.marking import normalise_id

from .class_list import Student, alphanumeric
from .downloads import WORK, Received, Sender, sender_of

SHORTEST_ID = 3  # within a longer name; the 1 of "work-1.ipynb" is nobody's ID


@dataclass
class Matches:
    """The files of each student, by ID, and the others, each with the reason."""

    work: dict[str, list[Received]] = field(default_factory=lambda: defaultdict(list))
    unmatched: list[tuple[Received, str]] = field(default_factory=list)


def match(
    files: list[Received], students: list[Student], assignment: str, senders: dict[str, str]
) -> Matches:
    """Share out the files. `senders` has the `Sender.key` of each student's earlier work."""
    index = _index_class(students, assignment, _title(files))
    owners = [index.owners(file) for file in files]
    keys = defaultdict(set, {student: {key} for student, key in senders.items() if key})
    for file, found in zip(files, owners, strict=True):
        if len(found) == 1 and file.sender.key:
            keys[min(found)].add(file.sender.key)
    matches = Matches()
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
    names = {
        re.sub(r"\.(ipynb|json|zip)$", "", p[0]) for p in paths if p[1:] or p[0].endswith(WORK)
    }
    names = {name.removeprefix(f"{assignment}_") for name in names}  # as the page names its file
    title = _title(files)
    names |= {f.sender.name[len(title) :] for f in files if f.sender.system == "Blackboard"}
    plausible = (name for name in sorted(names) if re.fullmatch(r"\w[\w.@-]*", name))
    return [Student(name) for name in plausible if assignment not in name]


def group_name(return_as: str, student: Student) -> str | None:
    """The name on a student's files, if it is not theirs. Canvas puts a group's name there."""
    sender = sender_of(return_as)
    own = _spellings(student) | set(map(alphanumeric, student.ids))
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


@dataclass(frozen=True)
class _ClassIndex:
    """The IDs of the class, by whatever a file's name may hold."""

    assignment: str
    title: str  # what Blackboard puts before each user name
    by_id: defaultdict[str, set[str]]
    by_name: defaultdict[str, set[str]]
    by_number: defaultdict[str, set[str]]
    on_canvas: set[str]  # those whose number in Canvas is known

    def owners(self, file: Received) -> set[str]:
        """Everybody whom the file's name fits."""
        sender = file.sender
        if file.by_hand and (named := self._named([file.path.partition("/")[0]])):
            return named
        if known := self.by_number[sender.key]:
            return known
        if sender.system == "Moodle":
            # Some sites put a user name or an ID beside the name.
            return self.by_name[alphanumeric(sender.name)] or self._mentioned(sender.name)
        if sender.system == "Canvas":
            named = self.by_name[alphanumeric(sender.name)] - self.on_canvas
            numbered = self.by_id[sender.number]
            return (named & numbered) or (named | numbered) or self.by_id[normalise_id(sender.name)]
        if sender.system == "Blackboard":
            parts = sender.name.split("_")
            endings = ["_".join(parts[i:]) for i in range(1, len(parts))]
            found = {student for each in endings for student in self.by_id[normalise_id(each)]}
            exact = self.by_id[normalise_id(sender.name[len(self.title) :])]
            return exact if len(found) > 1 and exact else found
        parts = file.path.split("/")
        return self._named(parts) or {each for part in parts for each in self._mentioned(part)}

    def _named(self, parts: list[str]) -> set[str]:
        """Those whose ID or name is the whole name of a folder or of the file."""
        found = set()
        for part in parts:
            stem = re.sub(r"( ?\(\d+\))?\.[A-Za-z]\w{1,4}$", "", part)
            ids = self.by_id[normalise_id(part)] or self.by_id[normalise_id(stem)]
            found |= ids or self.by_name[alphanumeric(stem.replace(self.assignment, ""))]
        return found

    def _mentioned(self, text: str) -> set[str]:
        """Those whose ID or name is some run of the text's words."""
        words = re.split(
            r"([\W_]+)", normalise_id(text).replace(normalise_id(self.assignment), " ")
        )
        spans = range(0, len(words), 2)
        runs = ["".join(words[i : j + 1]) for i in spans for j in spans if i <= j]
        by_id = {each for run in runs if len(run) >= SHORTEST_ID for each in self.by_id[run]}
        by_name = {each for run in runs for each in self.by_name[alphanumeric(run)]}
        return by_id & by_name if len(by_name) > 1 and by_id & by_name else by_id | by_name


def _index_class(students: list[Student], assignment: str, title: str) -> _ClassIndex:
    by_id = defaultdict(set)
    by_name = defaultdict(set)
    by_number = defaultdict(set)
    on_canvas = set()
    for student in students:
        for key in student.ids:
            by_id[key].add(student.id)
        for key in _spellings(student):
            by_name[key].add(student.id)
        for key in student.numbers:
            by_number[key].add(student.id)
            if key.startswith("Canvas"):
                on_canvas.add(student.id)
    return _ClassIndex(assignment, title, by_id, by_name, by_number, on_canvas)


def _spellings(student: Student) -> set[str]:
    """A name, starting from each of its words: a full name does not say where its surname is."""
    words = [*student.first_name.split(), *student.last_name.split()]
    return {alphanumeric("".join(words[i:] + words[:i])) for i in range(len(words))} - {""}
