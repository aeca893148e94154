"""The Modbus driver against a device that misbehaves."""

import time
from contextlib import suppress
from types import SimpleNamespace

import pytest

from drivers.device import LinkError
from drivers.field import FieldLink
from drivers.field.channel import build_drivers
from drivers.tags import tags_by_device
from tests.support.field import (
    PATIENT,
    first_read,
    modbus_device,
    until,
    wired,
)
from tests.support.modbus import QUICK, RTU, TCP, words
from tests.support.modbus_device import ScriptedDevice


def site_for(tmp_path, device, signals, protocol=TCP, keys=""):
    head = modbus_device("plc", device.port, protocol, keys)
    return wired(tmp_path, f"{head}[signals]\n{signals}")


@pytest.mark.parametrize(
    ("protocol", "lateness", "ignores_echo"),
    [(TCP, 1, False), (RTU, 1, False), (RTU, 2, False), (RTU, 4, False), (RTU, 1, True)],
)
async def test_a_late_reply_is_never_taken_for_another(tmp_path, protocol, lateness, ignores_echo):
    """Both reads have the same function and length, so only their order tells them apart."""
    async with ScriptedDevice(rtu=protocol == RTU, input={0: 111, 50: 222}) as device:
        device.ignores_unknown_functions = ignores_echo
        site = site_for(tmp_path, device, words(0, 50), protocol, QUICK)
        driver = build_drivers(site, tags_by_device(site))["plc"]
        answers = []

        async def read():
            with suppress(LinkError):
                answers.append({name: each.raw for name, each in (await driver.read()).items()})
            return len(answers)

        await until(read)
        device.stall = (50, lateness)
        with pytest.raises(LinkError, match="no reply"):
            await driver.read()
        while await until(read) < 4:
            pass
        await driver.close()
    assert answers == [{"plc_0": 111, "plc_50": 222}] * 4


@pytest.mark.parametrize("code", [2, 4, 6])
async def test_an_exception_reply_is_bad_quality_at_once(tmp_path, code):
    async with (
        ScriptedDevice(input={0: 111}) as device,
        FieldLink(site_for(tmp_path, device, words(0)), patience=PATIENT) as link,
    ):
        assert (await first_read(link))["plc_0"].value == 111
        device.exception = code
        assert (await link.read())["plc_0"][:2] == (None, "bad")
        assert link.status()["plc"].up
        device.exception = None
        assert (await link.read())["plc_0"][:2] == (111, "good")


@pytest.mark.parametrize(
    ("fault", "value", "reason"),
    [
        ("exception", 11, "gateway"),
        ("short_replies", True, "length"),
        ("garbled", True, "malformed"),
    ],
)
async def test_a_reply_that_is_not_the_devices_is_a_lost_link(
    tmp_path, caplog, fault, value, reason
):
    async with (
        ScriptedDevice(input={0: 1, 1: 2}) as device,
        FieldLink(site_for(tmp_path, device, words(0, 1)), patience=PATIENT) as link,
    ):
        await first_read(link)
        setattr(device, fault, value)
        qualities = [(await link.read())["plc_0"].quality for _ in range(3)]
        assert qualities == ["uncertain", "uncertain", "bad"]
        assert reason in link.status()["plc"].reason
    assert "Traceback" not in caplog.text


async def test_one_refused_block_leaves_the_others_good(tmp_path):
    async with (
        ScriptedDevice(input={0: 111}) as device,
        FieldLink(site_for(tmp_path, device, words(0, 9)), patience=PATIENT) as link,
    ):
        readings = await first_read(link)
    assert [each.quality for each in readings.values()] == ["good", "bad"]


@pytest.mark.parametrize(
    ("keys", "present", "most", "requests"),
    [
        ("", [0, 1, 2, 3, 5, 6], 125, [(0, 4), (5, 2)]),
        ("max_gap = 1", range(7), 125, [(0, 7)]),
        ("max_registers = 3", range(7), 3, [(0, 2), (2, 2), (5, 2)]),
    ],
)
async def test_block_reads_respect_gaps_and_size(tmp_path, keys, present, most, requests):
    async with ScriptedDevice(input=dict.fromkeys(present, 1)) as device:
        device.most_registers = most
        site = site_for(tmp_path, device, words(0, 2, 5, data_type="uint32"), keys=keys)
        async with FieldLink(site, patience=PATIENT) as link:
            await first_read(link)
            device.requests.clear()
            assert [each.value for each in (await link.read()).values()] == [0x10001] * 3
    assert [request[1:] for request in device.requests] == requests


async def test_addresses_are_those_on_the_wire(tmp_path):
    """Read from 9 with its words swapped, this would be a plausible 3.125."""
    async with ScriptedDevice(input={9: 0, 10: 0x4049, 11: 0x0FDB}) as device:
        site = site_for(tmp_path, device, words(10, data_type="float32"))
        async with FieldLink(site, patience=PATIENT) as link:
            assert (await first_read(link))["plc_10"].value == 3.1415927410125732
    assert set(device.requests) == {(4, 10, 2)}


async def test_an_answer_that_lay_unread_is_not_served_as_live(tmp_path, monkeypatch):
    async with ScriptedDevice(input={0: 111}) as device:
        link = FieldLink(site_for(tmp_path, device, words(0)))
        async with link:
            assert await link.wait_connected(PATIENT)
            device.silent_ids = {1}
            later = SimpleNamespace(monotonic=lambda: time.monotonic() + 60)
            monkeypatch.setattr("drivers.field.link.time", later)
            assert (await link.read())["plc_0"].quality == "bad"


async def test_an_answer_that_the_scan_waited_for_has_no_age(tmp_path):
    """In lockstep a busy machine may make it wait, while the plant stands still."""
    async with (
        ScriptedDevice(input={0: 111}) as device,
        FieldLink(site_for(tmp_path, device, words(0)), patience=PATIENT) as link,
    ):
        assert (await first_read(link))["plc_0"] == (111, "good", 0.0)
