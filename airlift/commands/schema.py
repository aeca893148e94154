"""`airlift schema`: the site file's JSON Schema."""

import json

import typer


def schema() -> None:
    """Print a JSON Schema of the site file, for editors."""
    from controller.site.schema import site_schema

    typer.echo(json.dumps(site_schema(), indent=2))


def register(app: typer.Typer) -> None:
    app.command()(schema)
