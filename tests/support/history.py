"""Made-up scans, and sites that record them."""

import math
import tomllib

from controller.records.signals import UNKNOWN, Reading
from controller.site import Site
from drivers.history import Historian, Scan
from tests.support.sites import DEEP_SEA
from tests.support.waiting import wait_for

EPOCH = 1_700_000_400.0  # a whole multiple of every roll-up's width


def site_with(**tables):
    return Site.model_validate(tomllib.loads(DEEP_SEA.read_text()) | tables)


def forwarding(url, name="Rig", history=(), **keys):
    return site_with(
        name=name, history={"influxdb": {"url": url, "version": 1} | keys, **dict(history)}
    )


def scan(n, clock=None, **values):
    values = {f"signals.{name}": value for name, value in values.items()} or {
        "signals.air_flow": 3 + math.sin(n / 7),
        "signals.slurry_flow": None,
        "outputs.air_valve": float(n % 2),
    }
    readings = {"air_flow": Reading(n / 3, "uncertain", 0.1), "slurry_flow": UNKNOWN}
    return Scan(EPOCH + n if clock is None else clock, float(n), n, "running", values, readings)


def record(historian, scans):
    """Returns once they are on disk."""
    for n, each in enumerate(scans, 1):
        historian.record(each)
        if n % 10_000 == 0:
            flushed(historian)
    flushed(historian)


def flushed(historian):
    wait_for(lambda: historian.status().queued == 0, "the queue to empty")


def recorded(folder, scans, site=None):
    """The path of a history that holds these scans."""
    with Historian(site or site_with(), folder) as historian:
        record(historian, scans)
    return historian.path
