"""The simulated PLC falls to the safe state when the controller falls silent."""

from contextlib import asynccontextmanager

import pytest

from airlift.examples import EXAMPLES
from controller import load_site
from controller.safety.safe_state import safe_outputs
from drivers.field import FieldLink
from drivers.plc import SimulatedPlc, on_loopback
from tests.support.field import COMMANDS, PATIENT, StillPlant, first_read, modbus_device, wired
from tests.support.programs import free_port

SAFE = COMMANDS | {"feeder_command": 0.0, "vent_valve": 1.0, "discharge_valve": 1.0}
PERCENT = 'table = "holding", type = "float32", unit = "%"'
COUNTER = 'heartbeat = { device = "topside", table = "holding", address = 9, type = "uint16" }'
COIL = 'heartbeat = { device = "topside", table = "coil", address = 0, timeout = "8 s" }'
SECOND = 'heartbeat_subsea = { device = "subsea", table = "coil", address = 0, timeout = "2 s" }'


class Rig:
    def __init__(self, site, plc, plant, link):
        self.site, self.plc, self.plant, self.link, self.now = site, plc, plant, link, 0

    async def run(self, seconds, outputs=None):
        for _ in range(seconds):
            if outputs:
                await self.link.write(outputs)
            self.now += 1
            await self.plc.cycle(1, self.now)
        return pytest.approx(self.plant.outputs, abs=1e-6)


@asynccontextmanager
async def rig_with(tmp_path, heartbeats):
    site = wired(
        tmp_path,
        f"""{modbus_device("topside", free_port())}{modbus_device("subsea", free_port())}
        [outputs]
        air_valve = {{ device = "topside", address = 0, {PERCENT} }}
        vent_valve = {{ device = "topside", address = 2, {PERCENT} }}
        discharge_valve = {{ device = "topside", address = 4, {PERCENT} }}
        feeder_command = {{ device = "subsea", address = 0, {PERCENT} }}
        {heartbeats}
        """,
    )
    plant = StillPlant()
    async with SimulatedPlc(site, plant) as plc, FieldLink(site, patience=PATIENT) as link:
        await first_read(link)
        yield Rig(site, plc, plant, link)


@pytest.mark.parametrize(("heartbeat", "limit"), [(COUNTER, 5), (COIL, 8)])
async def test_silence_stops_the_feeder_and_keeps_the_air(tmp_path, heartbeat, limit):
    async with rig_with(tmp_path, heartbeat) as rig:
        assert await rig.run(20, COMMANDS) == COMMANDS
        assert await rig.run(limit - 1) == COMMANDS
        assert await rig.run(1) == SAFE

        await rig.link.read()
        assert await rig.run(1) == rig.link.read_back()
        assert await rig.run(1, COMMANDS) == COMMANDS


async def test_a_plant_that_no_controller_has_touched_stays_at_rest(tmp_path):
    async with rig_with(tmp_path, COUNTER) as rig:
        assert await rig.run(20) == dict.fromkeys(COMMANDS, 0.0)


async def test_without_a_heartbeat_the_outputs_are_held(tmp_path):
    async with rig_with(tmp_path, "") as rig:
        await rig.run(1, COMMANDS)
        assert await rig.run(20) == COMMANDS


async def test_each_device_can_watch_a_heartbeat_of_its_own(tmp_path):
    async with rig_with(tmp_path, f"{COUNTER}\n{SECOND}") as rig:
        await rig.run(3, COMMANDS)
        assert await rig.run(2) == COMMANDS | {"feeder_command": 0.0}


@pytest.mark.parametrize("example", ["geothermal", "mine-blower", "mine-jet", "vacuum-well"])
async def test_each_installation_falls_to_its_own_safe_state(example):
    site, plant = on_loopback(load_site(EXAMPLES[example]), ports={}), StillPlant()
    async with (
        SimulatedPlc(site, plant) as plc,
        FieldLink(on_loopback(site, plc.ports), patience=PATIENT) as link,
    ):
        await first_read(link)
        rig, commands = Rig(site, plc, plant, link), dict.fromkeys(plc.outputs, 0.4)
        assert await rig.run(3, commands) == commands
        assert await rig.run(30) == safe_outputs(site, commands)
        assert plant.outputs["air_valve"] == 0  # none of these has a feeder
