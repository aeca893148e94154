"""`airlift cert`: a certificate and key for OPC UA."""

from pathlib import Path
from typing import Annotated

import typer


def cert(
    name: Annotated[Path, typer.Argument(help="Writes NAME.der and NAME.key.")] = Path("airlift"),
    host: Annotated[
        list[str] | None,
        typer.Option(help="A name or address of the machine that uses it. May be repeated."),
    ] = None,
    days: Annotated[int, typer.Option(min=1, max=36500, help="How long it is valid.")] = 1825,
) -> None:
    """Make a self-signed OPC UA certificate and its private key."""
    import socket

    from drivers.opcua.certificates import make_certificate, read_certificate, thumbprint

    hosts = host or [socket.gethostname(), "localhost", "127.0.0.1"]
    certificate, key = make_certificate(name, hosts, days)
    typer.echo(f"Certificate  {certificate}  (give this to the other side to trust)")
    typer.echo(f"Private key  {key}  (keep this here)")
    typer.echo(f"Thumbprint   {thumbprint(read_certificate(certificate))}")


def register(app: typer.Typer) -> None:
    app.command()(cert)
