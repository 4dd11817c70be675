"""Every check accepts its answer, and explains its typical mistakes."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_lib.exercises.comparing import difference
from kruger_lib.exercises.keys import Key, key_cells, key_of
from kruger_lib.explaining import explanation
from tests.test_layout import loaded_by

CHAPTERS = Path(__file__).parents[3] / "chapters"
x, y, a = sp.symbols("wildebeest lion a")


def is_slow(name):
    """The other chapters have keys that fit, search or run for centuries."""
    return name.split(".")[0] not in ("1", "2", "3", "4", "6")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] if is_slow(n) else []) for n in key_cells()]
)
def test_a_check_tells_right_from_wrong(name):
    key = key_of(name)
    assert kl.check(name, key.answer)
    assert key.mistakes
    for wrong, advice in key.mistakes:
        verdict = kl.check(name, wrong)
        assert (verdict.status, verdict.message) == ("wrong", advice)
    assert "not answered yet" in repr(kl.check(name, ...))
    assert "could not be read" in repr(kl.check(name, "non $ense")) or callable(key.answer)
    for nonsense in ("nonsense", {"a": 1}, [[1, 2], [3]], object(), np.nan):
        verdict = kl.check(name, nonsense)
        assert verdict.message and not verdict


def test_keys_and_notebooks_name_the_same_exercises():
    sources = [c.source for p in CHAPTERS.glob("*.ipynb") for c in nbformat.read(p, 4).cells]
    assert set(re.findall(r'kl\.check\(\s*"([^"]+)"', "\n".join(sources))) == set(key_cells())
    written = re.findall(r'@exercise\("([^"]+)"', "\n".join(sources))
    assert len(written) == len(set(written)), "Two keys have the same number."


@pytest.mark.slow
def test_checking_an_answer_loads_no_plots_or_widgets():
    loaded = loaded_by("import kruger_lib as kl; kl.check('2.4', kl.stage('logistic'))")
    assert "kruger_lib.exercises.models" in loaded
    assert not {"matplotlib", "ipywidgets", "IPython", "kruger_course"} & loaded


def test_strict_mode_raises(monkeypatch):
    monkeypatch.setenv("KRUGER_STRICT", "1")
    with pytest.raises(AssertionError, match="not answered yet"):
        kl.check("3.1", ...)


def test_unknown_exercise():
    with pytest.raises(ValueError, match="in quotes"):
        kl.check(3.1, 2)


@pytest.mark.parametrize(
    ("attempt", "answer", "advice"),
    [
        (2.5, 2, "too high"),
        (2000, 2, "factor of 1,000"),
        ([1, 1], [1, 2], r"Number 2 \(1\) is too low"),
        ([1], [1, 2], "2 numbers"),
        (2 + 1j, 2, "complex"),
        (x * a, x, "does not depend on a"),
        ([[x, 0], [1, y]], sp.Matrix([[x, 0], [0, y]]), "row 2, column 1"),
        (lambda v: 1 / 0, abs, "ZeroDivisionError"),
        (lambda v: None, abs, "return"),
        (kl.stage("type2"), kl.stage("logistic"), "rate of lion is too low"),
        (kl.stage("cropping").with_params(t_off=11.9), kl.stage("cropping"), "t = 1[12]"),
    ],
)
def test_advice_says_what_is_off(attempt, answer, advice):
    assert re.search(advice, difference(attempt, answer, Key(answer, [], inputs=[(1,)])))


def test_equivalent_answers_pass():
    model = kl.stage("logistic")
    rates = {name: model.rates[name].subs(model.params).expand() for name in model.species[::-1]}
    assert difference(kl.Model(rates, start=model.start), model, Key(model, [])) is None
    assert difference(x * x + x, x * (x + 1), Key(0, [])) is None
    assert kl.check("3.3", " (C) ")


@pytest.mark.parametrize(
    ("name", "attempt"),
    [
        ("2.1", pd.Series({"lion": 0.405, "zebra": 10.317})),
        ("8.1", ["11%", "55%"]),
        ("4.4", -sp.Symbol("v") / sp.Symbol("y")),
        ("2.2", sp.Eq(a, sp.Symbol("r_x") * sp.Symbol("K_x") / 4)),
    ],
)
def test_a_right_answer_passes_however_it_is_written(name, attempt):
    assert kl.check(name, attempt).status == "correct"


def test_percent_signs_in_a_list():
    assert kl.check(
        "9.3", str([f"{v:.1f}%" for v in key_of("9.3").answer.values()]).replace("'", "")
    )


def test_what_sympy_solves_is_an_answer():
    model, z = kl.stage("logistic"), sp.Symbol("zebra")
    brackets = [sp.cancel(model.rates[s.name].subs(model.params).subs(y, 0) / s) for s in (x, z)]
    for unknowns in ([x, z], [z, x]):
        assert kl.check("5.2", sp.solve(brackets, unknowns))
        assert kl.check("5.2", sp.solve(brackets, unknowns, dict=True))
    assert kl.check("5.2", sp.linsolve(brackets, [x, z]))
    right = sp.solve(brackets, [x, z])
    assert not kl.check("5.2", {x: right[z], z: right[x]})


@pytest.mark.slow
@pytest.mark.parametrize(("root", "right"), [(2.5066, True), (2.507, True), (2.5, False)])
def test_a_constant_may_be_rounded(root, right):
    season = sp.exp(-((sp.Mod(kl.t, 1) - 0.8) ** 2) / (2 * 0.014**2)) / (0.014 * root)
    assert bool(kl.check("7.4", kl.stage("calving").add_term(x, -0.3 * season * x * y))) == right


def test_a_model_may_use_the_short_names():
    text = "x' = 0.405x(1 - x/12) - 0.81x y\ny' = -1.5y + 0.125x y\nx(0) = 10.6\ny(0) = 0.5"
    assert kl.check("2.4", text) and kl.check("2.4", kl.Model.from_text(text))


@pytest.mark.parametrize(
    ("name", "attempt", "advice"),
    [
        ("3.1", 2 * a, "still holds a"),
        ("2.2", 1.215, "a number, but the answer is a formula. Keep K_x, r_x"),
        ("2.2", a ^ y, r"power as \*\*"),
        ("P.4", sp.sympify("-r_x*delta/c*K_x"), "brackets"),
        ("1.2", 0.897, "a function, but this is 0.897"),
        ("1.2", lambda seen, said: (seen - said) ^ 2, r"power as \*\*"),
    ],
)
def test_a_beginner_s_slip_gets_its_own_advice(name, attempt, advice):
    verdict = kl.check(name, attempt)
    assert verdict.status == "wrong" and re.search(advice, verdict.message)


def test_a_model_is_not_passed_for_being_small_late_or_explosive():
    def pulse(size, when):
        return kl.Model(
            {x: sp.Piecewise((size, abs(kl.t - when) < 0.02), (0, True))}, {}, {x: size}
        )

    assert "astray" in difference(pulse(1e-3, 6), pulse(1e-3, 5), Key(0, []))
    assert "astray" in difference(pulse(1, 41), pulse(1, 40), Key(0, [], figure={"years": 50}))
    steady = kl.Model({x: 1}, start={x: 1})
    runaway = steady.add_term(x, sp.Piecewise((x**2, x > 5), (0, True)))
    assert "cannot be run" in difference(runaway, steady, Key(0, []))


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        ("a * x^2", "power as **"),
        ("a * (x^a)", "power as **"),
        ("model.add_term(x, x^a)", "power as **"),
        ("1.5^2", "power as **"),
        ("np.exp(-x)", "sp.exp"),
        ("np.sqrt(x)", "sp.sqrt"),
        ("import math; math.exp(x)", "sp.exp"),
        ("1.5 if kl.t < 12 else 2", "sp.Piecewise"),
        ("4 <= kl.t < 12", "(kl.t >= 4) & (kl.t < 12)"),
        ("max(x, 1)", "sp.Max"),
        ("x * (kl.t < 12)", "sp.Piecewise"),
        ("kl.t >= 4 & kl.t < 12", "(kl.t >= 4) & (kl.t < 12)"),
        ("(a * x)(1 - x)", "* for every product"),
        ("2x", "* for every product"),
        ("model.replace_term(x, delta, 2)", "sp.Symbol"),
        ("lost = 13.5%", '"13.5%"'),
        ("wait = 75 years", "without its unit"),
        ("2 * ...", "three dots"),
        ("1 / 0", ""),
        ("len(3)  # 2^3", ""),
    ],
)
def test_python_s_own_errors_get_a_hint(code, advice):
    with pytest.raises(Exception) as raised:  # noqa: B017
        exec(code, {**globals(), "model": kl.stage("type2")})
    hint = explanation(raised.value, code)
    assert advice in hint and bool(hint) == bool(advice)


def test_a_function_that_is_still_blank_needs_no_key():
    def blank(counts):
        """Not written yet."""
        return ...

    assert kl.check("99.9", blank).status == "unanswered"
    with pytest.raises(ValueError, match="kept back"):
        kl.check("99.9", lambda counts: counts[..., 0])
