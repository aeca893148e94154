"""The HMI before a real scan, with its history, on a simulated plant that runs only when asked."""

from contextlib import AsyncExitStack, asynccontextmanager, closing

from airlift.runtime.backend import LiveBackend
from airlift.runtime.calls import RecordedController
from airlift.runtime.pace import Lockstep
from airlift.runtime.scan import Scanner
from airlift.simulated import simulated_plant
from drivers.field import FieldLink
from drivers.history import Historian
from drivers.plc import SimulatedPlc, on_loopback
from tests.support.field import DEADLINE, PATIENT
from tests.support.history import EPOCH
from tests.support.hmi import Recorder, served
from tests.support.production import leave_checkpoint
from tests.support.rig import Rig, scans

FLOOD = ("history_store", "history_forward", "callout_failed", "checkpoint", "scan_late")
DEAD = ("air_pressure", "concentration_upper", "discharge_flow", "feeder_speed", "air_flow")


class Paused(LiveBackend):
    def healthy(self):
        return True


class Console:
    def __init__(self, plant, scanner, desk):
        self.plant, self.scanner, self.desk = plant, scanner, desk

    async def run(self, count):
        return await scans(self.scanner, count)

    async def flood(self):
        """Eleven alarms, none of which trips the plant."""
        for signal in (*DEAD, "concentration_lower"):
            self.plant.inject(f"dead:{signal}")
        await self.run(20)
        for alarm in FLOOD:
            self.scanner.controller.call("report", alarm=alarm, active=True)
        return await self.run(20)


@asynccontextmanager
async def console(folder, **tables):
    """The reference plant in production. For the HMI, `tables` replace those of its site."""
    leave_checkpoint(folder)
    rig = Rig(folder)
    async with rig.plc, rig.controlled() as scanner:
        await scans(scanner, 5)
        with closing(Paused(scanner, Recorder())) as backend:
            backend.site = backend.site.model_copy(update=tables)
            async with served(folder, backend) as desk:
                yield Console(rig.plant, scanner, desk)


@asynccontextmanager
async def console_at_rest(folder, site, **conditions):
    """Any site's simulated plant, stopped. `conditions` are those of `simulated_plant`."""
    plant, period = simulated_plant(site, **conditions), site.control.scan_period
    async with AsyncExitStack() as stack:
        plc = await stack.enter_async_context(SimulatedPlc(on_loopback(site, ports={}), plant))
        site = on_loopback(site, plc.ports)
        historian = stack.enter_context(Historian(site, folder))
        link = await stack.enter_async_context(FieldLink(site, patience=PATIENT))
        assert await link.wait_connected(DEADLINE)
        pace = Lockstep(period, 1e6, EPOCH, lambda: plc.cycle(period, now=0.0))
        scanner = Scanner(site, RecordedController(site), link, pace, historian)
        await scans(scanner, 5)
        backend = stack.enter_context(closing(Paused(scanner, None)))
        yield Console(plant, scanner, await stack.enter_async_context(served(folder, backend)))
