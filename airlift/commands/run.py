"""`airlift run`: control a real plant."""

from pathlib import Path
from typing import Annotated

import typer

from airlift.examples import find_site
from airlift.runtime.folder import DEFAULT_DATA_DIR


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    site: Annotated[str, typer.Argument(help="The site file.", show_default=False)],
    port: Annotated[
        int | None, typer.Option(help="The HMI's port, in place of the site file's.")
    ] = None,
    data_dir: Annotated[
        Path, typer.Option(help="Where history, checkpoint and users are kept.")
    ] = DEFAULT_DATA_DIR,
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Estimate and advise, but never write to the plant.")
    ] = False,
) -> None:
    """Control the plant that a site file describes, and serve its HMI."""
    from airlift.runtime.process import run_until_stopped, stop_deferred

    with stop_deferred() as asked:
        from airlift.runtime.site_file import load_controllable

        file = load_controllable(find_site(site))

        from airlift.runtime.live import control

        run_until_stopped(control(file, data_dir, port, shadow), asked)
