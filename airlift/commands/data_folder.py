"""The commands for a data folder: `backup`, `restore` and `export`."""

from pathlib import Path
from typing import Annotated

import typer

from airlift.runtime.folder import DEFAULT_DATA_DIR
from model.errors import AirliftError

File = Annotated[Path, typer.Argument(help="The backup file.", show_default=False)]
DataDir = Annotated[Path, typer.Option(help="The controller's data folder.")]


def backup(file: File, data_dir: DataDir = DEFAULT_DATA_DIR) -> None:
    """Save the history, the users and the operators' settings. The controller may be running."""
    from airlift.backup import make_backup

    typer.echo("\n".join(make_backup(data_dir, file)))


def restore(file: File, data_dir: DataDir = DEFAULT_DATA_DIR) -> None:
    """Put a backup into a data folder, and keep what was there. Stop the controller first."""
    from airlift.backup import restore_backup

    typer.echo("\n".join(restore_backup(file, data_dir)))


_TIME = "such as 2026-03-01T06:00; UTC unless it has an offset."


def export(
    data_dir: Annotated[
        Path, typer.Option(help="The controller's data folder, or a copy of its history file.")
    ] = DEFAULT_DATA_DIR,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The file to write. By default, standard output."),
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
    if events and column:
        raise AirliftError("The journal has fixed columns: leave out --column or --events.")

    from drivers.history import database_in
    from drivers.history.columns import read_clock
    from drivers.history.export import export_events, export_scans

    history, span = database_in(data_dir), (read_clock(start), read_clock(end))
    if events:
        rows = export_events(history, output, span)
    else:
        rows = export_scans(history, output, span, column or [])
    if output:
        typer.echo(f"Wrote {rows} rows to {output}.")


def register(app: typer.Typer) -> None:
    app.command()(backup)
    app.command()(restore)
    app.command()(export)
