"""Generated functions give the values of their expressions."""

import numpy as np
import pytest
import sympy as sp

import kruger_lib as kl
from kruger_engine.solver.codegen import in_place, scalar, vectorised
from kruger_engine.solver.pieces import Above, If
from kruger_engine.solver.system import system_of

u, v, p, q = sp.symbols("u v p q")
SYSTEM = system_of(kl.Model({u: p * u, v: q * v}, {"p": 1, "q": 1}, {"u": 1, "v": 1}))
(x, y), (a, b), t = SYSTEM.states, SYSTEM.params, kl.t


@pytest.mark.parametrize(
    "expr",
    [
        sp.S.Zero,
        a * t,
        x,
        -x,
        -x - y,
        -x - a,
        1 / (x * y),
        a / x / (b + y),
        (x + y) * (x - a) * (y + b * x * (1 - x * y)) - x / (1 + x * y),
        sp.exp(-t) * x * sp.sin(x + y) - sp.sqrt(y) + 2,
    ],
    ids=str,
)
def test_rates_written_in_place_are_right_and_spoil_no_input(expr):
    states, params = np.array([[0.5, 2, 3], [4, 0.25, 7]]), [np.array([1.5, -2, 5]), 0.3]
    both, out, spare = (expr, y * (expr + x)), np.full((2, 3), np.nan), states.copy()
    in_place(SYSTEM, both)(0.7, states, params, out)
    for row, each in zip(out, both, strict=True):
        assert row == pytest.approx(sp.lambdify([t, x, y, a, b], each)(0.7, *spare, *params))
    assert (states == spare).all() and params[0].tolist() == [1.5, -2, 5]


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        (Above(x) * (1 - Above(y)), [0, 3, 0]),
        (1 - Above(x), [3, 0, 0]),
        (Above(x) + Above(y), [0, 3, 3]),
        (y, [3, 0, 3]),
    ],
    ids=str,
)
def test_any_test_that_is_not_zero_counts_as_one(test, expected):
    states = np.array([[-1, 2, 2], [-5, 0, 5]])
    assert vectorised(SYSTEM, (3 * If(test, 1, 0),))(0, states, [1, 1])[0].tolist() == expected


def test_what_is_kept_from_one_time_is_never_used_at_another():
    rates = (x * sp.exp(-a * t) + b * sp.log(t), If(Above(t - 2), y * sp.sqrt(t - 2), x))
    quick = scalar(SYSTEM, rates)([0.5, 3.0], [], lambda *point: None)
    for time, u, v in [(1, 2, 3), (1, 4, 5), (-1, 4, 5), (1, 6, 7), (3, 6, 7), (1, 2, 3)]:
        found = quick(float(time), np.array([u, v], dtype=float))
        if time < 0:
            assert found is None  # log(-1), which is left to NumPy
        else:
            first = u * np.exp(-0.5 * time) + 3 * np.log(time)
            assert found == pytest.approx([first, v if time == 3 else u])
