"""Figures: runs over a census, phase portraits and eigenvalues."""

import re
import warnings
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..analysis.stability import Equilibrium, coexistence, equilibria
from ..calibration.scoring import origin_of
from ..census.matching import matched
from ..model import Model, columns_of, number, require_known, require_model, t
from ..model.units import DEFAULT_UNITS, Units, units_of, warn_of_other_units
from ..solver import cautions
from ..solver.simulation import observe, simulate
from .style import LINES, MARKERS, WIDTH, literal, looks, styled

FIRST_DATE = 1000  # years that start below this are counted from the start of a study
AXIS_LABELS = 1.15  # inches of a figure's width that go to its labels and margins


@styled()
def plot_census(data: pd.DataFrame) -> Axes:
    """Plot counts against time, with hollow markers for undercounts. Returns the axes."""
    origin_of(data)
    _, ax = plt.subplots()
    styles = looks(data.columns)
    for name in data.columns:
        ax.plot(data[name].dropna(), linewidth=0.7, color=styles[name]["color"])
        draw_counts(ax, data, name, styles[name])
    units = units_of(None, data)
    ax.set(
        xlabel=time_label(data.index.min(), None, data),
        ylabel=f"Population ({literal(units.population)})",
        ylim=(None if (data < 0).any(axis=None) else 0, None),
    )
    _tick_times(ax, data.index.max() - data.index.min())
    handles = [Line2D([], [], linewidth=0.7, label=literal(n), **s) for n, s in styles.items()]
    _legend(ax, handles + _undercount_key(data))
    return ax


@styled()
def plot_run(
    model: Model | Mapping[str, Model],
    data: pd.DataFrame | None = None,
    years: float | None = None,
    t0: float | None = None,
) -> list[Axes]:
    """Plot a model's populations against time, over a census if one is given.

    Parameters
    ----------
    model
        A model, or several by label to compare. The first is drawn solid.
    data
        Counts, as for `residuals`. With them, the time axis shows their years.
    years
        The length of the run. By default, up to the last census, or else 20.
    t0
        The year of t = 0, as for `residuals`.

    Returns
    -------
    list of Axes
        The panels, from the top. Species much rarer than the rest get a lower panel.
    """
    models = _labelled(model)
    for each in models.values():
        require_model(each)
    first = _in_one_unit(list(models.values()))
    data = matched(data, first)
    origin, times = time_axis(data, years, t0 if data is None else origin_of(data, t0, first))
    runs = {}
    for label, each in models.items():
        run = observe(each, times, rows=row_times(data, origin))
        cautions.warn(run.cautions)
        runs[label] = pd.DataFrame(run.states, columns=columns_of(each))
    warn_of_other_units(first, data, stacklevel=4)
    groups = panels(list(runs.values()))
    styles = looks(name for group in groups for name in group)
    figure = plt.figure(figsize=(WIDTH, 2.8 + len(groups)))
    ratios = [2, 1][: len(groups)]
    axes = list(figure.subplots(len(groups), sharex=True, squeeze=False, height_ratios=ratios).flat)
    handles = []
    for ax, group in zip(axes, groups, strict=True):
        for name in group:
            for run, line in zip(runs.values(), cycle(LINES)):
                if name in run:
                    ax.plot(origin + times, run[name], ls=line, color=styles[name]["color"])
            has_counts = draw_counts(ax, data, name, styles[name])
            key = styles[name] if has_counts else {"color": styles[name]["color"]}
            handles.append(Line2D([], [], label=literal(name), **key))
        bottom, top = ax.get_ylim()
        ax.set_ylim(bottom if ax.dataLim.ymin < 0 else 0, max(1.05 * top, 0))
        ax.set_ylabel(population_label(group, "\n", first, data))
    label_time(axes[-1], origin, times[-1], first, data)
    if len(models) > 1:
        lines = zip(models, cycle(LINES))
        handles += [Line2D([], [], color="#444444", ls=ls, label=literal(k)) for k, ls in lines]
    _legend(axes[0], handles + _undercount_key(data))
    return axes


@styled()
def plot_phase(
    model: Model,
    species: Sequence[Any] | None = None,
    years: float = 20,
    starts: Sequence[Mapping[str, float]] | None = None,
) -> Axes:
    """Plot populations against each other, in two or three dimensions. Returns the axes.

    A dot marks each start and a star each equilibrium at which every species is present.

    Parameters
    ----------
    species
        The two or three species on the axes. By default, the first three.
    years
        The length of each run.
    starts
        Changes to the starting state, one dictionary per curve.
    """
    require_model(model)
    names = phase_species(model, model.species[:3] if species is None else species, (2, 3))
    times = time_axis(None, years, None)[1]
    runs = [simulate(model.with_start(**start), times) for start in starts or [{}]]
    solid = len(names) == 3
    figure = plt.figure(figsize=(WIDTH, 5 if solid else 4))
    ax: Any = figure.add_subplot(projection="3d" if solid else None)
    for run in runs:
        path = run[names].to_numpy()
        ax.plot(*path.T, color="#444444", linewidth=1.1)
        dots = ax.plot(*path[:1].T, "o", color="#444444", label="start")
        if not solid:
            ahead = len(path) // 25
            arrow = {"arrowstyle": "-|>", "color": "#444444", "mutation_scale": 16}
            ax.annotate("", path[ahead + 1], path[ahead], arrowprops=arrow)
    stars = []
    if not any(rate.has(t) for rate in model.rates.values()):
        states = [each.state for each in equilibria(model)]
        points = [s[names].to_numpy() for s in states if (s.drop(list(model.signed)) > 0).all()]
        if points:
            look = {"color": "#CC79A7", "markersize": 13, "label": "equilibrium", "zorder": 5}
            stars = ax.plot(*np.transpose(points), "*", **look)
    for axis, name in zip("xyz", names, strict=False):
        ax.set(**{f"{axis}label": population_label([name], " ", model)})
    if solid:
        ax.set_box_aspect(None, zoom=0.88)
        ax.view_init(elev=22, azim=-150)
        ax.locator_params(nbins=4)
    _legend(ax, dots + stars)
    return ax


@styled()
def plot_eigenvalues(model: Model | Equilibrium | Mapping[str, Model | Equilibrium]) -> Axes:
    """Plot eigenvalues in the complex plane, with its unstable half shaded. Returns the axes.

    Takes an equilibrium, a model (for its `coexistence` equilibrium), or several by label.
    """
    subjects = _labelled(model)
    spectra = {
        label: (each if isinstance(each, Equilibrium) else coexistence(each)).eigenvalues
        for label, each in subjects.items()
    }
    first = _in_one_unit(list(subjects.values()))
    per = "per " + literal(_units(first).time.removesuffix("s"))
    _, ax = plt.subplots()
    for (label, values), marker in zip(spectra.items(), cycle(MARKERS)):
        ax.plot(values.real, values.imag, marker, markersize=8, label=literal(label))
    reach = 1.25 * max(np.nanmax(np.abs(v.real), initial=0.04) for v in spectra.values())
    ax.axvspan(0, reach, color="#D55E00", alpha=0.08, linewidth=0)
    ax.axvline(0, color="#444444", linewidth=0.8)
    ax.text(0.02, 0.97, "disturbances shrink", transform=ax.transAxes, va="top")
    ax.text(0.98, 0.97, "disturbances grow", transform=ax.transAxes, va="top", ha="right")
    ax.margins(y=0.2)
    ax.set(xlim=(-reach, reach), xlabel=f"Real part ({per})", ylabel=f"Imaginary part ({per})")
    if len(spectra) > 1:
        _legend(ax, ax.get_legend_handles_labels()[0])
    return ax


def time_axis(
    data: pd.DataFrame | None, years: float | None, t0: float | None
) -> tuple[float, np.ndarray]:
    """The year of t = 0, and times close enough together to draw a smooth run."""
    origin = number(t0 or 0, "t0") if data is None else origin_of(data, t0)
    if years is None:
        years = 20 if data is None else data.index.max() - origin
    if number(years, "years") <= 0:
        raise ValueError(f"years must be positive, but it is {years}.")
    return origin, np.linspace(0, years, int(np.clip(40 * years, 400, 4000)) + 1)


def row_times(data: pd.DataFrame | None, origin: float) -> np.ndarray:
    """The times between which a drawn quantity is summed. With no table, they are 1 apart."""
    return np.ones(1) if data is None else data.index.to_numpy(dtype=float) - origin


def panels(runs: Sequence[pd.DataFrame]) -> list[list[str]]:
    """The species in one group or, if some would be squashed against the axis, in two."""
    together = pd.concat(runs).abs()
    sizes = together.mean()
    peaks = together.max()
    rare = (sizes < sizes.max() / 5) & (peaks < peaks.max() / 2)
    return [group for group in (list(sizes.index[~rare]), list(sizes.index[rare])) if group]


def phase_species(model: Model, species: Sequence[Any], counts: Sequence[int]) -> list[str]:
    """The names for the axes of a phase portrait, checked."""
    names = [species] if isinstance(species, str) else [str(name) for name in species]
    for name in names:
        require_known(name, model.species, "species")
    if len(names) not in counts:
        allowed = " or ".join(map(str, counts))
        raise ValueError(f"A phase portrait needs {allowed} species, but got {len(names)}.")
    return names


def draw_counts(ax: Axes, data: pd.DataFrame | None, name: str, look: Mapping[str, Any]) -> bool:
    """Mark one species' counts, and say whether it has any."""
    if data is None or name not in data:
        return False
    low = data.index.isin(data.attrs.get("undercounts", {}).get(name, []))
    ax.plot(data.loc[~low, name], linestyle="", **look)
    ax.plot(data.loc[low, name], linestyle="", markerfacecolor="white", **look)
    return True


def population_label(
    names: Sequence[str], gap: str, model: Model, data: pd.DataFrame | None = None
) -> str:
    """The label of an axis that shows these species, in the units of the census or the model."""
    unit = units_of(model, data).population
    signed = set(names) & set(model.signed)
    if len(names) > 1:
        name = "Value" if signed else "Population"
    else:  # a word gets a capital, but s and S are different symbols
        name = names[0].capitalize() if re.match("[a-z]{3}[a-z ]*$", names[0]) else names[0]
    if set(names) <= set(model.measured):
        return literal(name if len(names) == 1 else "Value")  # its unit is not the population's
    if signed and unit == DEFAULT_UNITS["population"]:
        return literal(name)  # what can be negative is no count of animals
    return f"{literal(name)}{gap}({literal(unit)})"


def time_label(origin: float, model: Model | None, data: pd.DataFrame | None) -> str:
    unit = units_of(model, data).time
    return "Year" if unit == "years" and origin >= FIRST_DATE else f"Time ({literal(unit)})"


def label_time(
    ax: Axes, origin: float, years: float, model: Model, data: pd.DataFrame | None = None
) -> None:
    """Set up a time axis, in calendar years if the run has a date."""
    ax.set_xlabel(time_label(origin, model, data))
    ax.set_xlim(origin - years / 50, origin + years * 51 / 50)
    _tick_times(ax, years)


def _tick_times(ax: Axes, span: float) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=span > 3, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(axis="x", useOffset=False)


def _units(subject: Model | Equilibrium) -> Units:
    return units_of(None, subject.state) if isinstance(subject, Equilibrium) else units_of(subject)


def _in_one_unit(subjects: Sequence[Any]) -> Any:
    """The first of some models, whose units label the axes. Warns if the others' differ."""
    found = dict.fromkeys(" and ".join(_units(each)) for each in subjects)
    if len(found) > 1:
        warnings.warn(
            f"These models are in different units ({'; '.join(found)}), and nothing is converted. "
            "The axes show the units of the first.",
            stacklevel=4,
        )
    return subjects[0]


def _labelled(subject: Any) -> Mapping[str, Any]:
    return subject if isinstance(subject, Mapping) and subject else {"": subject}


def _undercount_key(data: pd.DataFrame | None) -> list[Line2D]:
    if data is None or not any(data.attrs.get("undercounts", {}).values()):
        return []
    look: dict[str, Any] = {"color": "#444444", "marker": "o", "markerfacecolor": "white"}
    return [Line2D([], [], linestyle="", label="possible undercount", **look)]


def _legend(ax: Axes, handles: Sequence[Any]) -> None:
    """Above the axes, where it hides nothing."""
    room = ax.figure.bbox.width - AXIS_LABELS * ax.figure.dpi
    for columns in range(len(handles), 0, -1):
        legend = ax.legend(handles=handles, ncols=columns, loc="lower left", bbox_to_anchor=(0, 1))
        if legend.get_window_extent().width <= room:  # a wider one would squeeze the axes
            break
