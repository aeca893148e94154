"""`airlift init`: an example site file to start from."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from airlift.examples import EXAMPLES
from model.errors import AirliftError


def init(
    name: Annotated[str, typer.Argument(help=f"One of: {', '.join(EXAMPLES)}.")] = "deep-sea",
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The file to write, or else NAME.toml here."),
    ] = None,
) -> None:
    """Copy a commented example site file, for you to edit."""
    from controller.site.problems import closest, shorten

    example = EXAMPLES.get(name.removesuffix(".toml"))
    if example is None:
        guess = f"Did you mean '{meant}'? " if (meant := closest(name, EXAMPLES)) else ""
        choices = ", ".join(EXAMPLES)
        raise AirliftError(f"There is no example '{shorten(name)}'. {guess}They are: {choices}.")
    target = output or Path()
    target = target / example.name if target.is_dir() else target
    try:
        with target.open("xb") as file:
            file.write(example.read_bytes())
    except FileExistsError:
        raise AirliftError(f"{target} exists already. Name another file with --output.") from None
    typer.echo(f"Wrote {target}. Edit it, then run: airlift check {shlex.quote(str(target))}")


def register(app: typer.Typer) -> None:
    app.command()(init)
