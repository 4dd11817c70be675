"""What a run is shown against: its stretch of time, its census and the years that are scored."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..census.headings import is_standard_error, standard_name
from ..figures.plots import row_times, time_axis
from ..figures.style import MARKERS, PALETTE
from ..model import Model
from ..model.units import units_of
from ..registry import PALETTE_PLACES, TABLES


@dataclass(frozen=True, eq=False)
class Setting:
    """The arguments of `explore` that stay the same when the model is edited."""

    data: pd.DataFrame | None = None
    years: float | None = None
    between: tuple[float, float] | None = None
    t0: float | None = None
    phase: Sequence[str] = ()
    compact: bool = False

    @property
    def axis(self) -> tuple[float, np.ndarray]:
        """The year of t = 0, and the times to draw."""
        return time_axis(self.data, self.years, self.t0)

    @property
    def rows(self) -> np.ndarray:
        """The times since the start between which a quantity is summed."""
        return row_times(self.data, self.axis[0])

    @property
    def counted_names(self) -> list[str]:
        """The columns of the census that a species could be named after and scored on."""
        return [name for name in self._columns() if not is_standard_error(name)]

    def phase_of(self, model: Model) -> list[str]:
        """The two species of the phase view: the chosen ones, while the model has them."""
        names = dict.fromkeys([*(n for n in self.phase if n in model.species), *model.species])
        return [] if self.compact or len(names) < 2 else list(names)[:2]

    def description(self, model: Model, sliders: Sequence[str] = ()) -> str:
        length = f"{self.axis[1][-1]:g} {units_of(model, self.data).time}"
        ending = f", with sliders for {', '.join(sliders)}." if sliders else "."
        return f"Populations of {', '.join(model.species)} over {length}{ending}"

    def for_page(self, model: Model) -> dict[str, Any]:
        """What ``web/explorer/run-view.js`` needs to draw this model, and any edit of it."""
        origin, times = self.axis
        # JSON has no infinity for an open end.
        between = self.between and np.nan_to_num(np.array(self.between, dtype=float)).tolist()
        places = list(PALETTE_PLACES.items())
        return {
            "kind": "run",
            "text": model.to_text(),
            "origin": origin,
            "years": float(times[-1]),
            "between": between,
            "census": self._census_for_page(model),
            "phase": list(self.phase),
            "compact": self.compact,
            "palette": {"colours": PALETTE, "markers": MARKERS, "places": places},
        }

    def _columns(self) -> dict[str, pd.Series]:
        columns = [] if self.data is None else self.data.items()
        numbers = ((name, pd.to_numeric(column, errors="coerce")) for name, column in columns)
        return {
            name: column[np.isfinite(column.astype(float))].astype(float)
            for name, column in numbers
            if isinstance(name, str) and column.notna().any() and column.dtype != bool
        }

    def _errors_of(self, name: str) -> dict[str, list[float]]:
        """The standard errors that are named after these counts or stand just to their right."""
        assert self.data is not None
        columns = list(self._columns())
        word = f"_{standard_name(name)}_"
        found = [each for each in columns if word in f"_{standard_name(each)}_"]
        found += columns[columns.index(name) + 1 :][:1]
        for each in filter(is_standard_error, found):
            errors = self.data.loc[self.data[name].notna().to_numpy(), each].astype(float)
            if errors.between(0, np.inf, "neither").all():
                return {"errors": errors.tolist()}
        return {}

    def _census_for_page(self, model: Model) -> dict[str, Any] | None:
        if self.data is None:
            return None
        low = self.data.attrs.get("undercounts", {})
        stated = self.data.attrs.get("units", {})
        return {
            "columns": [
                {
                    "name": name,
                    "x": column.index.tolist(),
                    "y": column.tolist(),
                    "low": [float(year) for year in low.get(name, [])],
                    **self._errors_of(name),
                }
                for name, column in self._columns().items()
                if not is_standard_error(name)
            ],
            "times": self.data.index.astype(float).tolist(),
            "units": {kind: getattr(units_of(model, self.data), kind) for kind in stated},
            "python": self._python_for_table(),
        }

    def _python_for_table(self) -> str | None:
        """The call that loads the census, if it is one of the registered tables."""
        for python, load in TABLES.items():
            table = load()
            if table.equals(self.data) and table.attrs["t0"] == self.axis[0]:
                return python
        return None
