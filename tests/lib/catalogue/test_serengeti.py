"""The Serengeti models are the paper's, and have the properties that chapter 16 derives."""

from itertools import product

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import simpson

import kruger_lib as kl
from kruger_lib.catalogue.serengeti import serengeti

FULL, REDUCED = serengeti(), serengeti("reduced")
GRAZERS = ["wildebeest", "zebra", "gazelle"]
TIMES = np.linspace(0, 14, 57)


def alike(model):
    """The six-species model with every grazer given the reduced model's values."""
    values = {**REDUCED.params, "lambda": REDUCED.params["gamma"] + 0.2, "mu": 0.2}
    pooled = {f"{key}_{i}": value for key, value in values.items() for i in range(3)}
    return model.with_params(**{key: pooled[key] for key in pooled if key in model.params})


def test_the_reduced_model_is_equations_7_to_10():
    G, H, L, C = sp.symbols("grass herbivore lion crocodile")
    p = {name: sp.Symbol(name) for name in REDUCED.params}
    rates = {
        G: G * (p["k_0"] * sp.cos(p["theta"] * kl.t) - p["alpha"] * H),
        H: H * (p["eta"] * G + p["gamma"] - p["omega"] * L - p["beta"] * C),
        L: L * (-p["phi"] + p["v"] * H),
        C: C * (-p["epsilon"] + p["delta"] * H),
    }
    assert kl.Model(rates, REDUCED.params, REDUCED.start) == REDUCED
    assert (len(FULL.params), len(REDUCED.params)) == (28, 11)


@given(st.lists(st.floats(10, 1500), min_size=3, max_size=3))
def test_the_models_agree_when_the_grazers_are_alike(herds):
    six = kl.simulate(alike(FULL).with_start(**dict(zip(GRAZERS, herds, strict=True))), TIMES)
    four = kl.simulate(REDUCED.with_start(herbivore=sum(herds)), TIMES)
    six["herbivore"] = six[GRAZERS].sum(axis=1)
    assert np.allclose(six[four.columns], four, rtol=0, atol=1e-3)


def test_as_printed_zebra_give_birth_to_gazelles_and_the_reduction_fails():
    printed = serengeti(printed=True)
    assert kl.simulate(printed.with_start(gazelle=0), [1])["gazelle"].item() > 50
    assert kl.simulate(FULL.with_start(gazelle=0), [1])["gazelle"].item() == 0
    total = kl.simulate(alike(printed), [5])[GRAZERS].sum(axis=1).item()
    assert total < kl.simulate(REDUCED, [5])["herbivore"].item() - 100


def test_frozen_rain_has_twenty_equilibria_and_the_search_finds_the_feasible_ones():
    frozen = FULL.replace_term("grass", sp.cos(sp.Symbol("theta") * kl.t), 1, k_0=0.1)
    species = sp.symbols(frozen.species)
    per_head = [sp.expand(frozen.rates[s.name].subs(frozen.params) / s) for s in species]
    slopes, rest = (np.array(m, dtype=float) for m in sp.linear_eq_to_matrix(per_head, species))
    states = []
    for present in map(np.array, product([False, True], repeat=6)):
        matrix = np.where(present[:, None], slopes, np.eye(6))
        if np.linalg.matrix_rank(matrix) == 6:
            states.append(present * np.linalg.solve(matrix, present * rest[:, 0]))
    feasible = [state for state in states if (state >= 0).all()]
    found = [each.state.to_numpy() for each in kl.equilibria(frozen)]
    assert (len(states), len(feasible), len(found)) == (20, 8, 8)
    assert all(any(np.allclose(state, other) for other in found) for state in feasible)


@given(st.floats(0.15, 0.45), st.floats(0.04, 0.12))
def test_one_predator_gains_on_the_other_at_a_constant_rate(phi, epsilon):
    run = kl.simulate(REDUCED.with_params(phi=phi, epsilon=epsilon), TIMES)
    v, delta = REDUCED.params["v"], REDUCED.params["delta"]
    lead = delta * np.log(run["lion"]) - v * np.log(run["crocodile"])
    assert np.allclose(lead - lead[0], (v * epsilon - delta * phi) * TIMES, rtol=0, atol=1e-10)


@pytest.mark.parametrize("k_0", [0, 3, 6])
def test_over_a_year_grass_only_loses_what_is_grazed(k_0):
    run = kl.simulate(REDUCED.with_params(k_0=k_0), np.linspace(0, 1, 101))
    grazed = REDUCED.params["alpha"] * simpson(run["herbivore"], x=run.index)
    assert np.log(run["grass"][1] / run["grass"][0]) == pytest.approx(-grazed, abs=1e-6)


@pytest.mark.parametrize("model", [FULL, REDUCED])
def test_everything_has_a_label_or_a_letter(model):
    assert set(model.labels) == set(model.params)
    assert set(model.notation) == set(model.species)


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(ValueError, match="full, reduced"):
        serengeti("four")
