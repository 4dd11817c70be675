"""Equilibria with every species present, which Python and the page must both list first."""

from math import pi

PENDULUM = "x' = v; v' = -sin(x); v(0) = 0\nsigned: x, v"
TURNING = "x' = -y + {0}*x; y' = x + {0}*y; x(0) = 1; y(0) = 0\nsigned: x, y"
HOPF = "x' = x*(1 - x/3) - x*y/(1 + x); y' = y*(x/(1 + x) - 0.5); x(0) = 1; y(0) = 1"
CYCLE = "x' = x*(1 - y); y' = y*(x - 1); x(0) = 1; y(0) = 2"
BINDING = "A' = -A + B*C; B' = A - B*C - B + C; C' = B - C; A(0) = 100; B(0) = 1; C(0) = 1"
FREE = 103**0.5 - 1  # the root of B^2 + 2B = 102

# Each text, and the kind and the state of its first equilibria.
CASES = {
    "a pendulum": (f"x(0) = 1; {PENDULUM}", [("centre", 0, 0), ("saddle", pi, 0)]),
    "a pendulum far out": (
        f"x(0) = 100; {PENDULUM}",
        [("centre", 32 * pi, 0), ("saddle", 31 * pi, 0)],
    ),
    "a conserved total": (BINDING, [("line of equilibria", FREE**2, FREE, FREE)]),
    # Rosenzweig and MacArthur's Hopf bifurcation is supercritical.
    "at a Hopf point": (HOPF, [("stable spiral", 1, 4 / 3)]),
    "and with a follower": (f"{HOPF}; z' = x - z; z(0) = 1", [("stable spiral", 1, 4 / 3, 1)]),
    "a slow escape": (TURNING.format("(x^2 + y^2)"), [("unstable spiral", 0, 0)]),
    "a slower return": (TURNING.format("(-(x^2 + y^2)^2)"), [("stable spiral", 0, 0)]),
    "a true centre": (CYCLE, [("centre", 1, 1)]),
    "a centre with a follower": (f"{CYCLE}; z' = x^2 - z; z(0) = 1", [("centre", 1, 1, 1)]),
    "a centre beside a threshold": (
        CYCLE.replace("(1 - y)", "(1 - y - [x > 1.03])"),
        [("centre", 1, 1)],
    ),
    "held by a switch in a switch": (
        "x' = 1 - 2[max(x - 2, 0) > 0]; x(0) = 0",
        [("held at a switch", 2)],
    ),
}
