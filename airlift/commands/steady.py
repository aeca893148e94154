"""The commands of the steady model: `solve`, `curve` and `calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from airlift.engineering import flags
from airlift.engineering.flags import air_quantity, quantity, quantity_flag
from airlift.examples import find_site
from airlift.log_input import ColumnFlags, FormatFlags, open_log
from model.errors import AirliftError


def solve(
    site: flags.SiteArgument,
    air: Annotated[
        str | None, quantity_flag("--air", "As '3.9 kg/s', or free air as '8 L/s'.")
    ] = None,
    solids: Annotated[
        str | None, quantity_flag("--solids", "As '28 t/h'. Left out: the site's target or silt.")
    ] = None,
    pressure: flags.PressureFlag = None,
    injection: Annotated[
        str, quantity_flag("--injection", "Liquid through the injection pump.")
    ] = "0 m3/h",
    bleed: Annotated[str, quantity_flag("--bleed", "Air drawn off at the bleed.")] = "0 kg/s",
    upper_air: Annotated[
        str, quantity_flag("--upper-air", "The part of the air that enters the upper mixer.")
    ] = "0 kg/s",
    ejector_air: Annotated[
        str, quantity_flag("--ejector-air", "Working air of the outlet ejector.")
    ] = "0 kg/s",
    as_json: flags.JsonFlag = False,
    as_csv: flags.CsvFlag = False,
    plot: flags.PlotFlag = None,
) -> None:
    """Calculate one steady operating point, and the flow along the pipe."""
    from airlift.engineering.answers import Answers
    from airlift.engineering.running import Running
    from airlift.engineering.solutions import point_report
    from controller.site import load_site
    from model.steady.riser import SideStreams

    loaded = load_site(find_site(site))
    side = SideStreams(
        quantity("--injection", injection, "m^3/s"),
        air_quantity("--bleed", bleed),
        air_quantity("--upper-air", upper_air),
        air_quantity("--ejector-air", ejector_air),
    )
    running = Running.from_flags(loaded, solids, pressure, loaded.setpoints.solids_target, side)
    air_flow, choice = (air_quantity("--air", air), "") if air else running.sensible_air()
    answers = Answers.at(running, air_flow)
    report = point_report(loaded.name, running, answers)
    if choice:
        report.notes.append(f"{choice} --air sets another flow.")
    if plot:
        from airlift.engineering.plots import profile_plot, save

        save(profile_plot(f"{loaded.name}, on {air_flow:.4g} kg/s of air", answers), plot)
    report.print(as_json, as_csv)


def curve(
    site: flags.SiteArgument,
    up_to: Annotated[
        str | None,
        quantity_flag("--up-to", "The most air. Left out: the compressor's, or past the peak."),
    ] = None,
    points: Annotated[int, typer.Option(min=2, max=1000, help="How many air flows.")] = 25,
    solids: Annotated[
        str | None, quantity_flag("--solids", "Carried at every point. Left out: a sump's silt.")
    ] = None,
    pressure: flags.PressureFlag = None,
    as_json: flags.JsonFlag = False,
    as_csv: flags.CsvFlag = False,
    plot: flags.PlotFlag = None,
) -> None:
    """Calculate delivery, efficiency and solids capacity against air."""
    from airlift.engineering.running import Running
    from airlift.engineering.solutions import curve_report
    from controller.site import load_site
    from model.steady.checks import require_positive
    from model.steady.curve import characteristic

    loaded = load_site(find_site(site))
    running = Running.from_flags(loaded, solids, pressure)
    highest = air_quantity("--up-to", up_to) if up_to else running.highest_air()
    require_positive("air of --up-to", highest)
    report = curve_report(loaded.name, running, characteristic(running.solve, highest, points))
    if plot:
        from airlift.engineering.plots import curve_plot, save

        save(curve_plot(report), plot)
    report.print(as_json, as_csv)


def calibrate(
    site: flags.SiteArgument,
    log: Annotated[
        Path, typer.Argument(help="A log, or steady test points: CSV or xlsx.", show_default=False)
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The new site file, or else SITE-calibrated.toml."),
    ] = None,
    steady: Annotated[
        bool, typer.Option("--steady", help="Take every row as a steady point, whatever its time.")
    ] = False,
    plot: flags.PlotFlag = None,
    columns: ColumnFlags = None,
    formats: FormatFlags = None,
    as_json: flags.JsonFlag = False,
) -> None:
    """Fit friction, drag, feeder fill and inlet loss, and write a new site file."""
    from airlift.engineering import calibration, plots
    from controller.site import load_site

    source = find_site(site)
    loaded = load_site(source)
    target = output or flags.beside(site, source, "calibrated")
    flags.refuse_to_overwrite(target)
    with open_log(log, loaded, columns, formats, calibration.EXTRA_COLUMNS) as rows:
        outcome = calibration.calibrate_on(loaded, rows, steady)
    report = calibration.calibration_report(loaded, outcome, rows.names)
    refusal = calibration.refusal(outcome)
    if not refusal:
        calibration.write_calibrated(source, outcome, target)
        report.notes.append(f"Wrote {target}.")
    plot = plot or target.with_name(f"{target.stem}-fit.png")
    plots.save(calibration.fit_plot(loaded, outcome), plot)
    report.notes.append(f"The fit is drawn in {plot}.")
    report.print(as_json)
    if refusal:
        raise AirliftError(refusal)


def register(app: typer.Typer) -> None:
    app.command()(solve)
    app.command()(curve)
    app.command()(calibrate)
