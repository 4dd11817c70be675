"""A model is read from text and written as text, and the two agree."""

import pickle
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_engine.model import TextError, formula_text, parse_formula
from kruger_engine.model.text import symbolic
from kruger_engine.model.text.vocabulary import CALLS
from tests.engine.model.text.random_text import damaged, formulas, value_at
from tests.engine.model.text.text_cases import FORMULAS, MISTAKES, READINGS, VALUES, unmarked
from tests.engine.solver.cases import CASES

x, y, a, e, t = sp.symbols("x y a e t")
CLASSICS = ("lotka-volterra", "verhulst-pearl", "gompertz", "ivlev", "holling-leslie")
SHELVES = {kl.stage: kl.STAGES, kl.predator_prey: CLASSICS, kl.serengeti: ("full", "reduced")}
GUIDE = Path(__file__).parents[4] / "chapters/model-text.md"


def again(model):
    return kl.Model.from_text(model.to_text())


@pytest.mark.parametrize(("text", "value"), FORMULAS.items())
def test_formula(text, value):
    assert value_at(parse_formula(text), VALUES) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("case", READINGS, ids=lambda case: case.text[:30])
def test_reading(case):
    model = kl.Model.from_text(case.text)
    point = {**model.params, **model.start, "t": 2.5}
    assert {s: value_at(r, point) for s, r in model.rates.items()} == pytest.approx(case.rates)
    assert list(model.params.items()) == list(case.params.items())
    for name, value in case.others.items():
        assert type(value)(getattr(model, name)) == value
    assert again(model) == model


@pytest.mark.parametrize(("marked", "reason"), MISTAKES, ids=lambda text: text[:30])
def test_mistake(marked, reason):
    text, place = unmarked(marked)
    with pytest.raises(ValueError, match=rf"^Line \d+, column \d+: .*{reason}") as caught:
        kl.Model.from_text(text)
    assert place in (None, (caught.value.line, caught.value.column))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize("printed", [False, True])
@pytest.mark.parametrize(("shelf", "name"), [(s, n) for s in SHELVES for n in SHELVES[s]])
def test_the_catalogue_comes_back_exactly(shelf, name, printed):
    model = shelf(name, printed=printed)
    back = again(model)
    assert (back.rates, back.start, back.notation) == (model.rates, model.start, model.notation)
    assert list(back.params.items()) == list(model.params.items())
    assert back.labels == {name: model.labels[name] for name in model.params}


@pytest.mark.slow
def test_the_solvers_cases_come_back():
    assert [case.name for case in CASES if again(case.model) != case.model] == []


def test_text_reads_as_it_is_taught():
    wildebeest, lion, zebra = kl.stage("cropping").to_text().splitlines()[:3]
    assert "*exp(-(mod(t, 1) - mu)^2/(2*sigma^2))/(sigma*sqrt(2*pi)) - a_x" in wildebeest
    assert lion.endswith("- delta*lion - crop*[t_on <= t < t_off] + nomads*[lion < y_low]")
    assert zebra == "zebra' = r_z*zebra*(1 - zebra/K_z) - a_z*lion*zebra + b_z*wildebeest*zebra"
    assert [formula_text(f) for f in (x / 0.3, 3e7 * x, t + 1)] == ["x/0.3", "3e7*x", "t + 1"]


@pytest.mark.parametrize(
    "rate",
    [
        e**x + sp.exp(x) + 2.5e-7 * x,
        x ** (-a) + (-x) ** 3 + (x**a) ** y + 2.0**x - x ** sp.Rational(-3, 2),
        sp.erfc(x) + sp.sec(x) + sp.frac(t) + sp.sinc(x) + sp.GoldenRatio + sp.E,
        sp.Heaviside(x - 1, 0) + sp.Heaviside(x - 1, 1) + sp.Heaviside(x - 1, 0.2),
        sp.Piecewise((x, sp.Xor(x > 1, t > 1)), (2, sp.Eq(x, 1) | (t > 3) & (y < 2))),
        sp.Piecewise(*[(float(i % 7), t < i) for i in range(1, 30)], (0, True)),
        sp.Max(x, 1) * sp.Mod(t - a, 1) / sp.Abs(y) + sp.ceiling(t) + sp.atan2(x, y),
        1e-300 * x + 0.1 + 1e22 * y + sp.Rational(1, 3) * a,
    ],
    ids=str,
)
def test_sympy_forms_come_back(rate):
    params = {s.name: 0.5 for s in rate.free_symbols - {x, t}}
    model = kl.Model({x: rate}, params, {"x": 1})
    assert again(model) == model


@pytest.mark.parametrize("name", ["pi", "min", "time", "signed", "e", "2", "a`b", "a b'); #", "鹿"])
def test_any_name_comes_back(name):
    odd = sp.Symbol(name)
    as_species = kl.Model({odd: -(odd**2)}, start={name: 1}, signed=[name], notation={name: r"\xi"})
    as_param = kl.Model({x: odd * x}, {name: 2}, {"x": 1}, labels={name: "two\nlines = 3"})
    assert again(as_species) == as_species and again(as_species).notation == as_species.notation
    assert again(as_param) == as_param and again(as_param).labels == {name: "two lines = 3"}


def test_drivers_and_units_come_back():
    rain = kl.driver(pd.Series(np.random.default_rng(0).normal(size=2000), np.arange(2000) / 12))
    rate = rain * sp.Symbol("table_1") - rain.subs(t, t - a) + kl.driver({0: 1})
    units = {"time": "days", "population": "# per `dish`"}
    model = kl.Model({x: rate}, {"table_1": 2, "a": 1}, {"x": -1}, signed=["x"], units=units)
    assert again(model) == model
    assert model.to_text().count("driver(") == 2


@pytest.mark.parametrize(
    ("rates", "reason"),
    [
        ({x: sp.gamma(x)}, "no way to write gamma"),
        ({"two\nlines": 1}, "cannot be written"),
        ({f"x{i}": 1 for i in range(101)}, "limit is 100"),
    ],
)
def test_what_text_cannot_hold_is_refused(rates, reason):
    model = kl.Model(rates, start=dict.fromkeys(rates, 1))
    with pytest.raises(NotImplementedError, match=reason):
        model.to_text()


@pytest.mark.slow
def test_random_formulas_agree_with_sympy_and_come_back():
    for text, expr, point in formulas(120):
        expected = pytest.approx(value_at(expr, point), rel=1e-9, abs=1e-12)
        assert value_at(parse_formula(text), point) == expected, text
        assert value_at(parse_formula(formula_text(expr)), point) == expected, expr


@pytest.mark.slow
def test_damaged_text_gives_a_model_or_a_placed_error():
    read = 0
    for text in damaged(400):
        try:
            model = kl.Model.from_text(text)
        except TextError as error:
            assert error.column <= len(text.split("\n")[error.line - 1]) + 1, text
        else:
            read += 1
            assert again(model).params == model.params, text
    assert 40 < read < 360


def test_sympy_is_stopped_if_it_would_never_finish(monkeypatch):
    monkeypatch.setattr(symbolic, "_TIME_LIMIT", 0.1)
    with pytest.raises(ValueError, match="too intricate"):
        parse_formula("tanh(" * 19 + "x" + ")" * 19)
    assert sys.gettrace() is None


def test_dividing_by_a_switch_is_a_placed_error():
    with pytest.raises(TextError, match="column 1: .*division by zero"):
        parse_formula("x/[t < 1]")


def test_the_guide_is_true():
    guide = GUIDE.read_text(encoding="utf-8")
    examples = re.findall(r"```text\n(.*?)```", guide, re.DOTALL)
    assert len([kl.Model.from_text(example) for example in examples]) >= 3
    assert [name for name in CALLS if not re.search(rf"`{name}[`(]", guide)] == []
