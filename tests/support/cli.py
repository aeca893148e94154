"""The `airlift` program, run inside the test's process to save its start-up."""

from typer.testing import CliRunner

from airlift.cli import build_app
from model.errors import AirliftError


def invoke(*arguments):
    """Whether it succeeded, and all that it said."""
    result = CliRunner().invoke(build_app(), list(map(str, arguments)))
    if isinstance(result.exception, AirliftError):
        return False, f"{result.output}{result.exception}"
    if result.exception and not isinstance(result.exception, SystemExit):
        raise result.exception
    return result.exit_code == 0, result.output
