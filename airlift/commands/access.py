"""The commands for logins and certificates: `user` and `cert`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from airlift.runtime.folder import DEFAULT_DATA_DIR

if TYPE_CHECKING:
    from hmi.access.accounts import Accounts

Name = Annotated[str, typer.Argument(help="The user's name.", show_default=False)]
DataDir = Annotated[Path, typer.Option(help="The controller's data folder.")]

users = typer.Typer(
    help="Manage who may log in. Changes reach a running controller at once.", no_args_is_help=True
)


class RoleChoice(StrEnum):
    viewer = "viewer"
    operator = "operator"
    engineer = "engineer"


@users.command()
def add(
    name: Name,
    role: Annotated[RoleChoice, typer.Option(help="What the user may do.")] = RoleChoice.viewer,
    data_dir: DataDir = DEFAULT_DATA_DIR,
) -> None:
    """Add a user. The password is asked for, or read from a pipe."""
    accounts = _accounts(data_dir)
    accounts.add(name, role.value, _read_password())
    typer.echo(f"Added {name} as {role} to {accounts.path}.")


@users.command()
def remove(name: Name, data_dir: DataDir = DEFAULT_DATA_DIR) -> None:
    """Remove a user, and with them their sessions and token."""
    _accounts(data_dir).remove(name)
    typer.echo(f"Removed {name}.")


@users.command("list")
def list_users(data_dir: DataDir = DEFAULT_DATA_DIR) -> None:
    """List the users and their roles."""
    accounts = _accounts(data_dir)
    found = accounts.read()
    if not found:
        typer.echo(f"There are no users in {accounts.path}. Add one with `airlift user add`.")
    for name, account in sorted(found.items()):
        token = "has a token" if account.token_digest else ""
        typer.echo(f"{name:{max(map(len, found))}}  {account.role:8}  {token}".rstrip())


@users.command()
def password(name: Name, data_dir: DataDir = DEFAULT_DATA_DIR) -> None:
    """Change a user's password, and end their sessions and token."""
    _accounts(data_dir).set_password(name, _read_password())
    typer.echo(f"Changed the password of {name}. Their logins and token no longer work.")


@users.command()
def token(
    name: Name,
    revoke: Annotated[bool, typer.Option("--revoke", help="Withdraw the token.")] = False,
    data_dir: DataDir = DEFAULT_DATA_DIR,
) -> None:
    """Print a new API token with the user's rights. It replaces their last one."""
    if revoke:
        _accounts(data_dir).revoke_token(name)
        typer.echo(f"{name} now has no token.")
    else:
        typer.echo(_accounts(data_dir).issue_token(name))


def _accounts(data_dir: Path) -> "Accounts":
    from hmi.access.accounts import Accounts

    return Accounts(data_dir)


def _read_password() -> str:
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().rstrip("\r\n")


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
    app.add_typer(users, name="user")
    app.command()(cert)
