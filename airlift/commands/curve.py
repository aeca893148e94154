"""`airlift curve`: delivery, efficiency and solids capacity against air."""

from typing import Annotated

import typer

from airlift.engineering import flags
from airlift.engineering.flags import air_quantity, quantity_flag
from airlift.examples import find_site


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
    from airlift.engineering.curve_report import curve_report
    from airlift.engineering.running import Running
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


def register(app: typer.Typer) -> None:
    app.command()(curve)
