"""`airlift simulate`: the controller against a simulated plant, in one process."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from airlift.examples import find_site
from airlift.plot_files import check_plot_path
from model.errors import AirliftError

if TYPE_CHECKING:
    from airlift.scenarios.scenario import Scenario
    from controller import Site


def simulate(
    site: Annotated[str, typer.Argument(help="A site file, or the name of an example.")],
    scenario: Annotated[str, typer.Option(help="A name from --list, or a file.")] = "normal",
    duration: Annotated[
        str | None, typer.Option(help="Of a named scenario, such as '4 h'.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the instruments' noise.")] = 0,
    plot: Annotated[
        Path | None, typer.Option(help="The plot's file, or else SITE-SCENARIO.png here.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
    list_them: Annotated[bool, typer.Option("--list", help="List the named scenarios.")] = False,
    rough: Annotated[
        bool, typer.Option("--rough", help="With all kinds of roughness, drawn by the seed.")
    ] = False,
    log: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the readings as CSV, for calibrate and replay."),
    ] = None,
) -> None:
    """Run a scenario in closed loop. Exits with 1 if the pipe plugs."""
    import json
    from dataclasses import asdict

    from airlift.log_output import controller_for
    from airlift.progress import progress_bar
    from airlift.scenarios.loop import run_scenario
    from airlift.scenarios.named import named_scenarios
    from airlift.scenarios.plot import plot_run
    from airlift.scenarios.report import print_report
    from airlift.scenarios.summary import summarise
    from controller import load_site
    from model.simulation import Roughness

    loaded = load_site(find_site(site))
    if list_them:
        for name, named in named_scenarios(loaded).items():
            typer.echo(f"{name:32}{named.description}")
        return
    chosen, name = _chosen(loaded, scenario, duration), Path(scenario).stem
    plot = plot or Path(f"{Path(site).stem}-{name.replace(':', '-')}.png")
    check_plot_path(plot)
    with progress_bar(f"Simulating {name}") as progress, controller_for(loaded, log) as pilot:
        roughness = Roughness.draw(seed) if rough else None
        run = run_scenario(loaded, chosen, seed, pilot, progress, roughness=roughness)
    summary, title = summarise(run), f"{loaded.name}, {name}"
    if as_json:
        events = [{"time": time} | event._asdict() for time, event in run.events]
        typer.echo(
            json.dumps(
                {"version": 1, "simulated": True} | asdict(summary) | {"events": events}, indent=2
            )
        )
    else:
        print_report(title, run, summary)
    plot_run(run, title, plot)
    typer.echo(f"\nPlot: {plot}", err=as_json)
    if log:
        typer.echo(f"Log: {log}", err=as_json)
    if summary.plugged:
        raise typer.Exit(1)


def _chosen(site: "Site", name: str, duration: str | None) -> "Scenario":
    from airlift.scenarios.named import named_scenarios, usual_duration
    from airlift.scenarios.scenario import LONGEST, load_scenario
    from controller.site.problems import closest, shorten
    from controller.site.units import parse_quantity

    named = named_scenarios(site)
    if name not in named:
        if not Path(name).exists():
            guess = f"Did you mean '{meant}'? " if (meant := closest(name, named)) else ""
            raise AirliftError(
                f"No scenario or file is named '{shorten(name)}'. {guess}See --list."
            )
        if duration is not None:
            raise AirliftError("A scenario file gives its own duration; leave --duration out.")
        return load_scenario(Path(name))
    try:
        seconds = usual_duration(site) if duration is None else parse_quantity(duration, "s")
    except ValueError as error:
        raise AirliftError(f"--duration: {error}") from None
    if not 1 <= seconds <= LONGEST:
        raise AirliftError("--duration must be between a second and 31 days.")
    return named[name].lasting(seconds)


def register(app: typer.Typer) -> None:
    app.command()(simulate)
