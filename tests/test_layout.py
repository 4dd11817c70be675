"""What each kind of user has to load. Import-linter holds the directions between the packages."""

import subprocess
import sys

import pytest

import kruger_lib as kl


def loaded_by(code):
    script = f"{code}\nimport sys\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_importing_the_library_loads_nothing_heavy():
    assert not {"numpy", "sympy", "kruger_course"} & loaded_by("import kruger_lib")


@pytest.mark.slow
def test_a_script_that_only_simulates_loads_no_plots_or_widgets():
    loaded = loaded_by("import kruger_lib as kl; kl.simulate(kl.stage('cropping'), [5])")
    assert "kruger_engine.solver.simulation" in loaded
    assert not {"matplotlib", "ipywidgets", "IPython", "kruger_course"} & loaded


def test_every_listed_name_loads_and_no_other_does():
    assert all(getattr(kl, name) is not None for name in kl.__all__)
    assert set(kl.__all__) < set(dir(kl))
    with pytest.raises(AttributeError, match="simulat"):
        kl.simulat  # noqa: B018
