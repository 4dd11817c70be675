"""A mystery park for each student, made from a secret, and a picture of the class's forecasts.

docs/browser-edition.md describes the two files of parks. Every later release must read version 1.
"""

import base64
import json
import secrets
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from kruger_lib import marking
from kruger_lib.mystery.parks import FUTURE

from ..fairness import fair_park
from ..parallel import map_in_parallel
from ..park_secret import FORECAST, secret_file
from ..sources import write_file
from .class_list import Student, own_ids
from .folders import LOG, Assignment, GradingError, read_notebook, shown, write_private

SETTINGS = "mystery_parks"  # in the metadata of an assignment that has parks
_FORMAT = {"format": "kruger-parks", "version": 1}
_SPARE = 3  # parks for those who join late, and are not on the class list


def prepare_parks(assignment: Assignment, listed: list[Student], in_use: bool) -> None:
    """Make the parks, once, and put what students may know beside the source."""
    source = assignment.notebook("source")
    if not (settings := read_notebook(source).metadata.get(SETTINGS)):
        if listed:
            raise GradingError("Only an assignment with mystery parks needs a class list here.")
        return
    path = secret_file(assignment.root, assignment.name)
    if not path.exists():
        if in_use:
            raise GradingError(f"{path} is missing, and work has been handed in. Put it back.")
        write_private(path, json.dumps(_make_parks(assignment, listed, settings)).encode())
    stored = _read(path)
    public = {key: stored[key] for key in (*_FORMAT, "assignment", "spare", "students")}
    public["briefs"] = _briefs(stored)
    write_file(source.with_name(marking.PARKS), json.dumps(public).encode())

    print(f"Keep {path} safe and to yourself: grading needs it, and it has every park's truth.")
    hashes = [{marking.id_hash(each, assignment.name) for each in s.ids} for s in listed]
    unlisted = sum(each.isdisjoint(stored["students"]) for each in hashes)
    if unlisted or not stored["students"]:
        who = f"{unlisted} of this list" if listed else "All students"
        print(
            f"{who} will share {stored['spare']} parks. If nothing is handed out yet, delete "
            "that file and run this with --class-list, and each will have a park of their own."
        )


def _make_parks(assignment: Assignment, listed: list[Student], settings: dict) -> dict:
    secret = secrets.token_hex(16)
    spare = _SPARE if listed else settings["without_list"]
    owners = enumerate(own_ids(listed).values(), spare)
    students = {marking.id_hash(i, assignment.name): place for place, ids in owners for i in ids}
    seeds = [f"{secret}/{place}" for place in range(spare + len(listed))]
    make = partial(fair_park, level=settings["level"])
    parks = dict(map_in_parallel(make, seeds, "parks", assignment.root / LOG))
    made = {"assignment": assignment.name, "secret": secret, "spare": spare, "students": students}
    return _FORMAT | made | {"parks": [parks[seed] for seed in seeds]}


def _briefs(stored: dict) -> list[str]:
    return [base64.b64encode(json.dumps(brief).encode()).decode() for brief, _ in stored["parks"]]


def _read(path: Path) -> dict:
    try:
        stored = json.loads(path.read_bytes())
        if _FORMAT.items() <= stored.items():
            return stored
    except (OSError, ValueError, AttributeError):
        pass
    raise GradingError(f"{path} is missing, damaged, or from a later release. Put your copy back.")


def require_secret(assignment: Assignment) -> None:
    """Refuse to grade without the parks that were handed out, as every mark would be wrong."""
    handout = assignment.notebook()
    if SETTINGS in read_notebook(handout).metadata:
        path = secret_file(assignment.root, assignment.name)
        if _read(handout.with_name(marking.PARKS))["briefs"] != _briefs(_read(path)):
            raise GradingError(f"{path} has other parks than the handout. Put your copy back.")


def draw_forecasts(assignment: Assignment) -> None:
    """Draw the forecasts that grading has left, if any, with no names."""
    folders = [assignment.folder("autograded", student) for student in assignment.submitters()]
    found = np.array([each for each in map(_forecast_in, folders) if each is not None])
    if not len(found):
        return
    theirs, no_change = 100 * found[:, 0], 100 * found[:, 1]
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    years, contest = figure.subplots(1, 2, width_ratios=(3, 2))
    years.plot(FUTURE, theirs.T, color="#0072B2", alpha=0.5)
    years.axhline(0, color="black", linestyle="--", label="what happened")
    years.set(xlabel="Year", ylabel="Forecast less the true herd (% of its mean)")
    reach = min(1.1 * np.abs(theirs).max() + 5, 150)  # one wild forecast must not flatten the rest
    years.set_ylim(-reach, reach)
    years.set_title(f"{len(found)} forecasts, with no quota")
    years.legend()
    misses = [np.sqrt(np.mean(each**2, axis=1)).clip(1, 1000) for each in (no_change, theirs)]
    contest.loglog(*misses, "o", color="#0072B2", clip_on=False)
    contest.plot([1, 1000], [1, 1000], "k--")
    contest.set(xlabel='RMSE of "no change" (%)', ylabel="RMSE of the forecast (%)")
    contest.set_title(f'{(misses[1] < misses[0]).sum()} beat "no change", below the line')
    target = assignment.marking("-forecasts.png")
    figure.savefig(target, dpi=150)
    print(f"The class's forecasts, without names: {shown(target)}")


def _forecast_in(folder: Path) -> np.ndarray | None:
    """Each year's miss, as a share of the mean herd: the student's, and that of "no change"."""
    try:
        misses = np.array(json.loads((folder / FORECAST).read_bytes()), dtype=float)
    except (OSError, ValueError, TypeError):
        return None
    return misses if misses.shape == (2, len(FUTURE)) and np.isfinite(misses).all() else None
