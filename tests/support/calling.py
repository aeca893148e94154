"""The call-out beside a real scan."""

import asyncio
import time
import tomllib
from contextlib import asynccontextmanager

from airlift.callout import recipient, service
from airlift.callout.service import Callout
from airlift.examples import EXAMPLES
from airlift.runtime.calls import RecordedController
from airlift.runtime.pace import Lockstep
from airlift.runtime.scan import Scanner
from controller.site import Site
from drivers.field import FieldLink
from drivers.history import Historian, database_in, read_events
from drivers.plc import SimulatedPlc, on_loopback
from model.simulation import SimulatedPlant
from tests.support.field import DEADLINE, PATIENT
from tests.support.history import EPOCH
from tests.support.rig import scans


def hurry(monkeypatch):
    for name in ("GATHER", "GAP", "FIRST_RETRY", "SLOWEST_RETRY"):
        monkeypatch.setattr(recipient, name, getattr(recipient, name) / 50)
    monkeypatch.setattr(service, "REPORT_POLL", 0.05)


@asynccontextmanager
async def calling(folder, start=EPOCH, **tables):
    """A well at rest, scanned on demand. Each scan is a simulated second or so."""
    document = tomllib.loads(EXAMPLES["geothermal"].read_text(encoding="utf-8"))
    site = on_loopback(Site.model_validate(document | tables), ports={})
    period = site.control.scan_period
    async with SimulatedPlc(site, SimulatedPlant(site.plant)) as plc:
        site = on_loopback(site, plc.ports)
        with Historian(site, folder) as historian:
            async with FieldLink(site, patience=PATIENT) as link:
                assert await link.wait_connected(DEADLINE)
                pace = Lockstep(period, 1e6, start, lambda: plc.cycle(period, now=0.0))
                scanner = Scanner(site, RecordedController(site), link, pace, historian)
                callout = Callout(scanner)
                await scans(scanner, 1)
                async with callout.running():
                    yield scanner, callout


async def until(scanner, condition, within=90):
    deadline = time.monotonic() + within
    while not condition():
        assert time.monotonic() < deadline
        await scans(scanner, 1)
        await asyncio.sleep(0.03)


def calls(folder):
    events = (event for _, event in read_events(database_in(folder)))
    return [(e.subject, e.text) for e in events if e.kind == "callout"]
