"""The page's equilibria against `kl.equilibria`, and its eigenvalues against NumPy's."""

import numpy as np
import pytest

import kruger_lib as kl
from tests.engine.analysis.cases import CASES
from tests.engine.explorer.test_page_solver import LORENZ

pytestmark = pytest.mark.browser

FIND = """([text, search]) => {
    const model = kruger.parseModel(text);
    const [params, start] = [[...model.params.values()], [...model.start.values()]];
    const found = kruger[search](kruger.compile(model), params, start);
    return found.map(each => ({...each, meaning: kruger.meaning(each.kind)}));
}"""
SIS = "S' = -f; I' = f; f = 0.0003 S I - 0.1 I; S(0) = 999; I(0) = 1"
TEXTS = {
    **{name: kl.stage(name).to_text() for name in kl.STAGES[:4]},
    **{
        name: kl.predator_prey(name).to_text()
        for name in ("lotka-volterra", "gompertz", "ivlev", "holling-leslie")
    },
    "Lorenz": LORENZ,
    "a conserved total": SIS,
    "a low power": "x' = 0.8x(1 - (x/50)^0.02); x(0) = 1",
    "an Allee effect": "x' = x(1 - x/10)(x/2 - 1); x(0) = 1",
    "a double root": "x' = x(1 - x/10) - 2.5; x(0) = 1",
    "a very slow model": "x' = 1e-9x(1 - x/10); x(0) = 1",
    "growth that fades": "x' = x exp(-x); x(0) = 1",
    "equal stages": "a' = 1 - a; b' = a - b; c' = b - c; a(0) = 1; b(0) = 1; c(0) = 1",
    "a threshold": "x' = x(1 - x/10) - x y; y' = 0.1x y - 0.5y - 0.2[y > 0.1]; x(0) = 1; y(0) = 1",
    "rounding": "x' = x(1 - x/10) - 0.65 floor(x); x(0) = 9",
}


def as_complex(values):
    return [complex(each["re"], each["im"]) for each in values]


@pytest.mark.parametrize("name", TEXTS)
def test_equilibria_are_pythons(bare_page, name):
    found = bare_page.evaluate(FIND, [TEXTS[name], "findEquilibria"])
    expected = kl.equilibria(kl.Model.from_text(TEXTS[name]))
    found.sort(key=lambda each: np.round(each["state"], 4).tolist())
    expected.sort(key=lambda each: each.state.round(4).tolist())
    assert [each["kind"] for each in found] == [each.kind for each in expected]
    for mine, theirs in zip(found, expected, strict=True):
        assert mine["meaning"]
        assert mine["state"] == pytest.approx(theirs.state.tolist(), rel=1e-5)
        if np.isfinite(theirs.eigenvalues).all():
            assert as_complex(mine["eigenvalues"]) == pytest.approx(theirs.eigenvalues, abs=1e-5)


def test_coexistence_keeps_the_starts_total(bare_page):
    (found,) = bare_page.evaluate(FIND, [SIS, "coexistence"])
    assert found["state"] == pytest.approx([1000 / 3, 2000 / 3])


@pytest.mark.parametrize("name", CASES)
def test_the_first_equilibria(bare_page, name):
    text, expected = CASES[name]
    first = bare_page.evaluate(FIND, [text, "coexistence"])[: len(expected)]
    found = [(each["kind"], *each["state"]) for each in first]
    assert found == [pytest.approx(each, abs=1e-6) for each in expected]


def test_eigenvalues_of_random_matrices(bare_page):
    chance = np.random.default_rng(0)
    matrices = [np.roll(np.eye(n), 1, axis=0) for n in (2, 3, 4, 7)]  # these defeat a plain shift
    for n in chance.integers(1, 9, 80):
        units = 10.0 ** chance.integers(-8, 9, n)
        slopes = chance.normal(size=(n, n)) * (chance.random((n, n)) < 0.7)
        matrices.append(slopes * units / units[:, None])
    found = bare_page.evaluate(
        "matrices => matrices.map(kruger.eigenvalues)", [m.tolist() for m in matrices]
    )
    for matrix, values in zip(matrices, found, strict=True):
        assert np.poly(as_complex(values)) == pytest.approx(np.poly(matrix), rel=1e-8, abs=1e-9)
        assert [each["re"] for each in values] == sorted((x["re"] for x in values), reverse=True)
