"""A scanner wired in lockstep to a producing plant, over Modbus TCP."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager, closing

from airlift.runtime.backend import LiveBackend
from airlift.runtime.calls import RecordedController
from airlift.runtime.checkpoints import CheckpointFile
from airlift.runtime.pace import Lockstep
from airlift.runtime.reload import Reloader, load_controllable
from airlift.runtime.scan import Scanner
from drivers.field import FieldLink
from drivers.history import Historian, read_events
from drivers.history.reading import newest_clock
from drivers.plc import SimulatedPlc, on_loopback
from tests.support.field import DEADLINE, PATIENT, site_from
from tests.support.history import EPOCH, flushed
from tests.support.production import ProducingPlant
from tests.support.sites import DEEP_SEA

_MODBUS = '"modbus-tcp"\nhost = "127.0.0.1"\nport = 5021'
_NODES = ("Mixer.Pressure", "Supply.Flow", "Supply.Concentration", "Feeder.Speed", "Feeder.Command")


def all_on_modbus(folder):
    """An OPC UA server takes seconds to start, and the scan does not care which it talks to."""
    text = DEEP_SEA.read_text().replace('"opcua"\nurl = "opc.tcp://127.0.0.1:4840/"', _MODBUS)
    for n, node in enumerate(_NODES):
        place = f'table = "holding", address = {2 * n}'
        typed = "" if node == "Feeder.Command" else ', type = "float32"'
        text = text.replace(f'node = "ns=2;s={node}"', place + typed)
    return on_loopback(site_from(folder, text), ports={})


class Rig:
    """A producing plant behind its PLC, which one controller after another may take over."""

    def __init__(self, folder):
        self.folder = folder
        self.plant = ProducingPlant()
        self._unplaced = all_on_modbus(folder)
        self.plc = SimulatedPlc(self._unplaced, self.plant, resting=self.plant.outputs)

    def site(self, **ports):
        return on_loopback(self._unplaced, self.plc.ports | ports)

    @asynccontextmanager
    async def controlled(self, shadow=False, **ports):
        """Yields a scanner, and leaves without a hand-over, as a crash would."""
        site = self.site(**ports)
        async with AsyncExitStack() as stack:
            historian = stack.enter_context(Historian(site, self.folder))
            checkpoints = stack.enter_context(closing(CheckpointFile(self.folder)))
            link = await stack.enter_async_context(FieldLink(site, shadow=shadow, patience=PATIENT))
            assert ports or await link.wait_connected(DEADLINE)
            start = (historian.query(newest_clock) or EPOCH) + 1
            pace = Lockstep(1.0, 1e6, start, lambda: self.plc.cycle(1.0, now=0.0))
            controller = RecordedController(site)
            yield Scanner(site, controller, link, pace, historian, checkpoints, shadow)


class _Reloading(LiveBackend):
    async def while_scanning(self, command):
        """A new controller is swapped in by a scan, so the plant runs on while it is built."""
        task = asyncio.create_task(self.command("ann", command, {}))
        while not (await asyncio.wait([task], timeout=0.1))[0]:
            await self._scanner.scan_when_due()
        return task.result()


@asynccontextmanager
async def reloading(scanner):
    """A backend that can reload the rig's site file."""
    file = load_controllable(scanner.historian.path.with_name("site.toml"))
    with closing(_Reloading(scanner, None, reloader=Reloader(scanner, file, None))) as backend:
        yield backend


def journalled(scanner, subject):
    flushed(scanner.historian)
    return [e for _, e in read_events(scanner.historian.path) if e.subject.startswith(subject)]


async def scans(scanner, count):
    for _ in range(count):
        await scanner.scan_when_due()
    return scanner.snapshot


async def scan_until(scanner, condition, most=2000):
    for _ in range(most):
        if condition(await scans(scanner, 1)):
            return scanner.snapshot
    raise AssertionError(f"it never happened: {scanner.snapshot}")


def holdup(snapshot):
    return snapshot["estimates"]["solids_holdup"]["value"]


def active_alarms(snapshot):
    return {alarm["id"] for alarm in snapshot["alarms"] if alarm["active"]}
