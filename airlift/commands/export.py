"""`airlift export`: the history as CSV."""

from pathlib import Path
from typing import Annotated

import typer

from airlift.runtime.folder import DEFAULT_DATA_DIR

_TIME = "such as 2026-03-01T06:00; UTC unless it has an offset."


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    data_dir: Annotated[
        Path, typer.Option(help="The controller's data folder, or a copy of its history file.")
    ] = DEFAULT_DATA_DIR,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to write, or else the screen.")
    ] = None,
    start: Annotated[str | None, typer.Option("--from", help=f"The first time, {_TIME}")] = None,
    end: Annotated[str | None, typer.Option("--to", help=f"The last time, {_TIME}")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(help="Only this column, or a group such as 'estimates'. May be repeated."),
    ] = None,
    events: Annotated[
        bool, typer.Option("--events", help="Write the journal instead of the scans.")
    ] = False,
) -> None:
    """Write recorded scans, or the journal, as CSV. The controller may be running."""
    from airlift.export import export_csv

    rows = export_csv(data_dir, output, start, end, column or [], events)
    if output:
        typer.echo(f"Wrote {rows} rows to {output}.")
