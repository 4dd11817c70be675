"""Nullclines lie where a rate is zero, and nowhere else."""

import numpy as np
import pytest

import kruger_lib as kl
from kruger_engine.analysis.nullclines import nullclines

# The rate of x, whether it is signed, and a formula that is zero on just its nullclines.
CASES = {
    "a hump": ("x*(x*(4 - x) - y)", False, lambda x, y: (x, x * (4 - x) - y)),
    "a logarithm": ("x*log(3/x) - x*y", False, lambda x, y: (x, x - 3 * np.exp(-y))),
    "a pole is no zero": ("(y - 1)/(x - 2.5)", False, lambda x, y: (y - 1,)),
    "a switch": ("1 - 2*[x > 3.3]", False, lambda x, y: (x - 3.3,)),
    "a rate that only touches zero": ("-(x - 1.23)^2", True, lambda x, y: (x - 1.23,)),
    "and one that nearly does": ("((y - 2)^2 + 1e-4)*abs(y + 1.1)", True, lambda x, y: (y + 1.1,)),
    "a circle": ("x^2 + y^2 - 4", True, lambda x, y: (np.hypot(x, y) - 2,)),
}


def case(name):
    """The model, its window, and a check of the x and y of its first nullcline."""
    rate, signed, distances = CASES[name]
    text = f"x' = {rate}\ny' = 0\nx(0) = 1\ny(0) = 1\n" + "signed: x, y" * signed

    def check(curve):
        x, y = np.array(curve, dtype=float)
        away = np.abs(distances(x[np.isfinite(x)], y[np.isfinite(x)]))
        assert away.min(axis=0).max() < 1e-3  # every point is on a nullcline
        assert ((away < 1e-3).sum(axis=1) >= 2).all()  # and every nullcline is drawn

    return kl.Model.from_text(text), [(-5 * signed, 5)] * 2, check


@pytest.mark.parametrize("name", CASES)
def test_nullclines(name):
    model, window, check = case(name)
    first, second = nullclines(model, window)
    check(first)
    assert np.isnan(second).all()  # y never changes, so no curve is special


def test_a_curve_reaches_the_axis():
    x, y = nullclines(kl.predator_prey("holling-leslie"), [(0, 14), (0, 0.5)])[0]
    assert y[(x > 0) & (x < 1e-6)] == pytest.approx([0.1], abs=1e-5)  # r K b / a
