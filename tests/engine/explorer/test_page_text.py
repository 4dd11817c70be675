"""The page's reader against the table of cases, against Python's reader, and against SymPy."""

import re

import pytest
import sympy as sp

import kruger_lib as kl
from kruger_engine.model import TextError
from kruger_engine.model.units import _PLURALS
from tests.engine.model.text.random_text import NAMES, damaged, formulas, value_at
from tests.engine.model.text.text_cases import FORMULAS, MISTAKES, READINGS, VALUES, unmarked

pytestmark = pytest.mark.browser

EVALUATE = "([text, values]) => kruger.parseFormula(text).evaluate(new Map(values))"
READ = """([texts, lenient]) => texts.map(text => {
    try {
        const model = kruger.parseModel(text, {lenient});
        const [params, start] = [[...model.params.values()], [...model.start.values()]];
        const at = [kruger.compile(model), params, start, 2.5];
        const result = {rates: kruger.ratesAt(...at), jacobian: kruger.jacobianAt(...at)};
        for (const key of ["params", "start", "labels", "notation"]) result[key] = [...model[key]];
        for (const key of ["species", "signed", "units", "guessed", "unused", "dependsOnTime"]) {
            result[key] = model[key];
        }
        Object.assign(result, {measured: model.measured, summed: model.summed});
        return {...result, typeset: kruger.typeset(model).map(math => math.textContent)};
    } catch (error) {
        if (error instanceof kruger.TextError) return {message: error.message};
        throw error;
    }
})"""


def read(page, text, lenient=False):
    return page.evaluate(READ, [[text], lenient])[0]


def test_formulas(bare_page):
    values = list(VALUES.items())
    found = {text: bare_page.evaluate(EVALUATE, [text, values]) for text in FORMULAS}
    assert found == pytest.approx(FORMULAS, rel=1e-12)


def test_readings(bare_page):
    for case in READINGS:
        model = read(bare_page, case.text)
        assert dict(zip(model["species"], model["rates"], strict=True)) == pytest.approx(case.rates)
        assert list(map(tuple, model["params"])) == list(case.params.items())
        for name, value in case.others.items():
            assert type(value)(model[name]) == value


def test_mistakes_get_pythons_words(bare_page):
    for marked, reason in MISTAKES:
        text, _ = unmarked(marked)
        with pytest.raises(TextError, match=reason) as caught:
            kl.Model.from_text(text)
        assert read(bare_page, text) == {"message": str(caught.value)}


def test_units_are_spelt_as_in_python(bare_page):
    texts = [f"x' = 1; x(0) = 1\ntime: {short}" for short in _PLURALS]
    found = [model["units"]["time"] for model in bare_page.evaluate(READ, [texts, False])]
    assert found == list(_PLURALS.values())


def test_random_formulas_and_their_slopes_agree_with_sympy(bare_page):
    for text, expr, point in formulas(120, seed=1):
        values = [f"{n}{'(0)' * (n in 'xy')} = {point[n]}" for n in NAMES if n != "t"]
        model = read(bare_page, "\n".join([f"x' = {text}", "y' = 0", *values]), lenient=True)
        point["t"] = 2.5
        assert model["rates"][0] == pytest.approx(value_at(expr, point), rel=1e-9, abs=1e-12), text
        for name, slope in zip("xy", model["jacobian"][0], strict=True):
            high, low = (value_at(expr, {**point, name: point[name] + h}) for h in (1e-6, -1e-6))
            assert slope == pytest.approx((high - low) / 2e-6, rel=1e-5, abs=1e-7), text


def test_damaged_text_is_read_alike(bare_page):
    texts = list(damaged(600, seed=1))
    for text, found in zip(texts, bare_page.evaluate(READ, [texts, False]), strict=True):
        try:
            model = kl.Model.from_text(text)
        except TextError as error:
            assert found == {"message": str(error)}, text
            continue
        assert dict(found["start"]) == pytest.approx(dict(model.start)), text
        point = {sp.Symbol(name): v for name, v in [*found["params"], *found["start"], ("t", 2.5)]}
        for rate, value in zip(model.rates.values(), found["rates"], strict=True):
            exact = rate.xreplace({symbol: sp.Float(v) for symbol, v in point.items()})
            if exact.is_real and abs(exact) < 1e300:
                assert value == pytest.approx(float(exact)), text
    assert len(bare_page.evaluate(READ, [texts, True])) == len(texts)  # only TextErrors are caught


def test_a_lenient_reading_guesses_and_says_so(bare_page):
    text = "x' = r x - xy\ny' = -y\nr = 2\nx(0) = 3\nold = driver(0: 1,\n 1: 2)"
    model = read(bare_page, text, lenient=True)
    assert (dict(model["params"]), dict(model["start"])) == ({"r": 2, "xy": 1}, {"x": 3, "y": 1})
    assert [(each["name"], each["kind"]) for each in model["guessed"]] == [
        ("xy", "parameter"),
        ("y", "start"),
    ]
    assert "write x*y" in model["guessed"][0]["message"]
    assert [(each["line"], each["lastLine"]) for each in model["unused"]] == [(5, 6)]
    assert not model["dependsOnTime"]


def test_new_values_change_nothing_else(bare_page):
    text = "x' = a x - b + c  # grows\na = 1/3; b = 2  # kept\nx(0) = (1 +\n 2)\n"
    values = [["a", 3e-13], ["x", 5], ["c", -1], ["b", 20]]
    changed = bare_page.evaluate("([t, v]) => kruger.withValues(t, new Map(v))", [text, values])
    assert changed == "x' = a x - b + c  # grows\na = 3e-13; b = 20  # kept\nx(0) = 5\nc = -1\n"


def test_a_formula_may_be_kept_to_known_names(bare_page):
    with pytest.raises(Exception, match=re.escape("For a product, write a*x. Use a, x.")):
        bare_page.evaluate("kruger.parseFormula('ax', {known: ['a', 'x']})")


def test_typesetting(bare_page):
    lion = read(bare_page, kl.stage("cropping").to_text())["typeset"][1]
    assert lion == "dydt=cy(axx+azz)1+my−δy−crop[ton≤t<toff]+nomads[y<ylow]"
    # A short symbol gives way when the reader uses it for something else.
    clash = read(bare_page, "hare' = x hare; hare(0) = 1; x = 2\nnotation: hare = x")
    assert clash["typeset"] == ["dharedt=xhare"]
    markup = "`<b id=injected>`"
    assert "<b id=injected>" in read(bare_page, f"{markup}' = 1; {markup}(0) = 1")["typeset"][0]
