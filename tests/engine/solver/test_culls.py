"""Instant culls, against closed forms and against runs that are stitched together by hand."""

import numpy as np
import pytest
import sympy as sp

import kruger_lib as kl

y = sp.Symbol("lion")
GROWING = kl.Model({y: 0.2 * y}, start={y: 1})
STILL = kl.Model({y: 0}, start={y: 1})


def lions(**plan):
    return {"species": "lion", **plan}


@pytest.mark.parametrize("at", [3, range(1, 10), [7.5, 0.3, np.pi], [0, 10], []])
def test_shares_multiply_exponential_growth(at):
    times = np.linspace(10, 0, 41)
    done = (times[:, None] >= np.atleast_1d(at)).sum(axis=1)
    run = kl.simulate(GROWING, times, culls=lions(at=at, share=0.25))
    assert np.allclose(run["lion"], np.exp(0.2 * times) * 0.75**done, rtol=1e-9)


def test_each_number_costs_its_descendants_too():
    at, numbers = np.array([4, 1, 2.5]), np.array([0.5, 0.1, 0.3])
    run = kl.simulate(GROWING, [6], culls={"species": y, "at": at, "number": numbers})
    assert run["lion"].item() == pytest.approx(np.exp(1.2) - numbers @ np.exp(0.2 * (6 - at)))
    assert run.attrs == {"extinctions": {}, "culled": {"lion": pytest.approx(0.9)}}


@pytest.mark.parametrize("at", [0, 0.3, 0.1 + 0.2, 0.7 - 0.4, 5])
def test_the_time_of_a_cull_shows_the_survivors(at):
    cull, shown = lions(at=at, number=0.25), round(at, 1)
    assert kl.simulate(STILL, [shown], culls=cull)["lion"].item() == 0.75
    assert kl.simulate(STILL, [shown, 9], culls=cull)["lion"].tolist() == [0.75, 0.75]
    if at:
        assert kl.simulate(STILL, [at - 1e-9, 9], culls=cull)["lion"].tolist() == [1, 0.75]
        assert kl.simulate(STILL, [at - 1e-9], culls=cull)["lion"].item() == 1


def test_culls_at_one_time_keep_their_order():
    plans = [lions(at=1, share=0.5), lions(at=1, number=0.25)]
    assert kl.simulate(STILL, [1], culls=plans)["lion"].item() == 0.25
    assert kl.simulate(STILL, [1], culls=plans[::-1])["lion"].item() == 0.375


@pytest.mark.parametrize("at", [0.8, 2.37, 4, 12, 15.5])  # in a pulse, on switches, near a slide
@pytest.mark.parametrize("species", ["lion", "zebra"])
def test_seasons_and_switches_keep_their_dates(at, species):
    model, later = kl.stage("cropping"), np.linspace(0, 6, 13)
    state = kl.simulate(model, [at]).iloc[0].to_dict()
    state[species] *= 0.8
    shifted = {name: rate.subs(kl.t, kl.t + at) for name, rate in model.rates.items()}
    expected = kl.simulate(kl.Model(shifted, model.params, state), later)
    run = kl.simulate(model, at + later, culls={"species": species, "at": at, "share": 0.2})
    assert np.allclose(run, expected, rtol=0, atol=1e-4)


def test_a_cull_knocks_a_population_off_its_threshold():
    held = kl.Model({y: sp.Piecewise((0.1, y < 1), (-0.1, True))}, start={y: 1.1})
    run = kl.simulate(held, [1.5, 2, 4, 9], culls=lions(at=2, share=0.5))
    assert np.allclose(run["lion"], [1, 0.5, 0.7, 1], atol=1e-6)


def test_taking_nothing_changes_nothing():
    model, times = kl.stage("cropping"), np.arange(23)
    run = kl.simulate(model, times, culls=lions(at=times, number=0))
    assert np.allclose(run, kl.simulate(model, times), rtol=0, atol=1e-4)


@pytest.mark.slow
def test_thousands_of_small_culls_act_as_a_death_rate():
    at = np.arange(1, 8001) / 8000
    run = kl.simulate(GROWING, [1], culls=lions(at=at, share=-np.expm1(-0.2 / 8000)))
    assert run["lion"].item() == pytest.approx(1)


@pytest.mark.parametrize("name", ["logistic", "calving"])
def test_taking_every_animal_is_an_extinction(name):
    model = kl.stage(name)
    everyone = kl.simulate(model, [3])["lion"].item()
    for size in ({"share": 1}, {"number": everyone}, {"number": round(everyone, 6)}):
        run = kl.simulate(model, [3, 4, 20], culls=lions(at=3, **size))
        assert run["lion"].tolist() == [0, 0, 0]
        assert run.attrs["extinctions"] == {"lion": 3}
        assert run.attrs["culled"]["lion"] == pytest.approx(everyone, abs=1e-5)


def test_arrivals_refill_an_emptied_population():
    fed = kl.Model({y: 0.1}, start={y: 1})
    run = kl.simulate(fed, [2, 5], culls=lions(at=2, share=1))
    assert np.allclose(run["lion"], [0, 0.3]) and run.attrs["extinctions"] == {"lion": 2}


def test_a_share_of_an_absent_species_is_no_extinction():
    run = kl.simulate(GROWING.with_start(lion=0), [2], culls=lions(at=1, share=0.5))
    assert run.attrs == {"extinctions": {}, "culled": {"lion": 0}}


def test_one_animal_too_many_is_refused():
    with pytest.raises(kl.SimulationError, match=r"t = 2 takes 0\.501 .* lion .* only 0\.5 "):
        kl.simulate(STILL, [3], culls=lions(at=[1, 2], number=[0.5, 0.501]))


@pytest.mark.parametrize(
    ("culls", "message"),
    [
        (0.5, "must be a dictionary"),
        ("lion", "must be a dictionary"),
        ([(4, "lion", 0.1)], "must be a dictionary"),
        ({4: 0.1}, "This one has: 4"),
        (lions(at=1), 'either "number" or "share"'),
        (lions(at=1, share=0.1, number=0.1), 'either "number" or "share"'),
        (lions(at=1, share=0.1, every=2), "Unknown part of a cull 'every'"),
        ({"species": "lions", "at": 1, "share": 0.1}, "Did you mean 'lion'"),
        (lions(at=-1, share=0.1), "time of a cull is negative"),
        (lions(at=[1, np.nan], share=0.1), "time of a cull must be a finite number"),
        (lions(at="1", share=0.1), "time of a cull must be a finite number"),
        (lions(at=1, number=-0.1), "number of a cull is negative"),
        (lions(at=1, number=None), "number of a cull must be a finite number"),
        (lions(at=1, share=30), "30% is 0.3"),
        (lions(at=[1, 2, 3], share=[0.1, 0.2]), "one for each time"),
    ],
)
def test_bad_culls_say_what_to_change(culls, message):
    with pytest.raises((TypeError, ValueError), match=message):
        kl.simulate(STILL, [5], culls=culls)
