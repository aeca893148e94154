"""Calibrating a site: what the log must hold, the report, the plot and the new site file."""

import math
from collections.abc import Iterator
from pathlib import Path

import tomlkit
from matplotlib.figure import Figure

from airlift.engineering.report import Column, Report, Table, Value, figure, figures
from airlift.engineering.running import outlet_pressure
from airlift.progress import progress_bar
from controller.site import Site
from controller.site.text import read_site_text
from drivers.logs import Log
from model.calibration.fit import Estimate
from model.calibration.point import FEEDS
from model.calibration.procedure import POOR_FIT, NothingToFit, Outcome, calibrate
from model.calibration.windows import FLOWS, passage_time, running_windows, steady_window
from model.errors import AirliftError

EXTRA_COLUMNS = {"liquid_flow": "m^3/s", "solids_flow": "kg/s"}
_PLOTTED = {
    "slurry_flow": Column("", "Slurry flow", "m3/h"),
    "liquid_flow": Column("", "Liquid flow", "m3/h"),
    "discharge_flow": Column("", "Discharge flow", "m3/h"),
    "mixer_pressure": Column("", "Mixer pressure", "kPa abs"),
    "concentration_lower": Column("", "Solids below the mixer", "%"),
    "solids_flow": Column("", "Solids", "t/h"),
}
_PARAMETERS = (
    Column("parameter", "Parameter"),
    Column("before", "Was"),
    Column("value", "Fitted"),
    Column("low", "95 % from"),
    Column("high", "95 % to"),
)
_SPREADS = (
    Column("flow_spread", "For air and liquid", "%"),
    Column("solids_spread", "For solids among bubbles", "%"),
)
_ERRORS = (
    Column("signal", "Signal"),
    Column("before", "Before", "%"),
    Column("after", "After", "%"),
)


def calibrate_on(site: Site, log: Log, all_steady: bool) -> Outcome:
    plant = site.plant
    for needed in (("air_flow",), FLOWS, FEEDS if plant.feeder else ()):
        if needed and not set(needed) & set(log.names):
            raise AirliftError(
                f"Calibration needs a column for {' or '.join(needed)}. "
                f"Name it with --column {needed[0]}=HEADING."
            )
    if all_steady or not log.timed:
        points = (steady_window(row, plant) for _, row in log)
        return calibrate(plant, points, outlet_pressure(site))
    with progress_bar("Fitting") as progress:

        def rows() -> Iterator[tuple[float, dict[str, float]]]:
            for index, row in enumerate(log):
                if index % 5000 == 0:
                    progress(index / len(log))
                yield row

        try:
            return calibrate(plant, running_windows(rows(), plant), outlet_pressure(site))
        except NothingToFit:
            raise AirliftError(
                "The log is too short, or has too few rows: the lift must run without a stop "
                f"for about {2 * passage_time(plant) / 60:.0f} min, so that solids pass through. "
                "If each row is a steady test point, say --steady."
            ) from None


def calibration_report(site: Site, outcome: Outcome, columns: tuple[str, ...]) -> Report:
    counts: list[tuple[Column, Value]] = [
        (Column("points", "Points"), len(outcome.points)),
        (Column("operating_points", "Distinct operating points"), outcome.operating_points),
        (Column("held_out", "Points held out for the test"), len(outcome.held_out)),
        (Column("misfit", "Scatter, over that of good instruments"), outcome.fit.misfit),
    ]
    errors = [error._asdict() for error in outcome.errors]
    rows = [_row(site, estimate) for estimate in outcome.fit.estimates]
    spreads = [(column, getattr(outcome.calibration, column.key)) for column in _SPREADS]
    tables = [
        figures("data", "Data", counts),
        Table("held_out", "Median error on the held-out points", _ERRORS, errors),
        figures("range", "Share of the uncalibrated range that is left", spreads),
        Table("parameters", "Parameters", _PARAMETERS, rows),
    ]
    return Report(f"Calibration of {site.name}", tables, _notes(site, outcome, columns))


def _row(site: Site, estimate: Estimate) -> dict[str, Value]:
    row = {"parameter": estimate.name, "before": getattr(site.calibration, estimate.name)}
    if estimate.interval:
        row |= {"value": estimate.value, "low": estimate.interval[0], "high": estimate.interval[1]}
    return row


def _notes(site: Site, outcome: Outcome, columns: tuple[str, ...]) -> list[str]:
    notes = [
        f"{each.name} is {each.remark}: check the site file's dimensions and the instruments."
        if each.interval
        else f"{each.name} is not identified, and stays as it was: {each.remark}."
        for each in outcome.fit.estimates
        if each.remark
    ]
    plant = site.plant
    outlet = "vacuum_pressure" if plant.vacuum else "separator_pressure"
    if (plant.vacuum or plant.separator) and outlet not in columns:
        assumed = figure(outlet_pressure(site) / 1e3)
        notes.append(f"The log has no {outlet}, so it was taken as {assumed} kPa abs.")
    if refusal(outcome) or outcome.helps:
        return notes
    if not outcome.errors:
        return [*notes, "One point leaves none to test a fit on, so no correction is made."]
    return [
        *notes,
        "The fit predicts the held-out points no better than the site file does, "
        "so no correction is made.",
    ]


def refusal(outcome: Outcome) -> str | None:
    """Why the data give no site file at all."""
    if outcome.fit.misfit > POOR_FIT:
        return (
            "The fit is poor, so no file was written. "
            "Check the site file's dimensions, and the log's units."
        )
    is_identified = any(estimate.interval for estimate in outcome.fit.estimates)
    if not is_identified and not outcome.is_confirmed:
        return "The data identify no parameter, so no file was written."
    return None


def fit_plot(site: Site, outcome: Outcome) -> Figure:
    """Each predicted signal against time, or against the air for test points."""
    is_log = outcome.points[0].window.time is not None
    start = outcome.points[0].window.time or 0.0
    places = {
        point: ((point.window.time or 0.0) - start) / 3600 if is_log else point.air
        for point in outcome.points
    }
    points = sorted(places, key=places.__getitem__)
    models = {"the site file": site.plant.calibration, "fitted": outcome.fit.calibration}
    lines = {label: [one.predicted(model) for one in points] for label, model in models.items()}
    names = [name for name in _PLOTTED if any(name in point.measured for point in points)]
    drawing = Figure(figsize=(9, 1 + 2.2 * len(names)), layout="constrained")
    drawing.suptitle(f"Calibration of {site.name}", parse_math=False)
    column = drawing.subplots(len(names), 1, sharex=True, squeeze=False)[:, 0]
    for axes, name in zip(column, names, strict=True):
        shown = _PLOTTED[name]
        for label, rows in lines.items():
            values = [shown.converted(row.get(name, math.nan)) for row in rows]
            axes.plot([places[point] for point in points], values, label=label)
        for label, is_held_out in ("measured", False), ("measured, held out for the test", True):
            chosen = [point for point in points if (point in outcome.held_out) == is_held_out]
            values = [shown.converted(point.measured.get(name, math.nan)) for point in chosen]
            look = {"color": "black", "markerfacecolor": "white" if is_held_out else "black"}
            axes.plot([places[one] for one in chosen], values, "o", ms=4, label=label, **look)
        axes.set_ylabel(f"{shown.label},\n{shown.unit}")
    column[-1].set_xlabel("Hours from the first point" if is_log else "Air flow, kg/s")
    drawing.legend(*column[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return drawing


def write_calibrated(source: Path, outcome: Outcome, target: Path) -> None:
    """A copy of the site file, comments and all, with the corrections that help and the spreads."""
    document = tomlkit.parse(read_site_text(source))
    table = document.setdefault("calibration", tomlkit.table())
    for name, value, interval, _ in outcome.fit.estimates:
        if interval and outcome.helps:
            table[name] = float(figure(value))
    for column in _SPREADS:
        table[column.key] = getattr(outcome.calibration, column.key)
    with target.open("x", encoding="utf-8") as file:
        file.write(tomlkit.dumps(document))
