"""A table meets a model in the model's own names and unit of time."""

import numpy as np
import pandas as pd
import pytest

import kruger_lib as kl
from kruger_engine.census.matching import matched

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SIR = "S' = -b*S*I/400; I' = b*S*I/400 - g*I; S(0) = 398; I(0) = 2; b = 1.7; g = 0.5\n"
IN_DAYS = kl.Model.from_text(SIR + "time: days")


def daily():
    run = kl.simulate(IN_DAYS, range(12)).set_axis(pd.date_range("2020-02-25", periods=12))
    return kl.read_census(run.rename_axis("date").to_csv().encode())


def test_the_table_itself_keeps_years_and_lower_case():
    table = daily()
    assert list(table) == ["s", "i"] and table.index[0] == pytest.approx(2020 + 55 / 366)
    assert list(matched(table, IN_DAYS)) == ["S", "I"]
    assert list(table) == ["s", "i"] and table.attrs["units"] == {"time": "years"}


def test_a_fit_to_dates_is_in_the_models_unit():
    fit = kl.fit(IN_DAYS.with_params(b=1.2, g=0.3), daily())
    assert dict(fit.params) == pytest.approx({"b": 1.7, "g": 0.5}, rel=1e-4)
    assert list(fit.residuals) == ["S", "I"] and fit.residuals.index[-1] == 11


def test_a_part_of_the_table_counts_from_the_same_day():
    late = matched(daily().iloc[8:], IN_DAYS)
    assert late.index.tolist() == [8, 9, 10, 11] and matched(late, IN_DAYS) is late
    assert matched(daily()["i"], IN_DAYS).index.tolist() == list(range(12))


def test_times_that_a_script_has_converted_are_left_alone():
    table = daily()
    table.index = np.arange(12) / 2
    assert matched(table, IN_DAYS).index.tolist() == table.index.tolist()


def test_daily_dates_in_a_model_of_years_get_a_warning():
    with pytest.warns(UserWarning, match="rates are per year"):
        assert matched(daily(), kl.Model.from_text(SIR)).index[0] > 2020


def test_only_a_name_with_one_reading_is_changed():
    model = kl.Model.from_text("n' = 0; N' = 0; red_deer' = 0; n(0) = 1; N(0) = 1; red_deer(0) = 1")
    table = kl.read_census(b"t,N,Red deer\n0,1,2\n1,3,4")
    assert list(matched(table, model)) == ["n", "red_deer"]


def test_a_unit_cannot_be_converted_unless_it_is_known():
    assert kl.read_census(b"hour,a\n12,1\n48,2", time_unit="days").index.tolist() == [0.5, 2]
    with pytest.raises(ValueError, match="needs dates, or a heading with a unit"):
        kl.read_census(b"t,a\n0,1\n1,2", time_unit="days")
