"""The five classic models: their fixed points against closed forms, and what culls do to them."""

import numpy as np
import pytest
from scipy.integrate import simpson

import kruger_lib as kl

NAMES = ["lotka-volterra", "verhulst-pearl", "gompertz", "ivlev", "holling-leslie"]


def closed_form(name, a=0, b=0, c=0, d=0, g=0, r=0, K=0):
    """The coexistence point, and the trace and determinant of the Jacobian there."""
    if name == "holling-leslie":
        half = (K - b - a * g / r) / 2
        x = half + np.sqrt(half**2 + K * b)
        own = x * (a * g * x / (b + x) ** 2 - r)
        return x, g * x, own - c, c * (a * g * x / (b + x) - own)
    if name == "ivlev":
        x = -np.log(1 - c / d) / b
        y = r * x * (K - x) * d / c
        return x, y, r * (K - 2 * x) - b * y * (1 - c / d), c * b * y * (1 - c / d)
    x = c / d
    if name == "lotka-volterra":
        return x, a / b, 0, a * c
    growth, trace = (r * np.log(K / x), -r) if name == "gompertz" else (r * (K - x), -r * x)
    return x, growth / b, trace, c * growth


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", range(8))
def test_fixed_points_match_closed_forms(name, seed):
    model, rng = kl.predator_prey(name), np.random.default_rng(seed)
    p = {key: value * 2 ** rng.uniform(-1.5, 1.5) for key, value in model.params.items()}
    if name == "ivlev":
        p["d"] = p["c"] * rng.uniform(1.1, 4)
    x, y, trace, determinant = closed_form(name, **p)
    found = kl.equilibria(model.with_params(**p))
    expected = [(0, 0)] + ([(p["K"], 0)] if "K" in p else []) + ([(x, y)] if y > 0 else [])
    assert len(found) == len(expected)
    assert np.allclose([each.state for each in found], expected, rtol=1e-8)
    if "K" in p:
        assert found[1].kind == ("saddle" if y > 0 else "stable node")
    if y > 0:
        assert np.allclose(np.poly(found[-1].eigenvalues), [1, -trace, determinant])
        shape = "spiral" if trace**2 < 4 * determinant else "node"
        kind = f"{'stable' if trace < 0 else 'unstable'} {shape}" if trace else "centre"
        assert found[-1].kind == kind


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("lotka-volterra", ["saddle", "centre"]),
        ("verhulst-pearl", ["saddle", "saddle", "stable spiral"]),
        ("gompertz", ["saddle", "saddle", "stable spiral"]),
        ("ivlev", ["saddle", "saddle", "stable spiral"]),
        # The lions' rate divides by the prey, so it has no slope in the empty park.
        ("holling-leslie", ["undecided", "saddle", "unstable spiral"]),
    ],
)
def test_the_illustrative_values_show_all_three_fates(name, kinds):
    assert [each.kind for each in kl.equilibria(kl.predator_prey(name))] == kinds


@pytest.mark.parametrize("name", NAMES)
def test_printed_lions_starve_whatever_their_prey(name):
    printed = kl.predator_prey(name, printed=True)
    if name in NAMES[3:]:
        assert printed == kl.predator_prey(name)
    else:
        exact = 6 / (1 + (6 / 0.4 - 1) * np.exp(0.6 * 5))
        assert kl.simulate(printed, [5])["lion"].item() == pytest.approx(exact)


@pytest.mark.parametrize("name", NAMES[1:4])
def test_one_cull_is_forgotten(name):
    model = kl.predator_prey(name)
    run = kl.simulate(model, [400], culls={"species": "lion", "at": 5, "share": 0.9})
    assert np.allclose(run.iloc[0], closed_form(name, **model.params)[:2], atol=1e-5)


def test_regular_culls_move_the_mean_prey_as_a_death_rate_does():
    times = np.linspace(300, 302, 101)
    culls = {"species": "lion", "at": range(0, 303, 2), "share": 0.4}
    run = kl.simulate(kl.predator_prey("verhulst-pearl"), times, culls=culls)
    h = -np.log(1 - 0.4) / 2
    assert simpson(run["wildebeest"], x=times) / 2 == pytest.approx((0.6 + h) / 0.1)


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'gompertz'"):
        kl.predator_prey("Gompertz")
