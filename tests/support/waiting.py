"""Waiting for something to become true, however loaded the machine is."""

import time


def wait_for(condition, what="", timeout=90.0):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what or condition}"
        time.sleep(0.05)
    return value
