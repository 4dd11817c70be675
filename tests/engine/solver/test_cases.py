"""`simulate` and `ensemble` against every row of the table of cases."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import kruger_lib as kl
from kruger_engine.solver.ensemble import ensembles
from tests.engine.solver.cases import cases_for

pytestmark = pytest.mark.filterwarnings("error")

RUNS = ensembles.FEW + 1  # any fewer would go straight to `simulate`


def cautioned(case):
    return pytest.warns(UserWarning, match=case.caution) if case.caution else nullcontext()


def assert_not_negative(runs, model):
    assert (runs[..., [name not in model.signed for name in model.species]] >= 0).all()


def copies(case):
    return pd.DataFrame([dict(case.model.start)] * RUNS)


@pytest.mark.parametrize("case", cases_for("simulate"))
def test_simulate(case):
    with cautioned(case):
        run, right = kl.simulate(case.model, case.times), case.values
    assert run.to_numpy() == pytest.approx(right, abs=case.tolerance, rel=case.relative)
    assert_not_negative(run.to_numpy(), case.model)
    empty = (right[-1] == 0) & ~run.columns.isin(case.model.signed)
    assert not run.to_numpy()[-1, empty].any(), "An empty population is exactly zero."
    assert run.attrs["extinctions"] == pytest.approx(case.extinctions, abs=case.timing)


@pytest.mark.parametrize("case", cases_for("simulate", refusals=True))
def test_simulate_refuses(case):
    with pytest.raises(kl.SimulationError, match=case.refusal):
        kl.simulate(case.model, case.times)


@pytest.mark.parametrize("case", cases_for("ensemble"))
def test_ensemble(case, slow_runs, request):
    if case.batched or "ensemble" not in case.slow:
        request.getfixturevalue("patient")
    with cautioned(case):
        runs = kl.ensemble(case.model, copies(case), case.times)
    assert runs == pytest.approx(np.array([case.values] * RUNS), abs=0.005)
    assert_not_negative(runs, case.model)
    if case.batched:
        assert not slow_runs, "The batch gave up, and left these runs to `simulate`."


@pytest.mark.parametrize("case", cases_for("ensemble", refusals=True))
def test_ensemble_refuses(case, patient):
    with pytest.warns(UserWarning, match=f"{RUNS} of {RUNS} runs failed.*{case.refusal}"):
        assert np.isnan(kl.ensemble(case.model, copies(case), case.times)).all()
