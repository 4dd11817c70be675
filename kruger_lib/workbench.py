"""The workbench: an editor that offers every model of the course, a reader's table and a log."""

import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from kruger_engine.explorer.controls import model_controls
from kruger_engine.explorer.runs import RunView
from kruger_engine.explorer.setting import Setting
from kruger_engine.explorer.widget import Explorer
from kruger_engine.model import Model

from .catalogue import PREDATOR_PREY, STAGES, predator_prey, serengeti, stage
from .catalogue.tables import data_file


def workbench(text: str, data: pd.DataFrame, between: tuple[float, float]) -> Explorer:
    """The site's workbench, opening on a model's text. ``web/workbench/`` has the rest."""
    return Explorer(WorkbenchView(text, Setting(data, between=between)))


class WorkbenchView(RunView):
    """The figure of the first model, with the others to start from."""

    def __init__(self, text: str, setting: Setting) -> None:
        model = Model.from_text(text)
        super().__init__(model, model_controls(model, None), setting)
        self.text = text.strip() + "\n"

    def for_page(self) -> dict[str, Any]:
        """As for any run, with the first model in its author's own layout."""
        words = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
        about = words["about"]
        starts = [{"group": "This page", "name": "first guess", "text": self.text}]
        for group, models in course_models().items():
            starts += [{"group": group, "name": n, "text": m.to_text()} for n, m in models.items()]
        for start in starts:
            start["about"] = about.get(start["name"], "the paper's equations, slips and all")
        for key, table in words["tables"].items():
            start = {"name": table.pop("start"), "about": table.pop("about"), "data": key}
            starts.append({"group": "For the other data", "text": table.pop("model"), **start})
            table["text"] = data_file(table.pop("file")).read_text(encoding="utf-8")
        choices = {"starts": starts, "tables": words["tables"]}
        return {**super().for_page(), "text": self.text, "workbench": choices}


def course_models() -> dict[str, dict[str, Model]]:
    """Every model of the catalogue, by group and name. Links and logs store these names."""
    families: dict[str, dict[str, tuple[Callable[..., Model], str]]] = {
        "Kruger, stage by stage": {name: (stage, name) for name in STAGES},
        "One prey, one predator": {name: (predator_prey, name) for name in PREDATOR_PREY},
        "Serengeti": {f"{name} Serengeti": (serengeti, name) for name in ("reduced", "full")},
    }
    groups: dict[str, dict[str, Model]] = {}
    misprints = {}
    for group, members in families.items():
        groups[group] = {}
        for title, (make, name) in members.items():
            groups[group][title], printed = make(name), make(name, printed=True)
            if dict(printed.rates) != dict(groups[group][title].rates):
                misprints[f"{title}, as printed"] = printed
    return {**groups, "As the papers print them": misprints}
