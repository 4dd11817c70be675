"""The names of the released reference page, and every way of calling them, go on working."""

import dataclasses

import pytest
import sympy as sp
from released_promises import RELEASES, arguments, entries, find, snapshot

import kruger_lib as kl


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_is_there(release):
    names = snapshot(release, "api")["names"]
    assert all(find(name) is not None for name in names)
    assert {name for name in names if "." not in name} <= set(kl.__all__)
    assert kl.t == sp.Symbol("t")
    assert issubclass(kl.SimulationError, ValueError)


@pytest.mark.parametrize(("name", "released"), entries("signatures"))
def test_arguments_keep_their_names_order_kinds_and_defaults(name, released):
    today = arguments(find(name))
    known = {argument for argument, _, _ in released}
    assert [each for each in today if each[0] in known] == released
    for place, (argument, kind, default) in enumerate(today):
        if argument in known or kind.startswith("VAR_"):
            continue
        assert default is not None, f"The new argument {argument} needs a default."
        if kind != "KEYWORD_ONLY":
            moved = [n for n, k, _ in today[place:] if n in known and "POSITIONAL" in k]
            assert not moved, f"The new argument {argument} takes the place of {moved[0]}."


@pytest.mark.parametrize(("name", "attributes"), entries("api", "attributes"))
def test_classes_keep_their_attributes(name, attributes):
    found = find(name)
    fields = dataclasses.fields(found) if dataclasses.is_dataclass(found) else ()
    assert set(attributes) <= {*dir(found), *(field.name for field in fields)}


def test_the_stages_keep_their_order():
    assert list(kl.STAGES) == list(snapshot(RELEASES[-1], "api")["stages"])


@pytest.mark.parametrize(("name", "params"), entries("api", "stages"))
def test_a_stage_keeps_its_species_and_parameters(name, params):
    model = kl.stage(name)
    assert model.species == ("wildebeest", "lion", "zebra")
    assert set(model.params) == set(params)
