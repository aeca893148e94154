"""`airlift backup` and `airlift restore`: a data folder in one file."""

from pathlib import Path
from typing import Annotated

import typer

from airlift.runtime.folder import DEFAULT_DATA_DIR

File = Annotated[Path, typer.Argument(help="The backup file.", show_default=False)]
DataDir = Annotated[Path, typer.Option(help="The controller's data folder.")]


def register(app: typer.Typer) -> None:
    app.command()(backup)
    app.command()(restore)


def backup(file: File, data_dir: DataDir = DEFAULT_DATA_DIR) -> None:
    """Save the history, the users and the operators' settings. The controller may be running."""
    from airlift.backup import make_backup

    typer.echo("\n".join(make_backup(data_dir, file)))


def restore(file: File, data_dir: DataDir = DEFAULT_DATA_DIR) -> None:
    """Put a backup into a data folder, and keep what was there. Stop the controller first."""
    from airlift.backup import restore_backup

    typer.echo("\n".join(restore_backup(file, data_dir)))
