"""The Modbus driver against a device that misbehaves."""

import asyncio
import time
from contextlib import suppress
from types import SimpleNamespace

import pytest

from drivers.device import LinkError
from drivers.field import FieldLink
from drivers.field.probe import probe
from drivers.field.protocols import build_drivers
from drivers.plc import SimulatedPlc
from drivers.tags import tags_by_device
from model.errors import AirliftError
from tests.support.field import (
    DEADLINE,
    PATIENT,
    StillPlant,
    first_read,
    good_read,
    modbus_device,
    own,
    until,
    wired,
)
from tests.support.modbus_device import ScriptedDevice

TCP, RTU = "modbus-tcp", "modbus-rtu-over-tcp"
QUICK = 'timeout = "0.1 s"'


def words(*addresses, data_type="uint16", device="plc"):
    keys = f'table = "input", type = "{data_type}"'
    return "".join(own(f"{device}_{at}", f"{keys}, address = {at}", device) for at in addresses)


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
    """Read from 9 with its words swapped, this would be a believable 3.125."""
    async with ScriptedDevice(input={9: 0, 10: 0x4049, 11: 0x0FDB}) as device:
        site = site_for(tmp_path, device, words(10, data_type="float32"))
        async with FieldLink(site, patience=PATIENT) as link:
            assert (await first_read(link))["plc_10"].value == 3.1415927410125732
    assert set(device.requests) == {(4, 10, 2)}


def two_rtu_ids(tmp_path, device, keys_of_a=QUICK):
    return wired(
        tmp_path,
        modbus_device("a", device.port, RTU, keys_of_a)
        + modbus_device("b", device.port, RTU, f"{QUICK}\ndevice_id = 2")
        + f"[signals]\n{words(0, device='a')}{words(0, device='b')}",
    )


async def test_a_dead_rtu_id_is_tried_only_between_scans(tmp_path, monkeypatch):
    monkeypatch.setattr("drivers.modbus.bus._LONGEST_DEFERRAL", DEADLINE)
    monkeypatch.setattr("drivers.field.channel.RETRY_PAUSE", 0)
    async with ScriptedDevice(rtu=True, input={0: 5}) as device:
        device.silent_ids = {2}
        async with FieldLink(two_rtu_ids(tmp_path, device, f'timeout = "{PATIENT} s"')) as link:
            await until(lambda: device.unanswered and link.status()["a"].up)
            tries = device.unanswered
            await asyncio.sleep(0.5)
            assert device.unanswered == tries

            async def is_tried_again():
                await link.write({})
                return device.unanswered > tries

            await until(is_tried_again)


async def test_rtu_ids_share_one_connection_and_outlive_each_other(tmp_path):
    async with ScriptedDevice(rtu=True, input={0: 5}) as device:
        site = two_rtu_ids(tmp_path, device)
        async with FieldLink(site, patience=PATIENT) as link:
            await good_read(link)
        assert device.connections == 1

        device.silent_ids = {2}
        async with FieldLink(site) as link:

            async def only_a_answers():
                readings = await link.read()
                assert readings["b_0"].quality == "bad"
                return readings["a_0"].quality == "good" and "reply" in link.status()["b"].reason

            await until(only_a_answers)
            device.silent_ids = set()
            await good_read(link)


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


async def test_an_absent_serial_port_is_named(tmp_path):
    device = f'[devices.plc]\nprotocol = "modbus-rtu"\nport = "{tmp_path}/tty"\n'
    site = wired(tmp_path, f"{device}[signals]\n{words(0)}")
    (finding,) = await probe(site)
    assert finding.problem.endswith("tty: there is no such port")
    with pytest.raises(AirliftError, match="there is no such port"):
        await SimulatedPlc(site, StillPlant()).__aenter__()
