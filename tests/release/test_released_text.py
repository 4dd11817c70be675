"""Model text of format 1 keeps its meaning, and each of the course's models keeps its text."""

import pytest
from released_promises import snapshot

import kruger_lib as kl
from kruger_lib.workbench import course_models

TEXTS = snapshot("c50f192", "texts")


@pytest.mark.slow
@pytest.mark.parametrize("name", TEXTS)
def test_a_text_gives_the_same_run(name):
    run = kl.simulate(kl.Model.from_text(TEXTS[name]["text"]), [0.5])
    assert list(run.iloc[0]) == pytest.approx(TEXTS[name]["end"], rel=1e-4)


@pytest.mark.slow
def test_the_models_keep_their_names_and_texts():
    """Links and logs store the name, and a saved edit finds its figure by a hash of the text."""
    models = {name: model for group in course_models().values() for name, model in group.items()}
    assert {n: models[n].to_text() for n in TEXTS} == {n: each["text"] for n, each in TEXTS.items()}
