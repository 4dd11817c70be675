"""How fast `simulate` is, as ratios within one run: python -m benchmarks.simulation

Times are CPU times. If libRoadRunner is installed (pip install libroadrunner antimony), it is
timed too, as the fastest peer. The course does not need it.
"""

import math
import time
import timeit
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy.integrate import solve_ivp

import kruger_lib as kl

TIMES = np.linspace(0, 22, 221)
PAIRS = 21
START = [10.6, 0.5, 10.5]
CALVING_IN_ANTIMONY = """
x = 10.6; y = 0.5; z = 10.5
g := 0.405 * exp(-0.5 * ((time - floor(time) - 0.8) / 0.014)^2) / (0.014 * sqrt(2 * pi))
x' = g * x * (1 - x / 12) - 0.81 * x * y + 0.015 * x * z
y' = -1.5 * y + 0.125 * y * (0.81 * x + 0.75 * z) / (1 + 0.5 * y)
z' = 0.34 * z * (1 - z / 12) - 0.75 * y * z + 0.02 * x * z
"""
PEER_STEP = 0.03  # with no cap on its step, libRoadRunner misses part of a calving season


def calving(t: float, state: np.ndarray) -> list[float]:
    """The calving stage, written by hand."""
    x, y, z = state
    g = 0.405 * math.exp(-0.5 * ((t % 1 - 0.8) / 0.014) ** 2) / (0.014 * math.sqrt(2 * math.pi))
    return [
        g * x * (1 - x / 12) - 0.81 * x * y + 0.015 * x * z,
        -1.5 * y + 0.125 * y * (0.81 * x + 0.75 * z) / (1 + 0.5 * y),
        0.34 * z * (1 - z / 12) - 0.75 * y * z + 0.02 * x * z,
    ]


def baseline() -> np.ndarray:
    """22 years of the calving stage, with steps short enough not to miss a season."""
    return solve_ivp(calving, (0, 22), START, max_step=0.01, rtol=1e-8, t_eval=TIMES).y


def roadrunner() -> Callable[[], np.ndarray]:
    """The same run in libRoadRunner, which compiles the model to machine code beforehand."""
    import antimony
    from roadrunner import RoadRunner

    antimony.loadAntimonyString(CALVING_IN_ANTIMONY)
    runner = RoadRunner(antimony.getSBMLString())
    runner.integrator.maximum_time_step = PEER_STEP

    def run() -> np.ndarray:
        runner.resetAll()
        return np.array(runner.simulate(0, TIMES[-1], len(TIMES), ["x", "y", "z"]))

    return run


def compare_with_peer() -> None:
    """Print how `simulate` and libRoadRunner compare on the calving stage."""
    if not (find_spec("roadrunner") and find_spec("antimony")):
        print("libRoadRunner is not installed, so it is left out")
        return
    peer, ours = roadrunner(), partial(kl.simulate, kl.stage("calving"), TIMES)
    exact = solve_ivp(calving, (0, 22), START, "DOP853", TIMES, max_step=0.005, rtol=1e-12).y.T
    errors = [np.abs(np.asarray(run()) - exact).max() for run in (peer, ours)]
    print(
        f"calving: libRoadRunner is {ratio(ours, peer):.1f} times faster than simulate, "
        f"with an error of {errors[0]:.0e} against {errors[1]:.0e}"
    )


def ratio(slow: Callable[[], object], quick: Callable[[], object]) -> float:
    """How many times as long one job takes as another: the median of pairs timed side by side.

    A shared machine's speed drifts, and the best of several timings would flatter the short job.
    """

    def cpu(job: Callable[[], object], number: int) -> float:
        return timeit.timeit(job, timer=time.process_time, number=number) / number

    return float(np.median([cpu(slow, 1) / cpu(quick, 10) for _ in range(PAIRS)]))


def main() -> None:
    """Print the ratios."""
    gap = np.abs(kl.simulate(kl.stage("calving"), TIMES).to_numpy() - baseline().T).max()
    print(f"largest difference from the baseline: {gap:.1e}")
    for name, target in (("calving", 10), ("cropping", 12)):
        short = partial(kl.simulate, kl.stage(name), TIMES)
        long = partial(kl.simulate, kl.stage(name), np.linspace(0, 220, 2201))
        speed = ratio(baseline, short)
        print(f"{name}: {speed:.1f} times faster than the baseline (target {target})")
        print(f"{name}: ten times the years take {ratio(long, short):.1f} times as long")
    compare_with_peer()


if __name__ == "__main__":
    main()
