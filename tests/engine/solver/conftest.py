import pytest

from kruger_engine.solver import budget
from kruger_engine.solver.ensemble import ensembles
from kruger_engine.solver.simulation import solve


@pytest.fixture
def patient(monkeypatch):
    """Let `ensemble` persist with a batch so small that a loop would be quicker."""
    monkeypatch.setattr(budget, "PATIENCE", float("inf"))


@pytest.fixture
def slow_runs(monkeypatch):
    """The models that `ensemble` handed to `simulate`."""
    models = []
    monkeypatch.setattr(ensembles, "solve", lambda m, t: models.append(m) or solve(m, t))
    return models
