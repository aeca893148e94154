"""`airlift replay`: what the estimator and the alarms would have said."""

import math
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from airlift.examples import find_site
from airlift.log_input import ColumnFlags, FormatFlags, open_log
from airlift.plot_files import check_plot_path
from model.errors import AirliftError

_TIME = "such as 2026-03-01T06:00 (UTC unless it has an offset), or the log's own seconds."


def replay(
    site: Annotated[str, typer.Argument(help="The site file.", show_default=False)],
    log: Annotated[
        Path, typer.Argument(help="A CSV or xlsx log, a data folder, or its history file.")
    ],
    plot: Annotated[
        Path | None, typer.Option(help="A .png, .svg or .pdf to write, or else LOG-replay.png.")
    ] = None,
    csv: Annotated[Path | None, typer.Option(help="Also write every estimate here.")] = None,
    start: Annotated[str | None, typer.Option("--from", help=f"The first time, {_TIME}")] = None,
    end: Annotated[str | None, typer.Option("--to", help=f"The last time, {_TIME}")] = None,
    columns: ColumnFlags = None,
    formats: FormatFlags = None,
) -> None:
    """Run a log through the estimator and the alarms, and plot what they would have said."""
    from controller import load_site

    site_file = find_site(site)
    loaded = load_site(site_file)
    window = _moment(start, -math.inf), _moment(end, math.inf)

    from airlift.replay.session import run_replay
    from airlift.replay.sources import ForeignLog, FrameSource, Recording, is_recording
    from drivers.history import database_in

    plot = plot or Path(f"{log.resolve().stem}-replay.png")
    _check_destinations(plot, csv, inputs=[site_file, database_in(log)])
    with ExitStack() as stack:
        source: FrameSource
        if is_recording(log):
            source = Recording(loaded, database_in(log), *window)
        else:
            rows = stack.enter_context(open_log(log, loaded, columns, formats))
            source = ForeignLog(loaded, rows, *window)
        report = run_replay(source, f"{loaded.name}: replay of {log.resolve().name}", plot, csv)
    typer.echo("\n".join(report))


def _moment(text: str | None, default: float) -> float:
    from controller.site.units import read_number
    from drivers.history.columns import read_clock

    moment = read_number(text or "", ".")
    moment = read_clock(text) if moment is None else moment
    return default if moment is None else moment


def _check_destinations(plot: Path, csv: Path | None, inputs: list[Path]) -> None:
    check_plot_path(plot)
    if csv and csv.resolve() == plot.resolve():
        raise AirliftError("--csv and --plot name the same file.")
    for path in filter(None, [plot, csv]):
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise AirliftError(f"{path} is being read: name another file to write.")


def register(app: typer.Typer) -> None:
    app.command()(replay)
