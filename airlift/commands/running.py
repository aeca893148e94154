"""The commands that run a plant: `demo`, `run` and `plant`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from airlift.examples import EXAMPLES, find_site
from airlift.runtime.folder import DEFAULT_DATA_DIR
from model.errors import AirliftError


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

    from airlift.runtime.reload import load_controllable

    file = load_controllable(find_site(plant))

    from airlift.plant_server.process import PlantProcess
    from airlift.runtime.demo import demonstrate
    from airlift.runtime.process import run_until_stopped

    plant_process = PlantProcess(file.path, truth_log, rough=not calm)
    run_until_stopped(demonstrate(file, plant_process, data_dir, port, speed, not no_browser))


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
        from airlift.runtime.reload import load_controllable

        file = load_controllable(find_site(site))

        from airlift.runtime.live import control

        run_until_stopped(control(file, data_dir, port, shadow), asked)


def plant(
    site: Annotated[str, typer.Argument(help="A site file, or the name of an example.")],
    speed: Annotated[float, typer.Option(help="Simulated seconds for each real one.")] = 1.0,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the instruments' noise.")] = 0,
    truth_log: Annotated[
        Path | None, typer.Option(help="Append the plant's true state here, as lines of JSON.")
    ] = None,
    rough: Annotated[
        bool, typer.Option("--rough", help="With all kinds of roughness, drawn by the seed.")
    ] = False,
) -> None:
    """Serve a simulated plant at the site file's device addresses."""
    if not 0.1 <= speed <= 1e6:
        raise AirliftError("The speed must be between 0.1 and 1000000.")

    from airlift.plant_server.service import served
    from airlift.runtime.process import run_until_stopped
    from controller import load_site

    loaded = load_site(find_site(site))

    async def serve() -> None:
        async with served(loaded, truth_log, seed, rough) as service:
            links = ", ".join(f"{name} on {each.link}" for name, each in loaded.devices.items())
            typer.echo(f"Serving {loaded.name}, simulated: {links}. Ctrl-C stops it.")
            await service.run_freely(speed)

    run_until_stopped(serve())


def register(app: typer.Typer) -> None:
    app.command()(demo)
    app.command()(run)
    app.command()(plant)
