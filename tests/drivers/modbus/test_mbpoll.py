"""Our Modbus driver and server against mbpoll."""

import pytest

from drivers.field import FieldLink
from drivers.plc import SimulatedPlc
from tests.support.field import (
    PATIENT,
    StillPlant,
    first_read,
    modbus_device,
    own,
    wired,
)
from tests.support.modbus import mbpoll
from tests.support.programs import free_port

# Our type and order, mbpoll's words for the same, a value, and how mbpoll shows it.
NUMBERS = [
    ("uint16", "ABCD", [""], 54321, "54321"),
    ("int16", "ABCD", [":hex"], -2, "0xFFFE"),
    ("int32", "ABCD", [":int", "-B"], -100000, "-100000"),
    ("int32", "CDAB", [":int"], -100000, "-100000"),
    ("uint32", "ABCD", [":int", "-B"], 305419896, "305419896"),
    ("uint32", "CDAB", [":int"], 305419896, "305419896"),
    ("float32", "ABCD", [":float", "-B"], -1234.56, "-1234.56"),
    ("float32", "CDAB", [":float"], -1234.56, "-1234.56"),
    # It knows no swapped bytes and no doubles, but shows their registers.
    ("float32", "BADC", [":hex"], 3.14159274, "0x4940 0xDB0F"),
    ("float32", "DCBA", [":hex"], 3.14159274, "0xDB0F 0x4940"),
    ("uint8", "BADC", [":hex"], 200, "0xC800"),
    ("uint64", "CDAB", [":hex"], 2**48 + 5, "0x0005 0x0000 0x0000 0x0001"),
    ("float64", "ABCD", [":hex"], 3.141592653589793, "0x4009 0x21FB 0x5444 0x2D18"),
    ("float64", "CDAB", [":hex"], 3.141592653589793, "0x2D18 0x5444 0x21FB 0x4009"),
]


@pytest.mark.parametrize(("data_type", "order", "flags", "value", "shown"), NUMBERS)
async def test_numbers_agree_in_both_directions(tmp_path, data_type, order, flags, value, shown):
    port, keys = free_port(), f'type = "{data_type}", order = "{order}"'
    low, high = sorted((0, value))
    site = wired(
        tmp_path,
        f"{modbus_device('plc', port)}[signals]\n"
        + own("served", f'table = "input", address = 7, {keys}')
        + own("fetched", f'table = "holding", address = 20, {keys}')
        + "[outputs]\n"
        + own("driven", f'table = "holding", address = 30, {keys}, range = [{low}, {high}]'),
    )

    def peer(table, address, *values):
        count = () if values else ("-c", len(shown.split()))
        where = ("-t", f"{table}{flags[0]}", *flags[1:], "-r", address, *count, "-p", port)
        return mbpoll(*where, "127.0.0.1", "--", *values)

    plant = StillPlant({"served": value, "fetched": 0})
    async with SimulatedPlc(site, plant), FieldLink(site, patience=PATIENT) as link:
        assert await peer(3, 7) == shown
        await peer(4, 20, *shown.split())
        assert (await first_read(link))["fetched"].value == pytest.approx(value, rel=1e-7)
        await link.write({"driven": float(value > 0)})
        assert await peer(4, 30) == shown


@pytest.mark.parametrize("single_writes", ["true", "false"])
async def test_bits_agree_in_both_directions(tmp_path, single_writes):
    port = free_port()
    site = wired(
        tmp_path,
        f"{modbus_device('plc', port, keys=f'single_writes = {single_writes}')}[signals]\n"
        + "".join(own(f"d{at}", f'table = "discrete", address = {at}') for at in (15, 16, 17))
        + "".join(own(f"b{bit}", f'table = "input", address = 0, bit = {bit}') for bit in (0, 9))
        + own("switch", 'table = "coil", address = 40')
        + "[outputs]\n"
        + "".join(own(f"c{at}", f'table = "coil", address = {at}') for at in (3, 4, 5)),
    )
    values = {"d15": 1, "d16": 0, "d17": 1, "b0": 1, "b9": 1, "switch": 0}
    at = ("-p", port, "127.0.0.1")
    async with SimulatedPlc(site, StillPlant(values)), FieldLink(site, patience=PATIENT) as link:
        assert await mbpoll("-t", 1, "-r", 15, "-c", 3, *at) == "1 0 1"
        assert await mbpoll("-t", "3:hex", "-r", 0, *at) == "0x0201"
        await mbpoll("-t", 0, "-r", 40, *at, 1)
        readings = await first_read(link)
        assert {name: each.value for name, each in readings.items()} == values | {"switch": 1}
        await link.write({"c3": 1.0, "c4": 0.0, "c5": 1.0})
        assert await mbpoll("-t", 0, "-r", 3, "-c", 3, *at) == "1 0 1"


async def test_bits_of_a_control_word_leave_its_other_bits_alone(tmp_path):
    port, word = free_port(), 'table = "holding", address = 10'
    bits = {"run": 0, "reset": 7, "jog": 8}
    outputs = "".join(own(name, f"{word}, bit = {bit}") for name, bit in bits.items())
    outputs += f'heartbeat = {{ device = "plc", {word}, bit = 15 }}'
    site = wired(tmp_path, f"{modbus_device('plc', port)}[outputs]\n{outputs}")
    at = ("-t", "4:hex", "-r", 10, "-p", port, "127.0.0.1")
    async with SimulatedPlc(site, StillPlant()) as plc, FieldLink(site, patience=PATIENT) as link:
        await first_read(link)
        await mbpoll(*at, "0x0586")  # an override, since the scan's read
        await link.write({"run": 1.0, "reset": 0.0})
        assert await mbpoll(*at) == "0x8507"
        await link.read()
        await plc.cycle(1, now=0)
        assert link.read_back() == plc.outputs == {"run": 1, "reset": 0, "jog": 1}
