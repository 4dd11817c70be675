"""The web's arrows are those of the rates, whatever the model."""

import io

import matplotlib.pyplot as plt
import pandas as pd
import pytest
import sympy as sp
from matplotlib.patches import PathPatch

import kruger_lib as kl
from kruger_engine.figures.effects import effects
from kruger_engine.figures.web import compared
from kruger_engine.figures.web_layout import places

plt.switch_backend("agg")
x, y, a, t = sp.symbols("x y a t")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def short(effect):
    return f"{effect.source} {effect.sign} {effect.target}".replace("\N{MINUS SIGN}", "-")


def test_the_final_kruger_model():
    assert set(map(short, effects(kl.stage("cropping")))) == {
        *(f"lion - {prey}" for prey in ("wildebeest", "zebra")),
        *(f"{prey} + lion" for prey in ("wildebeest", "zebra")),
        *(f"{each} - {each}" for each in ("wildebeest", "lion", "zebra")),
        *("zebra + wildebeest", "wildebeest + zebra"),
        *("season ~ wildebeest", "crop - lion", "nomads + lion"),
    }


@pytest.mark.parametrize(
    ("rate", "arrows"),
    [
        (a * x, set()),
        (a * x * (1 - x / 1e12), {"x - x"}),
        (a * x * sp.log(50 / x), {"x - x"}),
        (a * x * (x / 5 - 1) * (1 - x / 100), {"x ± x"}),  # an Allee effect
        (x * y * (a - y), {"y ± x"}),
        ((a - 2) * x * y, set()),  # the two terms cancel at this value of a
        (x - a, {"a - x"}),  # a quota is an input, and no effect of x on itself
        (x - a * x * sp.Piecewise((1, (t > 300) & (t < 300.01)), (0, True)), {"a - x"}),
        (-x * sp.Heaviside(y - 1e-9), {"y - x"}),
        (x * sp.sin(2 * sp.pi * t), {"season ~ x"}),
        (x * sp.sin(t), {"time ~ x"}),
        (-x * kl.driver(pd.Series([3.0, 1.0, 2.0])), {"driver - x"}),
        (x * sp.Min(y, a), {"y + x"}),
    ],
    ids=str,
)
def test_each_kind_of_effect(rate, arrows):
    model = kl.Model({x: rate, y: 0}, {"a": 2} if rate.has(a) else {}, {x: 1, y: 1})
    assert set(map(short, effects(model))) == arrows


def test_a_signed_variable_acts_on_its_rate_and_from_both_sides_of_zero():
    model = kl.Model({x: y**2 - x, y: -x}, {}, {x: 1, y: 0}, signed=[x, y])
    assert set(map(short, effects(model))) == {"x - x", "y ± x", "x - y"}


@pytest.mark.parametrize(
    ("before", "after", "news"),
    [
        ("mutualism", "weighted", {"wildebeest + lion": "changed", "zebra + lion": "changed"}),
        ("weighted", "logistic", {"wildebeest - wildebeest": "new", "zebra - zebra": "new"}),
        ("calving", "cropping", {"crop - lion": "new", "nomads + lion": "new"}),
        ("cropping", "calving", {"crop - lion": "gone", "nomads + lion": "gone"}),
    ],
)
def test_what_a_stage_adds_is_picked_out(before, after, news):
    arrows, species = compared(kl.stage(after), kl.stage(before))
    assert {short(effect): status for effect, status in arrows if status != "old"} == news
    assert set(species.values()) == {"old"}


def test_a_change_that_makes_no_arrow_is_shown_on_its_species():
    old = kl.Model({x: x}, {}, {x: 1})
    new = old.add_term(x, -a * x, a=0.1).add_species(y, -y, 1)
    assert compared(new, old) == ([], {"x": "changed", "y": "new"})


def test_a_food_chain_stands_in_rows_unless_an_arrow_would_cross_one():
    def rows(model):
        heights = {
            n: round(c.imag, 6) for n, (c, _) in places(model.species, effects(model)).items()
        }
        return [[n for n in heights if heights[n] == h] for h in sorted(set(heights.values()))]

    chain = [["grass"], ["wildebeest", "zebra", "gazelle"], ["lion", "crocodile"]]
    assert rows(kl.serengeti()) == chain
    assert rows(kl.serengeti().add_term("grass", sp.Symbol("lion"))) != chain


def test_the_figure_has_our_drawings_and_plain_names_as_text():
    name = r"$\oops$"
    model = kl.stage("type2").add_species(name, -sp.Symbol(name) * sp.Symbol("lion"), 1)
    ax = kl.plot_web(model, since=kl.stage("type2"))
    ax.figure.savefig(io.BytesIO())
    assert {"wildebeest", "lion", "zebra"} < {text.get_text() for text in ax.texts}
    assert [text.get_text() for text in ax.figure.legends[0].texts] == ["new"]
    assert any(isinstance(patch, PathPatch) for patch in ax.patches)
    alone = kl.plot_web(kl.Model({x: x}, {}, {x: 1}))
    assert not any(isinstance(patch, PathPatch) for patch in alone.patches)
    with pytest.raises(TypeError, match="Expected a model"):
        kl.plot_web(model, since="type2")
