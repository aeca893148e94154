"""Outside programs and ports for tests that use the real parts."""

import os
import shutil
import socket

import pytest


def absent(what):
    """Skip for want of `what`, or fail where everything is meant to be installed."""
    if os.environ.get("AIRLIFT_REQUIRE_PROGRAMS"):
        pytest.fail(f"{what} is not installed")
    pytest.skip(f"{what} is not installed")


def need(program):
    return shutil.which(program) or absent(program)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
