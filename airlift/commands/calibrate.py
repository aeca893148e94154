"""`airlift calibrate`: fit the model to a site's own data."""

from pathlib import Path
from typing import Annotated

import typer

from airlift.engineering import flags
from airlift.examples import find_site
from airlift.log_input import ColumnFlags, FormatFlags, open_log
from model.errors import AirliftError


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
    app.command()(calibrate)
