"""`simulate` and `ensemble` on random models, and on rewritings that must change nothing."""

import pytest

from tests.engine.solver.generated import faults, nested_variants


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_generated_model(seed):
    assert not list(faults(seed))


@pytest.mark.parametrize("seed", range(8))
def test_generated_switches_in_switches(seed):
    assert not list(faults(seed, nested_variants))
