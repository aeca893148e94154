"""The commands that make and check a site file: `init`, `check`, `schema` and `tags`."""

import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from airlift.engineering import flags
from airlift.examples import EXAMPLES, find_site
from airlift.log_input import reading_options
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


def check(
    site: Annotated[str, typer.Argument(help="The site file.", show_default=False)],
    connect: Annotated[
        bool, typer.Option("--connect", help="Also read each signal once. Nothing is written.")
    ] = False,
    no_trial: Annotated[
        bool, typer.Option("--no-trial", help="Leave out the trial start on the simulated plant.")
    ] = False,
) -> None:
    """Report every problem in a site file. Warnings alone do not fail."""
    from airlift.checking import check_site

    check_site(find_site(site), connect, typer.echo, trial=not no_trial)


def schema() -> None:
    """Print a JSON Schema of the site file, for editors."""
    from controller.site.schema import site_schema

    typer.echo(json.dumps(site_schema(), indent=2))


def tags(
    site: flags.SiteArgument,
    tag_list: Annotated[
        Path, typer.Argument(metavar="LIST", help="The I/O list: CSV or xlsx.", show_default=False)
    ],
    device: Annotated[
        str | None, typer.Option(help="The name from [devices]. Left out: the only one.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The new site file, or else SITE-tags.toml."),
    ] = None,
    first_address: Annotated[
        int | None,
        typer.Option(
            min=0, max=1, help="Whether plain addresses, unlike 40001, count from 0 or 1."
        ),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="ROLE=HEADING",
            help="Which column holds the tag, address, type, min, high and so on. Repeat for each.",
        ),
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", metavar="KEY=VALUE", help="How to read it: sheet, encoding, decimal."
        ),
    ] = None,
) -> None:
    """Add the rows of an I/O list to a copy of a site file."""
    from airlift.tag_list.merge import merge
    from airlift.tag_list.rows import read_tag_list

    source = find_site(site)
    target = output or flags.beside(site, source, "tags")
    flags.refuse_to_overwrite(target)
    found = read_tag_list(tag_list, reading_options({}, columns, formats))
    typer.echo("\n".join(found.summary))
    merged = merge(source, found.rows, device, first_address)
    for title, lines in (("Left out", merged.left_out), ("Notes", merged.notes)):
        if lines:
            typer.echo("\n  ".join([f"\n{title}:", *lines]))
    if not merged.added:
        raise AirliftError("No row of the list could be added, so no file was written.")
    with target.open("x", encoding="utf-8") as file:
        file.write(merged.text)
    added, outputs = len(merged.added), sum(each.group == "outputs" for each in merged.added)
    typer.echo(
        f"\nWrote {target} with {added} tag{'s' * (added != 1)}: {added - outputs} in [signals] "
        f"and {outputs} in [outputs]. Rows left out: {len(merged.left_out)}."
    )
    typer.echo(f"Next, run: airlift check {shlex.quote(str(target))}")


def register(app: typer.Typer) -> None:
    app.command()(init)
    app.command()(check)
    app.command()(schema)
    app.command()(tags)
