"""The page's solver against every row of the table of cases, and against `simulate`."""

import os
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kruger_lib as kl
from kruger_engine.solver.simulation import solve as solve_in_python
from tests.engine.solver import nested
from tests.engine.solver.cases import ANIMAL, ONLY_NOISE, RELAY, cases_for, until
from tests.engine.solver.generated import variants

pytestmark = pytest.mark.browser

SOLVE = """([text, times]) => {
    try {
        const model = kruger.parseModel(text);
        const [params, start] = [[...model.params.values()], [...model.start.values()]];
        const run = kruger.simulate(kruger.compile(model), params, start, times);
        return {...run, extinctions: Object.fromEntries(run.extinctions)};
    } catch (error) {
        if (error instanceof kruger.SimulationError) return {message: error.message};
        throw error;
    }
}"""


LORENZ = """x' = 10(y - x); y' = x(28 - z) - y; z' = x y - 8z/3
x(0) = 1; y(0) = 1; z(0) = 1
signed: x, y"""


def solve(page, model, times):
    """Run a model on the page. Gives its `states` and `extinctions`, or else a `message`."""
    return page.evaluate(SOLVE, [model.to_text(), list(map(float, times))])


def check(answer, model, states, extinctions):
    assert "message" not in answer, answer["message"]
    found = np.array(answer["states"])
    assert found == pytest.approx(states, abs=ANIMAL)
    assert (found[:, [name not in model.signed for name in model.species]] >= 0).all()
    assert answer["extinctions"] == pytest.approx(extinctions, abs=1e-3)


def check_against_simulate(answer, model, times):
    run = solve_in_python(model, times)
    check(answer, model, run.states, run.extinctions)


@pytest.mark.parametrize("case", cases_for("page"))
def test_page(bare_page, case):
    answer = solve(bare_page, case.model, case.times)
    check(answer, case.model, case.values, case.extinctions)
    found = [bool(re.search(case.caution or "^$", warning)) for warning in answer["warnings"]]
    assert found == [True] * bool(case.caution and "page" not in case.exact), answer["warnings"]
    if case.relative:
        assert np.array(answer["states"]) == pytest.approx(case.values, rel=case.relative, abs=0)
    if "simulate" in case.solvers:
        check_against_simulate(answer, case.model, case.times)


@pytest.mark.parametrize("case", cases_for("page", refusals=True))
def test_page_refuses(bare_page, case):
    answer = solve(bare_page, case.model, case.times)
    assert re.search(case.refusal, answer["message"])
    if case.same_words and "simulate" in case.solvers:
        with pytest.raises(kl.SimulationError) as error:
            kl.simulate(case.model, case.times)
        assert answer == {"message": str(error.value)}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8, 16))
def test_a_generated_model(bare_page, seed):
    for name, example in variants(seed).items():
        answer = solve(bare_page, example.model, example.times)
        assert answer.get("warnings") == [], (name, answer.get("message"))
        assert example.error(answer["states"]) <= ANIMAL, name


@pytest.mark.parametrize("seed", range(8, int(os.environ.get("KRUGER_SEEDS", 24))))
def test_generated_switches_in_switches(bare_page, seed):
    model, times, expected = nested.generate(seed)
    check(solve(bare_page, model, times), model, expected, {})


@pytest.mark.parametrize("text", ONLY_NOISE)
def test_a_species_with_no_digits_is_not_chaos(bare_page, text):
    assert bare_page.evaluate(SOLVE, [text, [100, 200, 300]])["warnings"] == []


@pytest.mark.parametrize(
    ("text", "end", "words"),
    [
        ("x' = 1/(2 - t); x(0) = 1\nsigned: x", 5, "blows up near t = 2:"),
        ("x' = tan(t); x(0) = 1", 5, "blows up near"),
        ("x' = x*(t - 500)/50; x(0) = 1", 1000, "too low to keep any digits"),
        ("x' = x*(t - 180)/30; x(0) = 1", 360, "too low to keep any digits"),
        ("x' = 1 + [mod(x, 1) < 0.5]; x(0) = 0", 1e7, "switches back and forth"),
        (LORENZ, 60, r"From about t = [23]\d this run depends on rounding"),
    ],
)
def test_the_page_says_when_it_cannot_be_right(bare_page, text, end, words):
    answer = bare_page.evaluate(SOLVE, [text, np.linspace(0, end, 61).tolist()])
    assert re.search(words, answer.get("message") or " ".join(answer["warnings"]))


@pytest.mark.slow
def test_crowded_switches_agree_with_simulate(bare_page):
    check_against_simulate(solve(bare_page, RELAY, until(60)), RELAY, until(60))


@pytest.mark.slow
@given(st.floats(0, 0.4), st.floats(0, 0.3), st.floats(0, 2), st.floats(0, 1))
def test_cropping_at_any_settings(bare_page, crop, nomads, m, lions):
    model = kl.stage("cropping").with_params(crop=crop, nomads=round(nomads, 6), m=m)
    model, times = model.with_start(lion=round(lions, 3)), np.linspace(0, 22, 23)
    check_against_simulate(solve(bare_page, model, times), model, times)
