"""A mystery park for each student, made from a secret, and a picture of the class's forecasts.

docs/browser-edition.md describes the two files of parks. Every later release must read version 1.
"""

import base64
import json
import secrets
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from kruger_lib import marking
from kruger_lib.mystery.parks import FUTURE, TWISTS, Park, make_park

from ..fairness import flaw
from ..park_secret import FORECAST, secret_file
from ..sources import write_files
from .class_list import Student, own_ids
from .folders import GradingError, read_notebook
from .parallel import LOG, map_in_parallel

SETTINGS = "mystery_parks"  # in the metadata of an assignment that has parks
_FORMAT = {"format": "kruger-parks", "version": 1}
_SPARE = 3  # parks for those who join late, and are not on the class list


def prepare_parks(root: Path, source: Path, listed: list[Student], in_use: bool) -> str:
    """Make the parks, once, and put what students may know beside the source. Returns the news."""
    settings = read_notebook(source).metadata.get(SETTINGS)
    if not settings:
        if listed:
            raise GradingError("Only an assignment with mystery parks needs a class list here.")
        return ""
    assignment = source.parent.name
    path = secret_file(root, assignment)
    if not path.exists():
        if in_use:
            raise GradingError(f"{path} is missing, and work has been handed in. Put it back.")
        made = _make_parks(root, assignment, listed, settings["level"], settings["without_list"])
        write_files({".gitignore": b"*\n", path.name: json.dumps(made).encode()}, path.parent)
    stored = _read(path)
    briefs = [base64.b64encode(json.dumps(brief).encode()).decode() for brief, _ in stored["parks"]]
    public = {key: stored[key] for key in (*_FORMAT, "assignment", "spare", "students")}
    write_files({marking.PARKS: json.dumps(public | {"briefs": briefs}).encode()}, source.parent)

    news = f"Keep {path} safe and to yourself: grading needs it, and it has every park's truth."
    places = stored["students"]
    unlisted = [
        s for s in listed if not any(marking.id_hash(i, assignment) in places for i in s.ids)
    ]
    if unlisted or not places:
        who = f"{len(unlisted)} of this list" if listed else "All students"
        news += (
            f"\n{who} will share {stored['spare']} parks. If nothing is handed out yet, delete "
            "that file and run this with --class-list, and each will have a park of their own."
        )
    return news


def _make_parks(
    root: Path, assignment: str, listed: list[Student], level: int, shared: int
) -> dict:
    secret = secrets.token_hex(16)
    spare = _SPARE if listed else shared
    students = {
        marking.id_hash(each, assignment): place
        for place, ids in enumerate(own_ids(listed).values(), spare)
        for each in ids
    }
    seeds = [f"{secret}/{place}" for place in range(spare + len(listed))]
    parks = dict(map_in_parallel(partial(_fair_park, level), seeds, "parks", root / LOG))
    made = {"assignment": assignment, "secret": secret, "spare": spare, "students": students}
    return _FORMAT | made | {"parks": [parks[seed] for seed in seeds]}


def _fair_park(level: int, seed: str) -> Park:
    """A fair park, in which the rule that picks twists by level does not give the twist away."""
    parks = (make_park(f"{seed}/{attempt}", level) for attempt in count())
    return next(park for park in parks if _has_rival(park) and not flaw(park))


def _has_rival(park: Park) -> bool:
    levels = [TWISTS[name]["level"] for name in park.truth["rumours"]]
    return levels.count(TWISTS[park.truth["twist"]]["level"]) > 1


def _read(path: Path) -> dict:
    try:
        stored = json.loads(path.read_bytes())
        if _FORMAT.items() <= stored.items():
            return stored
    except (OSError, ValueError, AttributeError):
        pass
    raise GradingError(f"{path} is missing, damaged, or from a later release. Put your copy back.")


def require_secret(root: Path, handout: Path) -> None:
    """Refuse to grade without the parks that were handed out, as every mark would be wrong."""
    if SETTINGS in read_notebook(handout).metadata:
        path = secret_file(root, handout.parent.name)
        handed_out = _read(handout.with_name(marking.PARKS))["briefs"]
        briefs = [brief for brief, _ in _read(path)["parks"]]
        if briefs != [json.loads(base64.b64decode(each)) for each in handed_out]:
            raise GradingError(f"{path} has other parks than the handout. Put your copy back.")


def draw_forecasts(folders: list[Path], target: Path) -> bool:
    """Draw the forecasts in these graded folders, with no names. False if there are none."""
    found = np.array([each for each in map(_forecast_in, folders) if each is not None])
    if not len(found):
        return False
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
    figure.savefig(target, dpi=150)
    return True


def _forecast_in(folder: Path) -> np.ndarray | None:
    """Each year's miss, as a share of the mean herd: the student's, and that of "no change"."""
    try:
        misses = np.array(json.loads((folder / FORECAST).read_bytes()), dtype=float)
    except (OSError, ValueError, TypeError):
        return None
    return misses if misses.shape == (2, len(FUTURE)) and np.isfinite(misses).all() else None
