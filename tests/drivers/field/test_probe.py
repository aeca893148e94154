import pytest

from drivers.field.probe import probe
from drivers.plc import SimulatedPlc
from tests.support.field import (
    WORKING,
    StillPlant,
    modbus_device,
    reference_text,
    site_from,
    wired,
)
from tests.support.modbus_device import ScriptedDevice
from tests.support.programs import free_port

AIR_FLOW = {10: 0x4076, 11: 0x6666}  # 3.85
SLOW = 'timeout = "20 s"'


async def look(tmp_path, keys, registers=AIR_FLOW, more=""):
    async with ScriptedDevice(input=registers, holding={0: 6400}) as device:
        site = wired(
            tmp_path,
            f"""{modbus_device("plc", device.port, keys=SLOW)}
            [outputs.air_valve]
            device = "plc"
            table = "holding"
            address = 0
            type = "uint16"
            scale = 0.01
            unit = "%"
            [signals]
            air_flow = {{ device = "plc", type = "float32", unit = "kg/s", {keys} }}
            {more}
            """,
        )
        findings = await probe(site)
    assert device.writes == []
    return findings


async def test_it_gives_raw_and_scaled_values_from_one_read(tmp_path):
    flow, valve = await look(tmp_path, 'table = "input", address = 10')
    assert (flow.where, flow.si, flow.problem, flow.hint) == (
        "input 10",
        pytest.approx(3.85),
        None,
        None,
    )
    assert (valve.is_output, valve.raw, valve.scaled, valve.si) == (True, 6400, 64, 0.64)


@pytest.mark.parametrize(
    ("keys", "guess"),
    [
        ('table = "input", address = 10, order = "CDAB"', 'order = "ABCD" gives 3.85 kg/s'),
        ('table = "input", address = 10, order = "BADC"', 'order = "ABCD" gives 3.85 kg/s'),
        ('table = "input", address = 11', "address = 10 gives 3.85 kg/s"),
        ('table = "input", address = 30011', "address = 10 gives 3.85 kg/s"),
        ('table = "holding", address = 10', 'table = "input" gives 3.85 kg/s'),
        ('table = "input", address = 10, scale = 100', "check the address, type, scale and unit"),
    ],
)
async def test_it_points_out_the_likely_slip(tmp_path, keys, guess):
    flow, _ = await look(tmp_path, keys)
    assert guess in flow.hint


async def test_a_wrong_neighbour_is_told_from_the_right_one(tmp_path):
    more = 'hopper_level = { device = "plc", table = "input", address = 12, type = "uint16" }'
    flow, hopper, _ = await look(tmp_path, 'table = "input", address = 10', more=more)
    assert (flow.problem, flow.si) == (None, pytest.approx(3.85))
    assert "neighbours" in flow.hint
    assert "illegal address" in hopper.problem


async def test_absent_devices_are_named(tmp_path):
    findings = await probe(site_from(tmp_path, reference_text()))
    assert all("cannot connect" in each.problem and each.si is None for each in findings)


async def test_the_reference_site_is_clean_and_opc_ua_slips_are_found(tmp_path):
    text = reference_text().replace("protocol =", f"{SLOW}\nprotocol =")
    wrong = text.replace("Supply.Flow", "Supply.Flux").replace(
        'Command", type = "float32"', 'Command", type = "float64"'
    )
    async with SimulatedPlc(site_from(tmp_path, text), StillPlant()):
        clean = await probe(site_from(tmp_path, text))
        slips = {each.name: each for each in await probe(site_from(tmp_path, wrong))}
    assert not any(each.problem or each.hint for each in clean)
    assert {each.name: each.si for each in clean if not each.is_output} == pytest.approx(WORKING)
    assert slips["slurry_flow"].problem == "BadNodeIdUnknown"
    assert 'type = "float32"' in slips["feeder_command"].hint


GRAVEL = """version = 1
name = "Gravel"
liquid = { density = "1000 kg/m3" }
solids = { density = "2650 kg/m3", sizes = [{ diameter = "4 mm", share = 1 }] }
supply = { length = "3 m", diameter = "250 mm" }
mixer = { submergence = "54 m" }
riser = [{ length = "57 m", diameter = "250 mm" }]
air = { source = "compressor", max_flow = "20 Nm3/min", line = { length = "65 m", diameter = "50 mm" } }
"""  # noqa: E501


@pytest.mark.parametrize(
    ("unit", "raw"),
    [("kg/m3", 1330), ("t/m3", 1.33), ("SG", 1.33), ("% by weight", 39.85), ("%", 20)],
)
async def test_a_density_meter_is_served_and_read_in_its_own_unit(tmp_path, unit, raw):
    """A cubic metre with 0.2 of sand holds 530 kg of it and 800 kg of water."""
    point = f'device = "plc", table = "input", address = 0, type = "float32", unit = "{unit}"'
    wiring = f"{modbus_device('plc', free_port())}[signals]\nconcentration_upper = {{ {point} }}"
    site = site_from(tmp_path, GRAVEL + wiring)
    async with SimulatedPlc(site, StillPlant({"concentration_upper": 0.2})):
        (finding,) = await probe(site)
    assert (finding.raw, finding.si) == pytest.approx((raw, 0.2), rel=1e-4)
    assert finding.hint is None


async def look_at_level(tmp_path, keys, registers, device_keys=""):
    async with ScriptedDevice(input=registers) as device:
        level = f'sump_level = {{ device = "plc", table = "input", unit = "m", {keys} }}'
        plc = modbus_device("plc", device.port, keys=f"{SLOW}\n{device_keys}")
        (finding,) = await probe(wired(tmp_path, f"{plc}[signals]\n{level}"))
    return finding


@pytest.mark.parametrize(
    ("data_type", "words", "is_certain"),
    [
        ("uint16", [0xFFFF], True),
        ("int16", [0x7FFF], True),
        ("int16", [0x8000], True),
        ("float32", [0x7FC0, 0], True),
        ("float32", [0x7F7F, 0xFFFF], True),
        ("uint16", [0x8000], False),
        ("int16", [0xFFFF], False),
        ("int32", [0, 0x8000], False),
        ("float32", [0xC61C, 0x3C00], False),
    ],
)
async def test_a_failure_code_is_named_and_no_byte_order_is_advised(
    tmp_path, data_type, words, is_certain
):
    keys = f'address = 1, type = "{data_type}", scale = 0.01'
    finding = await look_at_level(tmp_path, keys, dict(enumerate([0x4000, *words, 200])))
    assert (finding.si is None) == is_certain
    assert "check the instrument" in finding.hint and "order" not in finding.hint
    assert is_certain or f"invalid = [{finding.raw:g}]" in finding.hint


async def test_a_manuals_number_is_found_out_where_every_address_answers(tmp_path):
    keys, registers = 'address = 30001, type = "uint16"', {0: 7, 30001: 0}
    assert "address = 0 gives 7 m" in (await look_at_level(tmp_path, keys, registers)).hint
    assert not (await look_at_level(tmp_path, keys, registers, "high_addresses = true")).hint
