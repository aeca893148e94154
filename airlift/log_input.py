"""How commands take a log: their flags, and which columns a site wants from it."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from model.errors import AirliftError

if TYPE_CHECKING:
    from controller.site import Site
    from controller.site.log import LogSection
    from drivers.logs import Log

ColumnFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADING",
        help="Which column or tag holds a signal or an output, or which column holds the time, "
        "tag, value, unit or quality. A unit may follow in square brackets. Repeat for each.",
    ),
]
FormatFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--format",
        metavar="KEY=VALUE",
        help="How to read an ambiguous log: sheet, encoding, decimal, dates, timezone, repeats, "
        "good, hold, overlap, epoch, pattern.",
    ),
]


def open_log(
    path: Path,
    site: "Site",
    columns: list[str] | None = None,
    formats: list[str] | None = None,
    extra: Mapping[str, str] | None = None,
) -> "Log":
    """Read the site's signals and outputs, and `extra` columns given with their SI units."""
    from airlift.log_columns import wanted_columns
    from airlift.progress import progress_bar
    from drivers.logs import read_log

    settings = site.log.model_dump(exclude_none=True)
    if site.log.hold is not None:
        settings["hold"] = f"{site.log.hold!r} s"
    options = reading_options(settings, columns, formats)
    with progress_bar("Reading the log") as progress:
        log = read_log(path, wanted_columns(site, extra or {}), options, progress)
    typer.echo("\n".join(log.summary), err=True)
    for note in log.notes:
        typer.echo(f"Note: {note}", err=True)
    return log


def reading_options(
    settings: Mapping[str, Any], columns: list[str] | None, formats: list[str] | None
) -> "LogSection":
    """`settings`, overridden by the flags."""
    from pydantic import ValidationError

    from controller.site.explanation import explain
    from controller.site.log import LogSection

    named = {"columns": settings.get("columns", {}) | _pairs("--column", columns)}
    try:
        return LogSection.model_validate({**settings, **named, **_pairs("--format", formats)})
    except ValidationError as error:
        raise AirliftError(explain(error, LogSection)[0].describe("--format")) from None


def _pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    pairs = [text.partition("=") for text in given or []]
    for name, _, value in pairs:
        if not value.strip():
            raise AirliftError(f"{flag} takes NAME=VALUE, and '{name}' has no value.")
    return {name.strip(): value.strip() for name, _, value in pairs}
