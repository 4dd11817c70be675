"""Figures show the numbers they are given, in the species' own colours."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import sympy as sp

import kruger_lib as kl

plt.switch_backend("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_run_is_drawn_over_the_census_with_lions_apart():
    prey, lions = kl.plot_run(kl.stage("cropping"), kl.kruger_census())
    (curve,) = lions.lines
    assert curve.get_color() == kl.colour("lion")
    assert curve.get_xydata()[-1] == pytest.approx([1994, 0.32694], abs=1e-4)
    hollow = [line for line in prey.lines if line.get_markerfacecolor() == "white"]
    assert [line.get_xydata().tolist() for line in hollow] == [[[1975, 6.745]], [[1983, 9.807]]]


def test_a_species_keeps_its_colour_in_any_company():
    model = kl.Model({"zebra": 0, "impala": 0}, start={"zebra": 1, "impala": 1})
    zebra, impala = kl.plot_run(model)[0].lines
    assert zebra.get_color() == kl.colour("zebra") != impala.get_color()


def test_phase_portraits():
    model = kl.stage("logistic")
    flat = kl.plot_phase(model, ["zebra", "lion"], starts=[{}, {"lion": 0.2}])
    assert flat.lines[2].get_xydata()[0].tolist() == [10.5, 0.2]
    assert flat.lines[-1].get_xydata()[0] == pytest.approx([8.07641, 0.34387], abs=1e-5)
    assert kl.plot_phase(model).get_zlabel() == "Zebra (thousands)"
    with pytest.raises(ValueError, match="2 or 3 species"):
        kl.plot_phase(model, ["lion"])


def test_eigenvalues():
    points = kl.plot_eigenvalues(kl.stage("weighted")).lines[0].get_xydata()
    assert points[0] == pytest.approx([0.06729, 0.86907], abs=1e-5)


def test_names_are_drawn_as_text_and_settings_are_left_alone():
    before, name = plt.rcParams["axes.grid"], r"_cost $\oops$"
    (ax,) = kl.plot_run(kl.Model({name: 1}, start={name: 1}))
    ax.figure.savefig(io.BytesIO())
    assert len(ax.get_legend().texts) == 1 and plt.rcParams["axes.grid"] == before
    assert np.isclose(ax.lines[0].get_ydata()[-1], 21)


def test_axes_are_in_the_units_of_the_model_or_the_census():
    n = sp.Symbol("n")
    yeast = kl.Model({n: n * (1 - n / 9)}, {}, {n: 1}, units={"time": "h", "population": "cells"})
    (ax,) = kl.plot_run(yeast)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (hours)", "n\n(cells)")
    assert kl.plot_eigenvalues(yeast).get_xlabel() == "Real part (per hour)"
    counts = pd.DataFrame({"n": [1, 4, 8]}, index=[1800, 1802, 1805])
    counts.attrs["units"] = {"time": "days"}
    assert kl.plot_census(counts).get_xlabel() == "Time (days)"
    assert kl.plot_census(kl.kruger_census()).get_xlabel() == "Year"
    with pytest.warns(UserWarning, match="data give time in days"):
        kl.plot_run(yeast, counts)
    with pytest.warns(UserWarning, match="different units"):
        kl.plot_run({"yeast": yeast, "park": kl.stage("logistic")})


def test_a_signed_variable_is_not_cut_off_at_zero():
    spring = kl.Model.from_text("x' = v\nv' = -x - 1\nx(0) = 1\nv(0) = 0\nsigned: x, v")
    (ax,) = kl.plot_run(spring)
    assert ax.get_ylim()[0] < -3 and ax.get_ylim()[1] > 2 and ax.get_ylabel() == "Value"
    plane = kl.plot_phase(spring)
    assert plane.lines[-1].get_xydata()[0] == pytest.approx([-1, 0])
    assert plane.get_xlabel() == "x"


@pytest.mark.slow
def test_a_long_legend_wraps_and_leaves_the_axes_their_width():
    census = kl.kruger_census()
    for models in (kl.stage("type2"), {name: kl.stage(name) for name in ("logistic", "type2")}):
        ax = kl.plot_run(models, census)[0]
        ax.figure.draw_without_rendering()
        assert ax.get_position().width > 0.8
        assert ax.get_legend().get_window_extent().x1 <= ax.get_window_extent().x1
