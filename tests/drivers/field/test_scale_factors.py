"""Values whose scale factor is another of the device's points."""

import pytest

from controller.site import SiteError
from drivers.field import FieldLink
from drivers.field.probe import probe
from drivers.plc import SimulatedPlc
from tests.support.field import PATIENT, StillPlant, first_read, modbus_device, opcua_device, wired
from tests.support.modbus_device import ScriptedDevice
from tests.support.programs import free_port


def scaled(tmp_path, port, key="exponent", at=1, factor="", source="factor"):
    point = 'device = "plc", table = "input", type = "int16", address'
    return wired(
        tmp_path,
        f"""{modbus_device("plc", port)}
        [signals]
        sump_level = {{ {point} = 0, unit = "cm", {key} = "{source}" }}
        factor = {{ {point} = {at}, label = "Factor" {factor} }}""",
    )


@pytest.mark.parametrize("at", [1, 50])
@pytest.mark.parametrize(
    ("key", "word", "metres"),
    [
        ("exponent", 0xFFFE, 0.1234),
        ("exponent", 1, 123.4),
        ("decimals", 1, 1.234),
        ("multiplier", 5, 61.7),
        ("exponent", 0x8000, None),
        ("decimals", 11, None),
        ("multiplier", 0, None),
        ("multiplier", 0x7FFF, None),
    ],
)
async def test_the_factor_is_applied_or_the_value_is_unknown(tmp_path, at, key, word, metres):
    async with ScriptedDevice(input={0: 1234, at: word}) as device:
        site = scaled(tmp_path, device.port, key, at)
        async with FieldLink(site, patience=PATIENT) as link:
            assert (await first_read(link))["sump_level"].value == pytest.approx(metres)
        assert (await probe(site))[0].scaled == pytest.approx(metres and 100 * metres)


@pytest.mark.parametrize("after_requests", [1, 2, 3])
async def test_a_factor_that_changes_between_requests_gives_no_wrong_value(
    tmp_path, after_requests
):
    def rescale(request, reply):
        if len(device.requests) == after_requests:
            device.registers["input"] = {0: 123, 50: 0}
        return [reply]

    async with (
        ScriptedDevice(input={0: 1230, 50: 0xFFFF}) as device,
        FieldLink(scaled(tmp_path, device.port, at=50), patience=PATIENT) as link,
    ):
        await first_read(link)
        device.requests, device.mangle = [], rescale
        values = [(await link.read())["sump_level"].value for _ in range(2)]
    assert values == [None, pytest.approx(1.23)]


@pytest.mark.parametrize("key", ["exponent", "decimals", "multiplier"])
async def test_the_simulated_plc_serves_a_factor(tmp_path, key):
    site = scaled(tmp_path, free_port(), key)
    async with SimulatedPlc(site, StillPlant({"sump_level": 2345.6})):
        assert (await probe(site))[0].si == pytest.approx(2345.6, abs=0.1)


async def test_a_node_may_have_a_factor_and_a_failure_code(tmp_path):
    def site(keys):
        return wired(
            tmp_path,
            f"""{opcua_device("plc", port, f'timeout = "{PATIENT} s"')}
            [signals]
            sump_level = {{ device = "plc", node = "ns=2;s=A", unit = "m", decimals = "f" {keys} }}
            separator_level = {{ device = "plc", node = "ns=2;s=B", unit = "m" {keys} }}
            f = {{ device = "plc", node = "ns=2;s=C", label = "Decimals" {keys} }}""",
        )

    port = free_port()
    async with SimulatedPlc(site(', type = "int16"'), StillPlant({"sump_level": 12.5})):
        level, dead, _ = await probe(site(""))
    assert (level.raw, level.si) == (12500, pytest.approx(12.5))
    assert (dead.raw, dead.si) == (-32768, None)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"source": "factr"}, "no such signal. Did you mean 'factor'"),
        ({"source": "sump_level"}, "a plain number"),
        ({"factor": ', unit = "V"'}, "with no unit"),
        ({"key": 'decimals = "factor", exponent'}, "either exponent or decimals"),
    ],
)
def test_a_wrong_factor_is_refused(tmp_path, keys, complaint):
    with pytest.raises(SiteError, match=complaint):
        scaled(tmp_path, 502, **keys)


async def test_the_raw_number_is_kept_unscaled_while_the_device_gives_it(tmp_path):
    async with (
        ScriptedDevice(input={0: 1234, 1: 0x8000}) as device,
        FieldLink(scaled(tmp_path, device.port), patience=PATIENT) as link,
    ):
        assert link.raw("factor") is None
        await first_read(link)
        assert link.raw("factor") == -32768
        device.registers["input"] = {0: 1234, 1: 1}
        await link.read()
        assert link.raw("sump_level") == 1234
        device.registers["input"] = {}
        for _ in range(4):
            await link.read()
        assert link.raw("sump_level") is None
