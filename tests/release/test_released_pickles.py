"""What a student pickled with a release still opens, and holds the same values."""

import pickle

import pytest
from released_promises import RELEASES, SNAPSHOTS, revive, snapshot, use

import kruger_lib as kl

RESULTS = snapshot("c50f192", "results")
each_release = pytest.mark.parametrize("release", RELEASES)


def unpickle(release, name):
    return pickle.loads((SNAPSHOTS / release / f"{name}.pickle").read_bytes())


@each_release
def test_a_model_opens_is_equal_and_runs(release):
    model, held = unpickle(release, "model"), snapshot(release, "pickles")
    assert isinstance(model, kl.Model)
    assert model == kl.stage("cropping")
    assert (model.notation, model.labels) == (held["notation"], held["labels"])
    run = kl.simulate(model, held["times"])
    for species, values in held["run"].items():
        assert list(run[species]) == pytest.approx(values, rel=1e-5)


@each_release
def test_a_fit_opens_and_its_model_scores_the_same(release):
    fit, held = unpickle(release, "fit"), snapshot(release, "pickles")["fit"]
    assert isinstance(fit, kl.Fit)
    assert fit.model == revive(held["model"])
    assert (dict(fit.params), fit.rmse, fit.converged) == (held["params"], held["rmse"], True)
    assert "K_x" in repr(fit)
    score = kl.rmse(fit.model, kl.kruger_census(), between=(1974, 1987))
    assert score == pytest.approx(held["rmse"], rel=1e-5)


@each_release
def test_an_equilibrium_opens(release):
    rest, held = unpickle(release, "equilibrium"), snapshot(release, "pickles")["equilibrium"]
    assert isinstance(rest, kl.Equilibrium)
    assert (rest.state.to_dict(), rest.kind) == (held["state"], held["kind"])
    assert [[each.real, each.imag] for each in rest.eigenvalues] == held["eigenvalues"]
    assert held["kind"] in repr(rest)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_opens_and_can_be_used_as_before(name):
    held = RESULTS[name] if name == "verdict" else pytest.approx(RESULTS[name], rel=2e-3)
    assert use(unpickle("c50f192", "results")[name]) == held
