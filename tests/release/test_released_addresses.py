"""Pickles, settings, key files and notebooks name modules that have since moved."""

import pkgutil

import pytest
from released_promises import ROOT, python_in, snapshot

import kruger_lib as kl

ADDRESSES = snapshot("c50f192", "addresses")
# Where d6ffed0 kept its public names.
FIRST_ADDRESSES = {
    "averaging": "yearly_average",
    "catalogue": "stage",
    "census": "read_census",
    "ensembles": "ensemble",
    "explorer": "explore",
    "fitting": "Fit",
    "identification": "identify",
    "model": "Model",
    "plots": "plot_run",
    "scoring": "rmse",
    "simulation": "SimulationError",
    "stability": "Equilibrium",
    "style": "colour",
    "tables": "load_table",
    "uploading": "upload",
}
SCRIPT = """
import kruger_lib.simulation, kruger_lib.serengeti, kruger_lib.predator_prey
from kruger_lib.predator_prey import predator_prey
from kruger_lib.serengeti import serengeti
from kruger_lib.stability import *
import kruger_lib as kl

assert kruger_lib.simulation.simulate is kl.simulate is kl.solver.simulation.simulate
assert (kl.serengeti, kl.predator_prey, kl.equilibria) == (serengeti, predator_prey, equilibria)
print(kl.serengeti("reduced").species, kl.predator_prey("ivlev").species)
"""


@pytest.mark.parametrize("module", ADDRESSES)
def test_a_module_of_the_second_release_has_its_names(module):
    for name in ADDRESSES[module]:
        found = pkgutil.resolve_name(f"{module}:{name}")
        if name in kl.__all__:
            assert found is getattr(kl, name)
        else:
            assert found.__name__ == name


@pytest.mark.parametrize(("module", "name"), FIRST_ADDRESSES.items())
def test_a_module_of_the_first_release_has_its_names(module, name):
    assert pkgutil.resolve_name(f"kruger_lib.{module}:{name}") is getattr(kl, name)


@pytest.mark.slow
def test_every_form_of_import_works_and_functions_stay_functions():
    assert "grass" in python_in(ROOT, "-c", SCRIPT)


@pytest.mark.parametrize("name", ["simulation.nothing", "solver.nothing", "course.nothing"])
def test_an_address_that_never_was_is_not_found(name):
    with pytest.raises(ImportError):
        __import__(f"kruger_lib.{name}")
    with pytest.raises(AttributeError):
        pkgutil.resolve_name(f"kruger_lib:{name}")
