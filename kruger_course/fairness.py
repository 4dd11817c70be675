"""Keep only the mystery parks in which good modelling pays."""

from itertools import count

import numpy as np
from scipy.optimize import least_squares

import kruger_lib as kl
from kruger_lib.mystery.parks import (
    FUTURE,
    TWISTS,
    Park,
    future,
    lowest_herd,
    make_park,
    run_quietly,
    safe_quota,
    scores,
    tables,
    with_studies,
)

KNOWN = ("c", "d", "quota")  # the warden's notes give the first two, and the reader the third
MARGIN = 1.2  # a rival forecast must miss by this many times as much, to count as beaten
LEAST_LEAD = 10  # in the sum of squares, of the true form over each false rumour
FURTHEST = 30  # a fitted value stays within this factor of its guess
FEWEST = {"herd": 0.5, "lion": 0.01}  # thousands; fewer would not be believed, or be counted
LEAST_QUOTA = 0.1  # thousands a year: there must be a decision to make


def best_studies(park: Park) -> list[str]:
    """The two field studies that best show a park's twist."""
    return TWISTS[park.truth["twist"]]["studies"]


def fit_form(park: Park, twist: str | None, studies: list[str]) -> tuple[kl.Model, float]:
    """The model with one twist, or with none, fitted from the guesses that a reader starts with.

    Its sum of squares comes with it, in standard errors. This is one search downhill, as on the
    page: `kl.fit` would search again and again for a false form, and take ten times as long.
    """
    text = park.truth["forms"][twist] if twist else park.brief["text"]
    model = kl.Model.from_text(with_studies(text, studies))
    counts, errors = tables(park.brief, studies)
    free = [name for name in model.params if name not in KNOWN]

    def model_at(logs: np.ndarray) -> kl.Model:
        return model.with_params(**dict(zip(free, np.exp(logs), strict=True)))

    def misses(logs: np.ndarray) -> np.ndarray:
        run = run_quietly(model_at(logs), counts.index)[counts.columns]
        scaled = (counts.to_numpy() - run.to_numpy()) / errors.to_numpy()
        return scaled[np.isfinite(scaled)]

    guess = np.log([model.params[name] for name in free])
    limits = guess - np.log(FURTHEST), guess + np.log(FURTHEST)
    end = least_squares(misses, guess, bounds=limits, ftol=1e-3, diff_step=1e-4)
    return model_at(end.x), 2 * end.cost


def flaw(park: Park) -> str:
    """Why a park is unfair, or nothing if it is fair. The cheaper tests come first."""
    true, floor = kl.Model.from_text(park.truth["text"]), park.brief["floor"]
    run = run_quietly(true, np.arange(FUTURE[-1] + 1))
    if any(run[name].min() < fewest for name, fewest in FEWEST.items()):
        return "a species nearly dies out"
    if min(park.brief["studies"]["lions"]["y"]) <= 0:
        return "a count of lions is not positive"
    if lowest_herd(true, LEAST_QUOTA) < floor:
        return "no quota is safe"
    quotas = (0, safe_quota(true, floor))  # the most timid advice, and the best

    def misses(model: kl.Model, forecast: str = "your model") -> np.ndarray:
        return np.array(
            [scores(future(park, model.with_params(quota=q)))[forecast] for q in quotas]
        )

    no_change = misses(true, "no change")
    if (no_change < MARGIN * misses(true)).any():
        return "even the truth does not beat no change"
    studies = best_studies(park)
    best, least = fit_form(park, park.truth["twist"], studies)
    to_beat = MARGIN * misses(best)
    if (no_change < to_beat).any():
        return "the true form does not beat no change"
    if (misses(fit_form(park, None, studies)[0]) < to_beat).any():
        return "the true form does not beat the form with no twist"
    for rumour in park.truth["rumours"]:
        is_false = rumour != park.truth["twist"]
        if is_false and fit_form(park, rumour, studies)[1] < least + LEAST_LEAD:
            return "a false rumour fits nearly as well"
    return ""


def fair_park(seed: str, level: int) -> Park:
    """The first fair park from a seed, of those whose level does not give away the twist."""
    for attempt in count():
        park = make_park(f"{seed}/{attempt}", level)
        levels = [TWISTS[name]["level"] for name in park.truth["rumours"]]
        if levels.count(TWISTS[park.truth["twist"]]["level"]) > 1 and not flaw(park):
            break
    return park
