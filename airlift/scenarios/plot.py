"""A run on one page: the plant's truth, what the controller estimated, and what it did."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from airlift.scenarios.loop import Run
from airlift.scenarios.summary import NINETY_PERCENT


class Panel(NamedTuple):
    label: str
    factor: float  # from SI
    lines: dict[str, str]  # sample key, and its name in the legend


PANELS = (
    Panel(
        "Solids, t/h",
        3.6,
        {
            "true.solids_fed": "fed",
            "true.solids_before_slug": "before the slug zone",
            "true.solids_after_slug": "after it",
            "estimates.solids_after_slug": "after it, estimated",
            "setpoints.solids_target": "target",
        },
    ),
    Panel("In the pipe, t", 1e-3, {"true.hold_up": "true", "estimates.solids_holdup": "estimated"}),
    Panel(
        "Flow, m³/h",
        3600.0,
        {
            "true.slurry_flow": "supply pipe",
            "true.discharge_flow": "discharge",
            "setpoints.delivery_target": "target",
        },
    ),
    Panel("Densest solids, %", 100.0, {"true.peak_concentration": "anywhere in the pipe"}),
    Panel(
        "Separator, kPa abs",
        1e-3,
        {"true.separator_pressure": "pressure", "setpoints.separator_pressure": "setpoint"},
    ),
    Panel(
        "Level, m", 1.0, {"true.separator_level": "separator", "true.sump_level": "sump or well"}
    ),
)


@rc_context({"text.parse_math": False})  # a site's own names are text
def plot_run(run: Run, title: str, path: Path) -> None:
    outputs = {key: key[8:] for key in run.samples[0] if key.startswith("outputs.")}
    own: dict[str, dict[str, str]] = {}
    for name, signal in run.own.items():
        own.setdefault(signal.unit, {})[f"signals.{name}"] = signal.label or name
    by_unit = (Panel(unit, 1.0, lines) for unit, lines in own.items())
    panels = [
        panel
        for panel in (*PANELS, *by_unit, Panel("Outputs, %", 100.0, outputs))
        if any(np.nan_to_num(run[key]).any() for key in panel.lines)
    ]
    unit, seconds = ("h", 3600.0) if run["time"][-1] > 7200 else ("min", 60.0)
    figure = Figure(figsize=(11, 1 + 1.6 * len(panels)), layout="constrained")
    figure.suptitle(f"{title} (simulated)")
    axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axis, panel in zip(axes, panels, strict=True):
        _draw(axis, run, panel, seconds)
    axes[-1].set(xlabel=f"Time, {unit}. Dotted: an upset. Red: an alarm.")
    figure.savefig(path, dpi=100)


def _draw(axis: Axes, run: Run, panel: Panel, seconds: float) -> None:
    time = run["time"] / seconds
    for key, name in panel.lines.items():
        values, (group, _, quantity) = run[key] * panel.factor, key.partition(".")
        if not np.isfinite(values).any():
            continue
        style = {"setpoints": "k--", "estimates": "--"}.get(group, "-")
        (line,) = axis.plot(time, values, style, linewidth=1.1, label=name)
        if group == "estimates":
            band = NINETY_PERCENT * run[f"sigmas.{quantity}"] * panel.factor
            axis.fill_between(time, values - band, values + band, color=line.get_color(), alpha=0.2)
    for at, event in run.events:
        if event.subject == "upset":
            axis.axvline(at / seconds, color="grey", linestyle=":")
    for at, _ in run.alarms():
        axis.axvline(at / seconds, color="red", linewidth=0.6)
    axis.set_ylabel(panel.label)
    axis.grid(alpha=0.3)
    axis.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False, fontsize=8)
