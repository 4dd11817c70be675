"""A model is an immutable value that refuses bad input and can be changed a term at a time."""

import copy
import pickle

import numpy as np
import pytest
import sympy as sp

import kruger_lib as kl

hare, lynx, r, K = sp.symbols("hare lynx r K")
GROWTH = kl.Model({hare: r * hare}, {"r": 0.5}, {"hare": 30})


def test_changes_return_new_models():
    assert GROWTH.with_params(r=1).params == {"r": 1}
    assert GROWTH.with_start(hare=2).start == {"hare": 2}
    assert (GROWTH.params, GROWTH.start) == ({"r": 0.5}, {"hare": 30})
    with pytest.raises(TypeError):
        GROWTH.params["r"] = 2
    with pytest.raises(AttributeError):
        GROWTH.params = {}


def test_changing_one_term():
    logistic = kl.Model({hare: r * hare - r * hare**2 / K}, {"r": 0.5, "K": 9}, {"hare": 30})
    assert GROWTH.replace_term(hare, r, r * (1 - hare / K), K=9) == logistic
    assert GROWTH.add_term("hare", -r * hare**2 / K, K=9) == logistic
    assert logistic.with_rate(hare, r * hare) == GROWTH != logistic
    assert GROWTH.add_species(lynx, -lynx, 4).start == {"hare": 30, "lynx": 4}


def test_symbols_are_matched_by_name():
    h, time = sp.Symbol("hare", positive=True), sp.Symbol("t", real=True)
    model = kl.Model({h: time + hare - h}, start={hare: 0})
    assert kl.simulate(model, [2])["hare"].item() == pytest.approx(2)


@pytest.mark.parametrize("name", ["lambda", "y0", "p1", "s0", "math", "start", "self", "a b'); #"])
def test_any_name_will_do(name):
    odd = sp.Symbol(name)
    as_param = kl.Model({hare: odd}, {name: 1}, {"hare": 0}).with_params(**{name: 3})
    as_species = kl.Model({odd: r}, {"r": 3}, {name: 0})
    for model in as_param, as_species:
        assert kl.simulate(model, [2]).iloc[0].item() == pytest.approx(6)


def test_a_model_can_be_copied_pickled_and_hashed():
    model = kl.stage("cropping")
    assert {model, pickle.loads(pickle.dumps(model)), copy.deepcopy(model)} == {model}


def test_typeset():
    latex = kl.stage("mutualism")._repr_latex_()
    assert r"\dfrac{dx}{dt} = r_{x} x - a_{x} x y + b_{x} x z" in latex
    assert r"\delta = 1.5" in latex and r"\mathrm{lion}\ y(0) = 0.5" in latex
    cropping = kl.stage("cropping")._repr_latex_()
    assert r"\frac{r_{x} x}{\sigma \sqrt{2 \pi}}" in cropping
    assert r"\left[t_{\mathrm{on}} \le t \lt t_{\mathrm{off}}\right]" in cropping
    other = kl.Model({hare: 2 * 3**hare + sp.gamma(hare)}, start={"hare": 1})._repr_latex_()
    assert r"\cdot {3}^" in other and r"\Gamma" in other
    odd = kl.Model({r"\href{x}<b>$": 1}, start={r"\href{x}<b>$": 1})._repr_latex_()
    assert r"\href" not in odd and "<" not in odd and odd.count("$") == 4


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: GROWTH.with_params(rr=1), "Unknown parameter 'rr'. Did you mean 'r'"),
        (lambda: GROWTH.with_params(R=1), "Did you mean 'r'"),
        (lambda: kl.stage("weighted").with_params(K_x=12), r"'K_x'\. Choices.* see add_term"),
        (lambda: kl.stage("logistic").with_params(Kx=12), "Did you mean 'K_x'"),
        (lambda: GROWTH.with_params(hare=1), "is a species.* with_start"),
        (lambda: GROWTH.add_term(10.6, -hare), "the number 10.6. Was its Python name reused"),
        (lambda: kl.Model({10.6: r}), "the number 10.6"),
        (lambda: GROWTH.with_rate(hare, sp.Function("hare")(kl.t - 1)), "looks like a delay"),
        (lambda: GROWTH.with_params(r=np.nan), "value of r .* NaN"),
        (lambda: GROWTH.with_params(r="fast"), "value of r must be a finite number"),
        (lambda: GROWTH.with_start(hare=-1), "start of hare is negative"),
        (lambda: GROWTH.with_start(lynx=1), "Unknown species 'lynx'"),
        (lambda: GROWTH.add_term(hare, K), "Missing a value for the parameter K"),
        (lambda: GROWTH.replace_term(hare, K, 1), "K is not part of it"),
        (lambda: GROWTH.add_species(hare, 1, 1), "already has hare"),
        (lambda: GROWTH.with_rate(hare, "r * hare"), "without quotes"),
        (lambda: GROWTH.with_rate(hare, sp.Function("g")(kl.t)), "no formula"),
        (lambda: GROWTH.with_rate(hare, hare / 0), "division by zero"),
        (lambda: kl.Model({hare: 1}), "Missing a value for the species hare"),
        (lambda: kl.Model({kl.t: 1}), "cannot be a species"),
        (lambda: kl.Model({}), "dictionary of rates"),
        (lambda: kl.stage("croping"), "Did you mean 'cropping'"),
        (lambda: kl.simulate("cropping", [1]), "kl.stage"),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises((ValueError, TypeError), match=message):
        attempt()
