"""Advice names the fault, in Python and on the page alike, and keeps the answer to itself."""

import re
import zlib
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_course.site.quiz import page_data
from kruger_lib import marking
from kruger_lib.exercises import Key, keys
from tests.lib.exercises.cases import CASES, typed

pytestmark = pytest.mark.browser
# Working out every key is slow, but only a model exercise, or an aid to one, has a start.
WITH_EDITORS = [name for name, source in keys.key_cells().items() if "\n        start=" in source]
HAKE = """B' = r*B*(1 - B/K) - catch; cpue = q*B; B(0) = K; r = 0.4; K = 2500; q = 0.0005
catch = driver(0: 100, 5: 250, 12: 150, 30: 150)
measured: cpue"""
INFLUENZA = """S' = -b*S*I/763; I' = b*S*I/763 - g*I; cases = b*S*I/763
b = 1.7; g = 0.45; S(0) = 762; I(0) = 1
summed: cases"""


@pytest.fixture
def both(judge, monkeypatch):
    """The verdicts on some texts, which must be the same in both languages."""

    def verdicts(key, texts):
        monkeypatch.setitem(keys._KEYS, "0.1", lambda: key)
        said = [repr(kl.check("0.1", text)) for text in texts]
        assert judge("0.1", texts, page_data(key)["quiz"]) == said
        return [each.removeprefix("Exercise 0.1: ") for each in said]

    return verdicts


@pytest.mark.parametrize("name", sorted({case[0] for case in CASES}))
def test_the_table_of_cases(both, name):
    key = keys.key_of(name)
    cases = [case[1:] for case in CASES if case[0] == name]
    verdicts = both(key, [typed(text, key) for text, _, _ in cases])
    for (text, opening, advice), verdict in zip(cases, verdicts, strict=True):
        said, _, message = verdict.partition(".")
        assert said == opening and re.search(advice, message.strip()), (text, verdict)


def spoilt(model, generator):
    """For each kind of fault, a text that has it and a pattern in the advice that it should get."""

    def pick(choices):
        return choices[generator.integers(len(choices))]

    name = pick(model.species)
    term = pick(sp.Add.make_args(model.rates[name]))
    uses = [each for each in model.species if term.has(sp.Symbol(each))]
    depends = f"(term that depends on .*({'|'.join([*uses, 'time'])})|constant term)"
    other = pick(model.species)
    extra = sp.Symbol(other) ** 3 / model.start[other] ** 3 * model.start[name]
    text = model.to_text()
    faults = {
        text.replace(" = ", " = (", 1): "^could not be read",
        model.with_start(**{name: 1.5 * model.start[name]}).to_text(): f"start of {name}: .* high",
        model.add_term(name, -term).to_text(): f"rate of {name} is missing a {depends}",
        model.add_term(
            name, -2 * term
        ).to_text(): f"rate of {name} has the wrong sign on a {depends}",
        model.add_term(name, -extra / 10).to_text(): f"{name} has an extra term .* {other} alone",
    }
    spoilable = sorted(name for name, value in model.params.items() if value)
    if spoilable:  # under a name of the reader's own
        parameter = pick(spoilable)
        changed = model.with_params(**{parameter: pick([0.6, 1.2]) * model.params[parameter]})
        renamed = re.sub(rf"\b{parameter}\b", "mine", changed.to_text())
        faults[renamed] = r"The form is right\. Look at the value of mine: \S+ is too \w+\.$"
    return faults


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_EDITORS)
def test_a_spoilt_key_is_told_its_fault(both, name):
    key = replace(keys.key_of(name), mistakes=[])
    if not isinstance(key.answer, kl.Model):
        assert page_data(key)["editor"]
        return
    faults = spoilt(key.answer, np.random.default_rng(zlib.crc32(name.encode())))
    for (text, advice), verdict in zip(faults.items(), both(key, [*faults]), strict=True):
        assert re.search(advice, verdict), (text, verdict)
        # Its only number is the reader's own.
        numbers = re.findall(r": (\S+) is too", verdict)
        assert len(re.findall(r" -?\d", verdict)) == len(numbers), verdict


def test_several_values_and_the_order_of_faults(both):
    key = keys.key_of("16.4")
    unset = key.answer.with_params(K=1, m=1)
    renamed = re.sub(r"\bK\b", "room", re.sub(r"\bm\b", "crowding", unset.to_text()))
    late = key.answer.with_start(lion=3000)
    models = [unset.with_start(lion=1), late.add_term("lion", 1)]
    own, values, start = both(key, [renamed, *(each.to_text() for each in models)])
    assert "room: 1 is too low" in own and "crowding: 1 is too high" in own
    assert "K: 1 is too low" in values and "m: 1 is too high" in values
    assert start.endswith("start of lion: 3000 is too high. The model counts in thousands.")


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (
            HAKE,
            {
                ("K = 2500", "K = 2000"): "value of K: 2000 is too low",
                ("q = 0.0005", "q = 1"): "value of q: 1 is too high",
                ("B(0) = K", "B(0) = K/2"): "start of B: 1250 is too low",
                ("q*B", "q*B^2"): "formula for cpue has a term .* B alone, .* wrong form",
                ("- catch", "+ catch"): "rate of B has the wrong sign .* time alone",
                ("measured", "summed"): "give cpue as a measured quantity",
                ("r*B*(1 - B/K)", "r*B - r*B^2/K"): "^correct",
            },
        ),
        (
            INFLUENZA,
            {
                ("cases = b*S*I/763", "cases = b*S*I"): "formula for cases has too much .* S and I",
                ("summed", "measured"): "give cases as a summed quantity",
                ("I' = b*S*I/763", "I' = cases"): "^correct",
            },
        ),
    ],
    ids=["hake", "influenza"],
)
def test_measured_and_summed_quantities_are_judged(both, text, changes):
    model = kl.Model.from_text(text)
    verdicts = both(Key(model, [], start=model), [text.replace(*change) for change in changes])
    for verdict, advice in zip(verdicts, changes.values(), strict=True):
        assert re.search(advice, verdict), verdict


def test_further_numbers_may_follow_an_answer(both):
    key = Key([1, -1], [([1, 1], "Check the sign.")], also=[0])
    assert both(key, ["1,-1", "1,-1,0", "1, -1, 2", "1, 1, 0"]) == [
        "correct.",
        "correct.",
        "not yet right. Number 3 (2) is too high.",
        "not yet right. Check the sign.",
    ]


def test_a_graded_answer_gets_the_advice_but_no_more_latitude():
    model = kl.stage("logistic")
    with pytest.raises(AssertionError, match="value of K_x: 11 is too low"):
        marking.expect(model.with_params(K_x=11), model)
    with pytest.raises(AssertionError, match="rate of lion is too"):  # NumPy has no such function
        marking.expect(model.add_term("lion", sp.elliptic_pi(0.1, 0.2 * sp.sin(kl.t))), model)
    r_x, K_x, r, K = sp.symbols("r_x K_x r K")
    for attempt, answer in [("13.5", 13.5), (r * K, r_x * K_x), ([1, 2], 1)]:
        with pytest.raises(AssertionError):
            marking.expect(attempt, answer)
