"""Drawings of a profile and of a curve."""

from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from airlift.engineering import report as c
from airlift.engineering.answers import Answers
from airlift.engineering.report import Column, Report
from model.closures import Regime
from model.errors import AirliftError
from model.steady.point import OperatingPoint
from model.steady.profile import Profile
from model.steady.section import Array

_RANGE, _BAND = "range over the sets of closures", 0.25  # the band's name and opacity
_SHADES = {
    Regime.BUBBLY: "#e3f0fa",
    Regime.SLUG: "#fdebd0",
    Regime.CHURN: "#e6f2e0",
    Regime.ANNULAR: "#ece4f3",
}


def save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def _panels(point: OperatingPoint, profile: Profile) -> dict[str, dict[str, Array]]:
    panels = {
        "Pressure, kPa abs": {"": profile.pressure / 1e3},
        "Void, %": {"": 100 * profile.void},
        "Velocity, m/s": {"mixture": profile.gas_flux + profile.slurry_flux},
    }
    panels["Velocity, m/s"]["slurry"] = profile.slurry_flux / (1 - profile.void)
    if point.plant.solids:
        panels["Velocity, m/s"]["coarsest solids"] = profile.slowest_solids
        panels["Solids held, % of slurry"] = {"": 100 * profile.concentration}
    return panels


def profile_plot(title: str, answers: Answers) -> Figure:
    """Of the riser alone: nothing but the pressure changes along the supply pipe."""
    point = answers.points[0]
    if (profile := point.profile) is None:
        raise AirliftError(f"There is no profile to draw. {' '.join(answers.lifting_notes())}")
    panels, heights = _panels(point, profile), np.linspace(0, profile.height[-1], 600)[1:]
    lifting = [(p.profile.height, _panels(p, p.profile)) for p in answers.points if p.profile]
    figure = Figure(figsize=(3 * len(panels), 5.5), layout="constrained")
    figure.suptitle(f"{title}\nBands: {_RANGE}", parse_math=False)
    row = figure.subplots(1, len(panels), sharey=True)
    for axes, (label, lines) in zip(row, panels.items(), strict=True):
        for name, values in lines.items():
            (line,) = axes.plot(values[2:], profile.height[2:], label=name)
            sets = [np.interp(heights, at[2:], other[label][name][2:]) for at, other in lifting]
            low, high = np.min(sets, axis=0), np.max(sets, axis=0)
            axes.fill_betweenx(heights, low, high, color=line.get_color(), alpha=_BAND, linewidth=0)
        if len(lines) > 1:
            axes.legend(loc="lower right")
        _shade_regimes(axes, profile)
        axes.set(xlabel=label, ylim=(0, profile.height[-1]))
    row[0].set_ylabel("Height above the mixer, m")
    row[0].legend(loc="lower left", reverse=True)
    return figure


def _shade_regimes(axes: Axes, profile: Profile) -> None:
    edges, start, named = profile.edges, 0, set()
    for regime, run in groupby(profile.regime):
        end = start + len(list(run))
        if regime in _SHADES:
            label = "" if regime in named else regime.name.lower()
            axes.axhspan(edges[start], edges[end], color=_SHADES[regime], zorder=0, label=label)
        start = end
        named.add(regime)


def curve_plot(report: Report) -> Figure:
    peaks, curve = report.tables
    drawn = [each for each in (c.LIQUID, c.EFFICIENCY, c.CAPACITY) if each in curve.columns]
    figure = Figure(figsize=(7, 2.4 * len(drawn) + 0.6), layout="constrained")
    figure.suptitle(report.title, parse_math=False)
    stack = figure.subplots(len(drawn), sharex=True)

    def draw(axes: Axes, column: Column) -> None:
        keys = [each.key for each in (c.AIR, column, *column.bounds)]
        air, *series = np.array([[row[key] for key in keys] for row in curve.rows]).T
        values, low, high = ([column.converted(value) for value in each] for each in series)
        axes.plot(air, values)
        axes.fill_between(air, low, high, color="C0", alpha=_BAND, linewidth=0, label=_RANGE)
        for row, marker in zip(peaks.records(), "os", strict=False):
            x, y = np.array((row[c.AIR.key], row[column.key]))
            axes.plot(x, column.converted(y), marker, label=str(row["point"]))
        axes.set_ylabel(f"{column.label}, {column.unit}")
        axes.set(xlim=(0, None), ylim=(0, None))

    for axes, column in zip(stack, drawn, strict=True):
        draw(axes, column)
    stack[0].legend(loc="lower right")
    stack[-1].set_xlabel("Air, kg/s")
    return figure
