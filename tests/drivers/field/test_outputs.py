"""What goes out on the wire, and how it is checked."""

import asyncio
import math

import pytest

from drivers.field import FieldLink
from tests.support.field import PATIENT, first_read, modbus_device, until, wired
from tests.support.modbus_device import ScriptedDevice

HOLDING = 'device = "plc", table = "holding", type = "uint16"'
VALVES = {"air_valve": 0.5, "vent_valve": 0.25}


@pytest.fixture
async def device():
    async with ScriptedDevice(holding=dict.fromkeys(range(10), 0)) as device:
        yield device


@pytest.fixture
def link_to(tmp_path, device):
    def link(*, shadow=False, patience=PATIENT, keys="", vent="address = 1"):
        site = wired(
            tmp_path,
            f"""{modbus_device("plc", device.port, keys=keys)}
            [outputs]
            air_valve = {{ {HOLDING}, address = 0, scale = 0.01, unit = "%" }}
            vent_valve = {{ {HOLDING}, {vent}, scale = 0.01, unit = "%" }}
            heartbeat = {{ {HOLDING}, address = 9 }}
            """,
        )
        return FieldLink(site, shadow=shadow, patience=patience)

    return link


async def alarms_after(link, scans, outputs=VALVES):
    await first_read(link)
    for _ in range(scans):
        await link.write(outputs)
        await link.read()
    return [alarm for alarm, active in link.conditions().items() if active]


@pytest.mark.parametrize(
    ("options", "writes"),
    [
        ({}, [(16, 0, 2), (16, 9, 1)]),
        ({"keys": "single_writes = true"}, [(6, 0, 5000), (6, 1, 2500), (6, 9, 1)]),
        ({"keys": "max_gap = 9", "vent": "address = 2"}, [(16, 0, 1), (16, 2, 1), (16, 9, 1)]),
        ({"shadow": True}, []),
    ],
)
async def test_only_mapped_registers_are_written_and_the_heartbeat_last(
    device, link_to, options, writes
):
    async with link_to(**options) as link:
        assert await alarms_after(link, 1) == []
    assert device.writes == writes


async def test_an_output_that_does_not_follow_is_an_alarm_until_it_does(device, link_to):
    device.stuck = {1}
    async with link_to() as link:
        assert await alarms_after(link, 1) == []
        assert await alarms_after(link, 2) == ["readback:vent_valve"]
        device.stuck = set()
        assert await alarms_after(link, 1) == []


async def test_a_plc_that_echoes_a_scan_late_is_no_alarm(device, link_to):
    device.stuck = {0}
    async with link_to() as link:
        await first_read(link)
        for step in range(1, 8):
            await link.write({"air_valve": step / 10})
            device.registers["holding"][0] = (step - 1) * 1000
            await link.read()
            assert not link.conditions()["readback:air_valve"]


async def test_an_output_can_go_unchecked(device, link_to):
    device.stuck = {1}
    async with link_to(vent="address = 1, readback = false") as link:
        assert await alarms_after(link, 4) == []
        assert link.read_back() == {"air_valve": 0.5}


async def test_a_refused_output_stops_the_heartbeat(device, link_to):
    async with link_to(vent="address = 5") as link:
        await alarms_after(link, 2)
        device.read_only = {5}
        assert await alarms_after(link, 3) == ["readback:vent_valve"]
    assert device.registers["holding"][9] == 2


async def test_nan_is_never_written_and_the_rest_is_clamped(device, link_to):
    async with link_to() as link:
        await alarms_after(link, 1)
        wild = {"air_valve": math.nan, "vent_valve": 7.0}
        assert await alarms_after(link, 3, wild) == ["readback:air_valve"]
    assert [device.registers["holding"][at] for at in (0, 1, 9)] == [5000, 10000, 1]


async def test_writes_that_never_arrive_are_an_alarm_though_reads_do(device, link_to):
    device.hangs_up_on_writes = True
    async with link_to(keys='timeout = "0.2 s"', patience=None) as link:
        await until(lambda: alarms_after(link, 1))
        assert link.conditions()["readback:air_valve"]


async def test_the_last_write_gets_out_though_nobody_waited_for_it(device, link_to):
    async with link_to() as link:
        await first_read(link)
        reading = asyncio.create_task(link.read())
        await asyncio.sleep(0)  # the device is now busy, so the write only joins the queue
        await link.write(VALVES)
        assert device.writes == []
    await reading
    assert device.registers["holding"][0] == 5000


async def test_a_device_with_nothing_to_read_is_still_watched(tmp_path, device):
    output = f'air_valve = {{ {HOLDING}, address = 0, unit = "%", readback = false }}'
    site = wired(tmp_path, f"{modbus_device('plc', device.port)}[outputs]\n{output}")
    device.exception = 2
    async with FieldLink(site) as link:
        assert await link.wait_connected(PATIENT)
        device.silent_ids = {1}
        for _ in range(4):
            await link.read()
        assert link.conditions()["link_down:plc"]


EEPROM = "address = 5, write_on_change = true"


def writes_to(device, address):
    return sum(request[1] == address for request in device.writes)


async def test_an_eeprom_register_is_written_only_when_it_must_change(device, link_to):
    held = device.registers["holding"]
    held[5] = 2500
    async with link_to(vent=EEPROM) as link:
        counts = []
        for command in (0.25, 0.252, 0.4, 0.002, 0.0):
            assert await alarms_after(link, 4, {"vent_valve": command}) == []
            counts.append(writes_to(device, 5))
        assert (counts, held[5], held[9]) == ([0, 0, 1, 2, 3], 0, 20)

        held[5] = 7000  # an override
        await link.read()
        assert link.read_back()["vent_valve"] == pytest.approx(0.7)
        await link.write({"vent_valve": 0.0})
        assert held[5] == 0


async def test_an_eeprom_register_that_does_not_follow_is_not_worn_out(device, link_to):
    device.stuck = {5}
    async with link_to(vent=EEPROM) as link:
        assert await alarms_after(link, 100) == ["readback:vent_valve"]
    assert 3 < writes_to(device, 5) < 10


async def test_an_output_that_is_left_out_is_untouched_and_still_read(device, link_to):
    async with link_to() as link:
        await alarms_after(link, 1)
        device.registers["holding"][1] = 9000
        await alarms_after(link, 2, {"air_valve": 0.5})
        assert link.read_back() == pytest.approx({"air_valve": 0.5, "vent_valve": 0.9})
    assert device.registers["holding"][9] == 3


async def test_a_write_between_scans_costs_the_next_scan_nothing(device, link_to):
    async with link_to() as link:
        await alarms_after(link, 1)
        stopping = asyncio.create_task(link.write({"air_valve": 0.0}))
        await asyncio.sleep(0)
        await link.read()
        assert link.read_back() == {"air_valve": 0.0, "vent_valve": 0.25}
        await stopping
