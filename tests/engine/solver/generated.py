"""Small random models, each with a solution that owes nothing to kruger_lib's solvers.

``generate(seed)`` gives a model, times and the expected populations. `RELATIONS` each rewrite it in
a way that must not change the answer. `nested.py` draws a second family. For a long search:
``python -m tests.engine.solver.generated 0 500``

Every term is a function of time, the populations and a `kit`, so one formula serves both SymPy and
plain floats. The reference is SciPy's DOP853, restarted at each date and event.
"""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd
import sympy as sp
from scipy.integrate import solve_ivp

import kruger_lib as kl
from kruger_engine.solver import budget
from kruger_engine.solver.ensemble.ensembles import solve_many
from kruger_engine.solver.ensemble.refining import FEW
from kruger_engine.solver.simulation import solve
from tests.engine.solver import nested

END, ANIMAL = 10.0, 1e-3
SYMBOLS = sp.symbols("x y z")
SYMBOLIC = SimpleNamespace(
    exp=sp.exp,
    sin=sp.sin,
    between=lambda a, b: sp.Piecewise((1, (kl.t >= a) & (kl.t < b)), (0, True)),
    table=lambda values: kl.driver(pd.Series(values)),
)
PATIENCE = 15  # so that a few copies stay in a batch for as long as a hundred would
MOST_EVENTS = 200  # a model that chatters more takes the reference too long, and is drawn again


def numeric(now):
    """The kit for floats, with every switch in time as it stands at `now`."""
    return SimpleNamespace(
        exp=math.exp,
        sin=math.sin,
        between=lambda a, b: float(a <= now < b),
        table=lambda values: values[int(now)],
    )


@dataclass
class Plan:
    """A model as data. `switch` adds a flow to one species while another is below a level."""

    start: list[float]
    terms: list[tuple[int, Callable]] = field(default_factory=list)
    dates: set[float] = field(default_factory=set)
    switch: tuple[int, float, int, float] | None = None  # watched, level, target, flow
    drained: int | None = None  # the one species that can reach zero

    def rates(self, t, u, kit):
        result = [0] * len(u)
        for i, term in self.terms:
            result[i] += term(t, u, kit)
        return result


def draw(generator):
    def size(low, high):
        return float(f"{math.exp(generator.uniform(math.log(low), math.log(high))):.3g}")

    count = int(generator.integers(2, 4))
    plan = Plan([size(0.1, 10) for _ in range(count)])
    for i in range(count):
        plan.terms.append((i, _own(generator, size, i, plan)))
        if i:
            plan.terms += _link(generator, size, int(generator.integers(i)), i)
    if generator.random() < 0.3:
        plan.start[-1] = 0.0
    if generator.random() < 0.5:
        watched, target = generator.integers(count, size=2).tolist()
        plan.switch = watched, size(0.01, 5), target, size(0.05, 3)
    if generator.random() < 0.4 and plan.start[i := int(generator.integers(count))]:
        quota, begin, end = size(0.1, 5), size(0.2, 4), size(4.5, 9)
        plan.terms.append((i, lambda t, u, kit: -quota * kit.between(begin, end)))
        plan.drained, plan.dates = i, plan.dates | {begin, end}
    return plan


def _own(generator, size, i, plan):
    """Births, deaths and crowding. Some deaths are quick enough for troughs of 1e-40."""
    r, capacity, deaths = size(0.3, 3), size(2, 20), size(0.1, 10) * bool(i)
    centre, width, rain = size(1, 9), size(1e-4, 0.1), generator.uniform(0, 2, 10).round(2).tolist()
    seasons = [
        (lambda t, kit: 1, []),
        (lambda t, kit: 1 + kit.sin(6.25 * t), []),
        (lambda t, kit: kit.table(rain), range(10)),
        (lambda t, kit: 1 + kit.between(centre, centre + width) / width, [centre, centre + width]),
        (
            lambda t, kit: 1 + kit.exp(-(((t - centre) / width) ** 2)) / width,
            [centre + k * width for k in (-7, 0, 7)],
        ),
    ]
    season, dates = seasons[generator.choice(5, p=[0.52, 0.12, 0.12, 0.12, 0.12])]
    plan.dates |= set(dates)
    return lambda t, u, kit: u[i] * (r * season(t, kit) - deaths - r * u[i] / capacity)


def _link(generator, size, j, i):
    """Species i eats j, or is made from it."""
    attack, handling, gain = size(0.2, 20), size(0.01, 1), size(0.2, 1)
    flow = [
        lambda u: attack * u[j] * u[i],
        lambda u: attack * u[j] * u[i] / (1 + handling * u[j]),
        lambda u: attack / 10 * u[j],
    ][generator.integers(3)]
    return [(j, lambda t, u, kit: -flow(u)), (i, lambda t, u, kit: gain * flow(u))]


def reference(plan, times):
    """The populations at `times`, or None if the switch chatters."""
    watched, level, target, flow = plan.switch or (0, -1.0, 0, 0.0)
    t, u, legs, drained = 0.0, np.array(plan.start), [], plan.drained
    mode, gone = "below" if u[watched] < level else "above", False

    def free(t, u, mode):
        result = plan.rates(t, u.tolist(), kit)
        result[target] += flow * (mode == "below")
        if mode == "held":
            result[watched] = 0
        return result

    def rates(t, u):
        result = free(t, u, mode)
        return [0 if gone and i == drained else rate for i, rate in enumerate(result)]

    def on_threshold():
        above, below = (free(t, u, side)[watched] for side in ("above", "below"))
        return "above" if above > 0 else "held" if below > 0 else "below"

    for stop in sorted({date for date in plan.dates if 0 < date < END} | {END}):
        kit = numeric((t + stop) / 2)
        mode = on_threshold() if mode == "held" else mode
        gone = gone and free(t, u, mode)[drained] <= 0
        while t < stop:
            exits = {  # each is the function that falls through zero, by what follows
                "above": {"threshold": lambda t, u: u[watched] - level},
                "below": {"threshold": lambda t, u: level - u[watched]},
                "held": {
                    "above": lambda t, u: -free(t, u, "above")[watched],
                    "below": lambda t, u: free(t, u, "below")[watched],
                },
            }[mode]
            if gone:
                exits["revived"] = lambda t, u, mode=mode: 1e-300 - free(t, u, mode)[drained]
            elif drained is not None:
                exits["gone"] = lambda t, u: u[drained] + 1e-300
            for event in exits.values():
                event.terminal, event.direction = True, -1
            absolute = [1e-16 if i == drained and u[i] < 1e-9 else 1e-200 for i in range(len(u))]
            leg = solve_ivp(
                *(rates, (t, stop), u, "DOP853"),
                events=list(exits.values()),
                dense_output=True,
                rtol=1e-11,
                atol=np.where(u == 0, 1e-30, absolute),
                first_step=min(1e-7, stop - t),
                max_step=0.05,
            )
            legs.append(leg)
            if not leg.success or len(legs) > MOST_EVENTS:
                return None
            t, u = leg.t[-1], leg.y[:, -1].copy()
            for name in (name for name, hits in zip(exits, leg.t_events, strict=True) if len(hits)):
                if name == "threshold":
                    u[watched] = level
                    mode = on_threshold()
                elif name in ("gone", "revived"):
                    u[drained], gone = 0, name == "gone"
                else:
                    mode = name
                gone = gone and free(t, u, mode)[drained] <= 1e-300 or name == "gone"
    return np.array([next(leg for leg in legs if leg.t[-1] >= t).sol(t) for t in times]).clip(0)


class Example(NamedTuple):
    """A model's run at `times`, passed through `read`, must give `expected`."""

    model: kl.Model
    times: np.ndarray
    expected: np.ndarray
    read: Callable[[np.ndarray], np.ndarray] = np.asarray

    def error(self, states):
        return float(np.abs(self.read(np.asarray(states)) - self.expected).max())


def generate(seed):
    generator, times = np.random.default_rng(seed), np.linspace(0, END, 21)
    while (expected := reference(plan := draw(generator), times)) is None:
        pass
    species = SYMBOLS[: len(plan.start)]
    rates = plan.rates(kl.t, species, SYMBOLIC)
    if plan.switch:
        watched, level, target, flow = plan.switch
        rates[target] += sp.Piecewise((flow, species[watched] < level), (0, True))
    rates, start = (dict(zip(species, part, strict=True)) for part in (rates, plan.start))
    return Example(kl.Model(rates, start=start), times, expected)


def in_other_units(example, generator):
    model, pace = example.model, 10.0 ** generator.integers(-3, 6)
    factors = 10.0 ** generator.integers(-15, 7, len(model.species))
    scaled = dict(zip(model.species, factors.tolist(), strict=True))
    old = {sp.Symbol(name): sp.Symbol(name) / factor for name, factor in scaled.items()}
    old[kl.t] = kl.t / pace
    rates = {name: model.rates[name].xreplace(old) * k / pace for name, k in scaled.items()}
    start = {name: model.start[name] * factor for name, factor in scaled.items()}
    changed = kl.Model(rates, start=start)
    return Example(changed, example.times * pace, example.expected, lambda run: run / factors)


def reordered(example, generator):
    rates, start = dict(reversed(example.model.rates.items())), example.model.start
    model = kl.Model(rates, start=start, signed=example.model.signed)
    return example._replace(model=model, expected=example.expected[:, ::-1])


def in_two_patches(example, generator):
    """Each patch lives at the old density, animals mix freely, and other species meet both."""
    model, i = example.model, int(generator.integers(len(example.model.species)))
    name, twin = model.species[i], sp.Symbol("twin")
    whole = sp.Symbol(name)
    rates = {key: rate.xreplace({whole: whole + twin}) for key, rate in model.rates.items()}
    for here, there in ((whole, twin), (twin, whole)):
        rates[here.name] = model.rates[name].xreplace({whole: 2 * here}) / 2 + 20 * (there - here)
    start = {**model.start, **dict.fromkeys([name, twin.name], model.start[name] / 2)}
    joining = np.vstack([np.eye(len(model.species)), np.eye(len(model.species))[i]])
    return example._replace(model=kl.Model(rates, start=start), read=lambda run: run @ joining)


def at_other_times(example, generator):
    """A few of the times in any order, among many or no others."""
    rows = generator.permutation(len(example.times))[:3]
    others = generator.uniform(0, END, generator.choice([0, 1000]))
    times = np.append(example.times[rows], others)
    return Example(example.model, times, example.expected[rows], lambda run: run[:3])


RELATIONS = (in_other_units, reordered, in_two_patches, at_other_times)


def variants(seed):
    """The generated example and each relation's version of it, by name."""
    example, generator = generate(seed), np.random.default_rng([seed, 1])
    return {"as generated": example} | {f.__name__: f(example, generator) for f in RELATIONS}


def nested_variants(seed):
    """The same for a model with switches inside switches, whose thresholds must stay exact."""
    example = Example(*nested.generate(seed))
    return {"as generated": example, "reordered": reordered(example, None)}


def faults(seed, variants=variants):
    """What `simulate` and `ensemble` get wrong about one seed, without saying so or by refusing."""
    for name, example in variants(seed).items():
        try:
            run = solve(example.model, example.times)
        except kl.SimulationError as error:
            yield f"seed {seed}, {name}: {error}"
            continue
        if not (error := example.error(run.states)) <= ANIMAL:
            yield f"seed {seed}, {name}: simulate is {error:.2g} off. {run.cautions}"
        if name in ("as generated", "in_other_units"):
            copies = pd.DataFrame([dict(example.model.start)] * (FEW + 1))
            with patch.object(budget, "PATIENCE", PATIENCE):
                states = solve_many(example.model, copies, example.times).states[0]
            if not (error := example.error(states)) <= 5 * ANIMAL:
                yield f"seed {seed}, {name}: ensemble is {error:.2g} off."


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        found = [*faults(seed), *faults(seed, nested_variants)]
        print(*found, f"seed {seed} done", sep="\n", flush=True)
