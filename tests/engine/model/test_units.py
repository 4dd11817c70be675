"""A model keeps its units and signed variables, and notices a census in other units."""

import pickle

import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_engine.model.units import units_of, warn_of_other_units

x, y = sp.symbols("x y")
DAYS = kl.Model({x: y, y: -x}, start={x: -1, y: 0}, signed=[y, "x"], units={"time": "Day"})


def census(**units):
    table = pd.DataFrame({"x": [1.0]})
    table.attrs["units"] = units
    return table


def test_changes_and_pickles_keep_them():
    for model in (DAYS.add_term(x, 1), DAYS.with_start(y=-2), pickle.loads(pickle.dumps(DAYS))):
        assert model.signed == ("x", "y")
        assert model.units == {"time": "days", "population": "thousands"}
    assert kl.Model(DAYS.rates, start=DAYS.start, signed=DAYS.signed) != DAYS


def test_the_census_has_the_last_word():
    assert units_of(DAYS, census(time="hours")) == ("hours", "thousands")
    assert units_of(None, census(time="days")) == ("days", "as counted")
    assert units_of(DAYS, census()).after_a_count == "thousand"
    with pytest.warns(UserWarning, match="time in hours, but the model's time is in days"):
        warn_of_other_units(DAYS, census(time="hours"))


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"units": "days"}, "must be a dictionary"),
        ({"units": {"space": "m"}}, "must be a dictionary"),
        ({"signed": ["q"]}, "Unknown species 'q'"),
        ({"signed": True}, "must list names"),
        ({"start": {x: -1}}, r"signed=\['x'\]"),
    ],
)
def test_bad_arguments_are_explained(options, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        kl.Model({x: 1}, **{"start": {x: 1}, **options})
