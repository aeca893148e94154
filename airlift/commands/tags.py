"""`airlift tags`: add an I/O list to a copy of a site file."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from airlift.engineering import flags
from airlift.examples import find_site
from airlift.log_input import reading_options
from model.errors import AirliftError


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
    app.command()(tags)
