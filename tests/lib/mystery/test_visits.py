"""A notebook's visit to a park: two studies, one commitment, and a diary that lasts."""

import json

import pytest

import kruger_lib as kl
from kruger_lib.mystery import visit
from kruger_lib.mystery.parks import TWISTS, make_park, practice_park, safe_quota


def test_a_seed_always_gives_the_same_park():
    brief, truth = practice_park(0)
    assert brief["herd"]["y"][:3] == [7.239, 8.995, 10.122]
    assert (truth["twist"], brief["floor"]) == ("poaching", 2.9)


def test_the_brief_does_not_hold_the_truth():
    brief, truth = make_park("a secret", 3)
    assert TWISTS[truth["twist"]]["name"] + " = " not in json.dumps(brief)
    assert max(max(each["x"]) for each in [brief["herd"], *brief["studies"].values()]) == 20
    assert len(set(truth["rumours"])) == 4 and truth["twist"] in truth["rumours"]


def test_the_safe_quota_of_a_herd_that_does_not_breed():
    model = kl.Model.from_text("herd' = -quota*[t >= 20]; quota = 0; herd(0) = 8")
    assert safe_quota(model, 2.95) == 0.5


def test_the_money_buys_two_studies_however_often_the_notebook_runs(tmp_path):
    for _ in range(2):
        park = visit(1, tmp_path)
        assert list(park.study("kills").index) == [1, 4, 7, 10, 13, 16, 19]
        assert list(park.study("exclosure").index) == [20]
    with pytest.raises(ValueError, match="spent, on kills and exclosure"):
        visit(1, tmp_path).study("lions")
    assert list(park.counts) == list(park.standard_errors) == ["herd", "kills", "ceiling"]
    assert set(park.model(park.text).measured) == {"kills", "ceiling"}
    assert list(visit(2, tmp_path).counts) == ["herd"]


def test_the_first_commitment_stands(tmp_path, capsys):
    true = kl.Model.from_text(practice_park(0).truth["text"])
    first = visit(0, tmp_path).commit(true.with_params(quota=2))
    assert first["your model"].equals(first["true model"]) and first["counted"].iloc[-1] == 0
    assert "lowest point was 0." in capsys.readouterr().out
    assert visit(0, tmp_path).commit(true).equals(first)
    assert "committed already" in capsys.readouterr().out
    with pytest.raises(ValueError, match="after a commitment"):
        visit(0, tmp_path).study("lions")


def test_a_model_that_gives_no_advice_is_not_a_commitment(tmp_path):
    with pytest.raises(ValueError, match="quota"):
        visit(1, tmp_path).commit(kl.stage("logistic"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("text", ["{", '{"format": "kruger-park-diary", "version": 2}'])
def test_a_diary_that_cannot_be_read_is_left_alone(tmp_path, text):
    (tmp_path / "park-1.json").write_text(text)
    with pytest.raises(ValueError, match="Move it away"):
        visit(1, tmp_path).study("lions")
    assert (tmp_path / "park-1.json").read_text() == text


@pytest.mark.parametrize("number", [-1, 25, "3"])
def test_a_park_that_does_not_exist(number):
    with pytest.raises(ValueError, match="from 1 to 24"):
        visit(number)
