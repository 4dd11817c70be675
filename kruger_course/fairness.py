"""Keep only the mystery parks in which good modelling pays."""

import warnings
from itertools import count

import numpy as np

import kruger_lib as kl
from kruger_lib.mystery.parks import (
    FUTURE,
    TWISTS,
    Park,
    future,
    lowest_herd,
    make_park,
    safe_quota,
    scores,
    tables,
    with_studies,
)

KNOWN = ("c", "d", "quota")  # the warden's notes give the first two, and the reader the third
MARGIN = 1.2  # a rival forecast must miss by this many times as much, to count as beaten
LEAST_LEAD = 4  # in AICc, of the true form over each false rumour
FEWEST = {"herd": 0.5, "lion": 0.01}  # thousands; fewer would not be believed, or be counted
LEAST_QUOTA = 0.1  # thousands a year: there must be a decision to make


def best_studies(park: Park) -> list[str]:
    """A count of the lions, which the herd's counts cannot replace, and the twist's own study."""
    return ["lions", TWISTS[park.truth["twist"]]["study"]]


def fit_form(park: Park, twist: str | None, studies: list[str]) -> kl.Fit:
    """Fit the model with one twist, or with none, from the guesses that a reader starts with."""
    text = park.truth["forms"][twist] if twist else park.brief["text"]
    model = kl.Model.from_text(with_studies(text, studies))
    counts, errors = tables(park.brief, studies)
    free = [name for name in model.params if name not in KNOWN]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a false form is expected to fit badly
        return kl.fit(model, counts, free, standard_errors=errors)


def flaw(park: Park) -> str:
    """Why a park is unfair, or nothing if it is fair. The cheaper tests come first."""
    true, floor = kl.Model.from_text(park.truth["text"]), park.brief["floor"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        run = kl.simulate(true, np.arange(FUTURE[-1] + 1))
    if any(run[name].min() < fewest for name, fewest in FEWEST.items()):
        return "a species nearly dies out"
    if min(park.brief["studies"]["lions"]["y"]) <= 0:
        return "a count of lions is not positive"
    if lowest_herd(true, LEAST_QUOTA) < floor:
        return "no quota is safe"
    quotas = (0, safe_quota(true, floor))  # the most timid advice, and the best

    def misses(model: kl.Model, forecast: str = "your model") -> np.ndarray:
        return np.array([scores(future(park, model.with_params(quota=q)))[forecast] for q in quotas])

    no_change = misses(true, "no change")
    if (no_change < MARGIN * misses(true)).any():
        return "even the truth does not beat no change"
    studies = best_studies(park)
    best = fit_form(park, park.truth["twist"], studies)
    to_beat = MARGIN * misses(best.model)
    if (no_change < to_beat).any():
        return "the true form does not beat no change"
    if (misses(fit_form(park, None, studies).model) < to_beat).any():
        return "the true form does not beat the form with no twist"
    for rumour in park.truth["rumours"]:
        is_false = rumour != park.truth["twist"]
        if is_false and fit_form(park, rumour, studies).aicc < best.aicc + LEAST_LEAD:
            return "a false rumour fits nearly as well"
    return ""


def fair_park(seed: str, level: int) -> Park:
    """The first fair park among those that follow from a seed."""
    parks = (make_park(f"{seed}/{attempt}", level) for attempt in count())
    return next(park for park in parks if not flaw(park))
