"""The command line loads no large library before a command needs it."""

import subprocess
import sys


def loaded_by(code):
    program = f"import sys; {code}; print(*sys.modules)"
    said = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    return set(said.stdout.split())


def test_the_commands_are_gathered_without_the_model():
    assert not loaded_by("from airlift.cli import build_app; build_app()") & {"pint", "numba"}


def test_a_controller_loads_neither_plots_nor_a_client_that_its_site_may_not_use():
    assert not loaded_by("import airlift.runtime.live") & {
        "matplotlib",
        "influxdb_client",
        "apprise",
    }
