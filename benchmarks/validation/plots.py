"""The plots of docs/validation.md."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.validation.public import measured_curves
from tests.support.validation import rigs
from tests.support.validation.curves import by_rig
from tests.support.validation.methods import RATIOS, best_specific_air

_SIZE = (6.4, 3.6)


def pressurised_rig() -> Figure:
    figure = Figure(figsize=(9.0, 3.6), layout="constrained")
    rig, series = figure.subplots(1, 2)
    airs = np.linspace(2, 25, 47).tolist()
    rig.plot(airs, [1e3 * rigs.pressurised_rig(air).liquid_flow for air in airs], label="model")
    rig.plot(*zip(*rigs.PRESSURISED_RIG.items(), strict=True), "ko", label="measured")
    rig.set(xlabel="Free air, L/s", ylabel="Water, L/s", title="The 68 mm rig")
    for label, extra_head in (("pressurised", 2.0), ("ordinary", 0.0)):
        empirical, model = zip(*(best_specific_air(r, extra_head) for r in RATIOS), strict=True)
        series.plot(RATIOS, model, label=f"model, {label}")
    series.plot(RATIOS, empirical, "k--", label="empirical law")
    series.set(xlabel="Submergence ratio α", ylabel="Free air over water", title="Least air")
    rig.legend()
    series.legend()
    return figure


def sphere_rise() -> Figure:
    figure = Figure(figsize=_SIZE, layout="constrained")
    axes, airs = figure.subplots(), np.geomspace(0.27, 7.5, 50).tolist()
    integrated, fast = zip(*map(rigs.sphere_rise, airs), strict=True)
    axes.plot(airs, integrated, label="integration")
    axes.plot(airs, fast, "--", label="fast form")
    axes.plot(*zip(*rigs.SPHERE_RISE.items(), strict=True), "ko", label="measured")
    axes.set(xscale="log", xlabel="Free air, L/s", ylabel="Phase velocity, m/s")
    axes.set_xticks([0.3, 0.5, 1, 2, 5], ["0.3", "0.5", "1", "2", "5"])
    axes.minorticks_off()
    axes.legend()
    return figure


def curve_errors(folder: Path) -> Figure:
    """Errors only: the measurements are not ours to publish."""
    figure = Figure(figsize=(9.0, 3.6), layout="constrained")
    curves = by_rig(measured_curves(folder))
    row = figure.subplots(1, len(curves), sharey=True, squeeze=False)[0]
    for axes, (rig, own) in zip(row, curves.items(), strict=True):
        for curve in own:
            airs = np.array([air for air, _ in curve.points])
            errors = 100 * np.array(curve.errors())
            axes.plot(airs / airs.max(), errors, ".-", label=f"{curve.ratio:.2f}")
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(title=rig, xlabel="Air, over the curve's highest")
        axes.legend(title="Submergence ratio", ncols=2, fontsize="small")
    row[0].set_ylabel("Error in water flow, %")
    return figure
