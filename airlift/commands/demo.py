"""`airlift demo`: start a simulated plant and run it."""

import math
from pathlib import Path
from typing import Annotated

import typer

from airlift.examples import EXAMPLES, find_site
from model.errors import AirliftError


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    plant: Annotated[
        str, typer.Argument(help=f"A site file, or an example: {', '.join(EXAMPLES)}.")
    ] = "deep-sea",
    port: Annotated[int | None, typer.Option(help="The HMI's port; 0 takes a free one.")] = None,
    speed: Annotated[
        float | None,
        typer.Option(help="Times real time. By default, production is reached in about a minute."),
    ] = None,
    data_dir: Annotated[
        Path | None, typer.Option(help="Where to keep the history. By default it is thrown away.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
    truth_log: Annotated[
        Path | None, typer.Option(help="Append the plant's true state here, as lines of JSON.")
    ] = None,
    calm: Annotated[
        bool, typer.Option("--calm", help="Perfect valves and instruments, and an even feed.")
    ] = False,
) -> None:
    """Start a simulated plant, bring it into production, and show it in a browser."""
    if speed is not None and not 0 < speed < math.inf:
        raise AirliftError(f"The speed must be a number above 0, not {speed:g}.")

    from airlift.runtime.site_file import load_controllable

    file = load_controllable(find_site(plant))

    from airlift.plant_server.process import PlantProcess
    from airlift.runtime.demo import demonstrate
    from airlift.runtime.process import run_until_stopped

    plant_process = PlantProcess(file.path, truth_log, rough=not calm)
    run_until_stopped(demonstrate(file, plant_process, data_dir, port, speed, not no_browser))
