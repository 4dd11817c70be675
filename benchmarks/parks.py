"""Measure how fair the practice parks are. With --search, find the seeds for stories.toml."""

import sys
from collections import Counter
from itertools import count

import pandas as pd

from kruger_course.fairness import best_studies, fit_form, flaw
from kruger_lib.mystery.parks import STORIES, TWISTS, future, make_park, practice_park, scores

# How many parks of each level have each twist.
WANTED = {
    1: {"poaching": 3, "incomers": 3, "territory": 2},
    2: {"full": 3, "refuge": 3, "scarcity": 2},
    3: {**dict.fromkeys(TWISTS, 1), "drought": 2},
}


def search() -> None:
    """Print the first fair seeds of each level that give the wanted twists."""
    for level, wanted in WANTED.items():
        missing, flaws = Counter(wanted), Counter[str]()
        for seed in count():
            park = make_park(seed, level)
            twist = park.truth["twist"]
            if not missing[twist]:
                continue
            reason = flaw(park)
            flaws[f"{twist}: {reason or 'fair'}"] += 1
            if not reason:
                print([seed, level], twist, park.truth["rumours"], flush=True)
                missing[twist] -= 1
            if not missing.total():
                break
        print(pd.Series(flaws).sort_index().to_string(), flush=True)


def measure() -> None:
    """Fit every form to every park, with its best two studies, and forecast with no quota."""
    rows, truths = [], []
    for number in range(1, len(STORIES["practice"])):
        park = practice_park(number)
        row = {}
        for twist in [*TWISTS, None]:
            score = scores(future(park, fit_form(park, twist, best_studies(park))[0]))
            row[twist or "no twist"] = score["your model"]
        rows.append(row | {"no change": score["no change"]})
        truths.append(row[park.truth["twist"]])
    table = pd.DataFrame(rows)
    print("Parks won by each form:", table.idxmin(axis=1).value_counts().to_dict())
    print("Parks won by the true form:", (table.min(axis=1) == truths).sum())
    ratios = table[["no change", "no twist"]].div(truths, axis=0)
    print("RMSE as a multiple of the true form's:")
    print(ratios.agg(["min", "median"]).round(2))


if __name__ == "__main__":
    search() if "--search" in sys.argv else measure()
