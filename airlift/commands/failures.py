"""`airlift failures`: what a site's control does at each single failure, for a hazard review."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from airlift.examples import find_site
from model.errors import AirliftError

if TYPE_CHECKING:
    from airlift.scenarios.failures import Result


def failures(
    site: Annotated[str, typer.Argument(help="A site file, or the name of an example.")],
    only: Annotated[
        list[str] | None, typer.Option(help="A signal or an output to fail. Give it once for each.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Draws the plant's roughness and noise.")] = 0,
    calm: Annotated[bool, typer.Option("--calm", help="With no roughness.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the table as JSON.")] = False,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, help="Processes, or else one for each core.")
    ] = None,
) -> None:
    """Simulate every single failure of each instrument and actuator. This takes minutes."""
    import json
    from dataclasses import asdict

    from airlift.progress import progress_bar
    from airlift.scenarios.failures import failure_table, failures_of, times_of
    from controller import load_site
    from controller.site.problems import suggest

    loaded = load_site(find_site(site))
    chosen = failures_of(loaded)
    names = list(dict.fromkeys(failure.name for failure in chosen))
    for name in only or ():
        if name not in names:
            raise AirliftError(f"'{name}' is not simulated for this plant. {suggest(name, names)}")
    chosen = [failure for failure in chosen if not only or failure.name in only]
    with progress_bar(f"Simulating {len(chosen)} failures of {Path(site).stem}") as progress:
        results = failure_table(loaded, chosen, seed, not calm, progress, workers)
    mapped = (*loaded.signals, *loaded.outputs)
    left_out = [name for name in mapped if name not in names and "heartbeat" not in name]
    running = times_of(loaded).running
    if as_json:
        rows = [asdict(result) | {"unannounced": result.is_unannounced} for result in results]
        table = {"run_time": running, "not_simulated": left_out, "failures": rows}
        typer.echo(json.dumps({"version": 1, "simulated": True} | table, indent=2))
    else:
        _print(loaded.name, results, running, left_out)


def _after(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def _print(title: str, results: "list[Result]", running: float, left_out: list[str]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    headings = "Item", "Failure", "First alarm", "After", "Named after", "Mode", "Worst outcome"
    table = Table(*headings, box=None, pad_edge=False)
    for one in results:
        outcome = f"{one.outcome} {_after(one.harm_after)}".strip() + " !" * one.is_unannounced
        named = _after(one.named_after) or "never"
        row = one.name, one.failure, one.first_alarm or "none", _after(one.first_alarm_after)
        table.add_row(*map(Text, (*row, named, one.mode, outcome)))
    typer.echo(f"{title}: single failures, simulated\n")
    Console(width=160, highlight=False).print(table)
    typer.echo(f"\nEach plant ran on for {_after(running)}, and was then stopped by its operator.")
    named_count = sum(one.named_by is not None for one in results)
    unannounced = sum(one.is_unannounced for one in results)
    typer.echo(f"An alarm named {named_count} of {len(results)} failures.")
    typer.echo(f"{unannounced} did harm before any alarm named them. They are marked with !.")
    unseen: dict[tuple[str, str], list[str]] = {}
    for one in results:
        if one.would_show:
            unseen.setdefault((one.name, one.would_show), []).append(one.failure)
    if unseen:
        typer.echo("\nThese instruments did not show:")
    for (name, instrument), kinds in unseen.items():
        typer.echo(f"  {name} ({', '.join(kinds)}). Consider {instrument}.")
    if left_out:
        typer.echo(f"\nNot simulated, and so not tried: {', '.join(left_out)}.")


def register(app: typer.Typer) -> None:
    app.command()(failures)
