"""A reader's work in one park: two field studies, and then one commitment."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from kruger_engine.model import Model, require_known

from .parks import STORIES, STUDIES, Park, future, practice_park, tables, verdict, with_studies

DIARY_FORMAT = {"format": "kruger-park-diary", "version": 1}


def visit(number: int, folder: str | Path | None = "my-data") -> "Visit":
    """Go to a practice park, from 1 to 24. Park 0 is the one that the lesson works through.

    Your studies and your commitment are kept in a file in `folder`, unless that is None.
    """
    diary = None if folder is None else Path(folder, f"park-{number}.json")
    return Visit(practice_park(number), diary)


class Visit:
    """A stay in a mystery park, as `visit` gives it. Print it to read the warden's notes."""

    def __init__(self, park: Park, diary: Path | None = None) -> None:
        self._park = park
        self._diary = diary
        self._unsaved: dict[str, Any] = {**DIARY_FORMAT, "studies": [], "commitment": None}

    @property
    def counts(self) -> pd.DataFrame:
        """The herd's counts, in thousands, and the findings of the studies that you paid for."""
        return tables(self._park.brief, self._read()["studies"])[0]

    @property
    def standard_errors(self) -> pd.DataFrame:
        """How far out each of the `counts` may be."""
        return tables(self._park.brief, self._read()["studies"])[1]

    @property
    def text(self) -> str:
        """The first model, with no twist, as text for you to change."""
        return self._park.brief["text"]

    def model(self, text: str) -> Model:
        """Read a model's text, adding the lines that compare it with your studies."""
        return Model.from_text(with_studies(text, self._read()["studies"]))

    def study(self, name: str) -> pd.Series:
        """Pay for a study, and get its findings: lions, kills, births, fence or exclosure."""
        require_known(name, STUDIES, "study")
        diary = self._read()
        if name not in diary["studies"]:
            if diary["commitment"]:
                raise ValueError("No study can be bought after a commitment.")
            if len(diary["studies"]) >= STORIES["budget"]:
                raise ValueError(f"The money is spent, on {' and '.join(diary['studies'])}.")
            self._write(diary | {"studies": [*diary["studies"], name]})
        return self.counts[STUDIES[name]["column"]].dropna()

    def commit(self, model: Model) -> pd.DataFrame:
        """Commit to a model, whose ``quota`` is your advice, and see the next ten years.

        Only the first commitment counts. A later call says so, and shows the first again.
        """
        if not self._park.truth:
            raise ValueError("In an assignment, give your model as the answer, and hand it in.")
        if "herd" not in model.species or not model.params.get("quota", -1) >= 0:
            raise ValueError("The model needs a species called herd, and a quota of 0 or more.")
        diary = self._read()
        if diary["commitment"] is None:
            future(self._park, model)  # a model that cannot be run is refused here
            diary = diary | {"commitment": model.to_text()}
            self._write(diary)
        elif diary["commitment"] != model.to_text():
            print("You have committed already, and that stands. This is how it turned out.\n")
        committed = Model.from_text(diary["commitment"])
        print(verdict(self._park, committed))
        return future(self._park, committed)

    def _read(self) -> dict[str, Any]:
        if self._diary is None or not self._diary.exists():
            return self._unsaved
        try:
            diary = json.loads(self._diary.read_bytes())
        except ValueError:
            diary = None
        if not isinstance(diary, dict) or not DIARY_FORMAT.items() <= diary.items():
            raise ValueError(f"{self._diary} is damaged, or from a later course. Move it away.")
        return diary

    def _write(self, diary: dict[str, Any]) -> None:
        self._unsaved = diary
        if self._diary:
            self._diary.parent.mkdir(parents=True, exist_ok=True)
            self._diary.write_text(json.dumps(diary, indent=1), encoding="utf-8")

    def __repr__(self) -> str:
        return "\n\n".join(self._park.brief["notes"])
