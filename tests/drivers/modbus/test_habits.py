"""The habits of cheap gateways, meters and adapters."""

import pytest

from drivers.device import LinkError
from drivers.field import FieldLink
from drivers.field.channel import build_drivers
from drivers.field.probe import probe
from drivers.tags import tags_by_device
from tests.support.field import good_read, modbus_device, own, until, wired
from tests.support.modbus import RTU, TCP, words
from tests.support.modbus_device import ScriptedDevice, crc

BRISK = 'timeout = "0.25 s"'
SPEED = own("speed", 'table = "holding", address = 3, type = "uint16", unit = "%"')


def scripted(protocol):
    return ScriptedDevice(rtu=protocol == RTU, input={0: 111, 50: 222}, holding={3: 0})


def site_for(tmp_path, device, protocol, keys=""):
    head = modbus_device("plc", device.port, protocol, f"{BRISK}\n{keys}")
    return wired(tmp_path, f"{head}[signals]\n{words(0, 50)}[outputs]\n{SPEED}")


def driver_for(*arguments):
    site = site_for(*arguments)
    return build_drivers(site, tags_by_device(site))["plc"]


def sending(mangle):
    return {"mangle": mangle}


def padded(_, reply):
    return [reply[:5] + bytes([reply[5] + 2]) + reply[6:] + b"\xab\xcd"]


def miscounted(by):
    return lambda _, reply: [reply[:5] + bytes([reply[5] + by]) + reply[6:]]


EITHER = {
    "a greeting": {"greeting": b"REG 00:11:22\x01\x04\xff"},
    "a connection for each request": {"hangs_up_after_replies": True},
    "deaf at first": {"warm_up": 0.7},
    "a rest after each reply": {"rest": 0.04},
    "noise around the reply": sending(lambda _, reply: [b"\0\xff" + reply + b"\xff"]),
    "a reply in pieces": sending(lambda _, reply: [reply[:1], reply[1:4], reply[4:]]),
    "each reply twice": sending(lambda _, reply: [reply, reply]),
}
TCP_ONLY = {
    "always id 0": sending(lambda _, reply: [reply[:6] + b"\0" + reply[7:]]),
    "always id 255": sending(lambda _, reply: [reply[:6] + b"\xff" + reply[7:]]),
    "no transaction id": sending(lambda _, reply: [b"\0\0" + reply[2:]]),
    "a swapped transaction id": sending(lambda _, reply: [reply[1::-1] + reply[2:]]),
    "a checksum left on": sending(padded),
    "a length one too great": sending(miscounted(1)),
    "a length one too small": sending(miscounted(-1)),
}
RTU_ONLY = {
    "an echo": sending(lambda request, reply: [request, reply]),
    "an echo in pieces": sending(lambda request, reply: [request[:5], request[5:] + reply]),
}


@pytest.mark.parametrize(
    ("protocol", "habit"),
    [(TCP, each) for each in EITHER | TCP_ONLY] + [(RTU, each) for each in EITHER | RTU_ONLY],
)
async def test_the_driver_finds_its_way_without_a_key(tmp_path, protocol, habit):
    async with scripted(protocol) as device:
        vars(device).update((EITHER | TCP_ONLY | RTU_ONLY)[habit])
        driver = driver_for(tmp_path, device, protocol, "single_writes = true")

        async def three_clean_scans():
            try:
                for speed in (10, 20, 30):
                    await driver.read()
                    assert await driver.write({"speed": speed}) == {}
                    raws = {name: each.raw for name, each in (await driver.read()).items()}
                    assert raws == {"plc_0": 111, "plc_50": 222, "speed": speed}
            except LinkError:
                return False
            return True

        await until(three_clean_scans)
        await driver.close()


async def test_an_exception_reply_with_a_miscounted_length_is_understood(tmp_path):
    async with scripted(TCP) as device:
        device.mangle, device.exception = miscounted(1), 2
        finding, *_ = await probe(site_for(tmp_path, device, TCP))
    assert "illegal address" in finding.problem


def for_address_4(request, reply):
    if len(reply) == 8:
        return [(body := reply[:3] + b"\4" + reply[4:6]) + crc(body)]
    return [reply[:9] + b"\4" + reply[10:]]


@pytest.mark.parametrize("single", ["true", "false"])
@pytest.mark.parametrize(
    ("protocol", "echo", "answer", "told"),
    [
        (TCP, False, for_address_4, "another address"),
        (RTU, False, for_address_4, "another address"),
        (RTU, True, lambda request, _: [request], "only the line's echo"),
    ],
)
async def test_a_write_is_done_only_when_the_device_says_so(
    tmp_path, single, protocol, echo, answer, told
):
    async with scripted(protocol) as device:
        device.mangle = lambda request, reply: [request] * echo + [reply]
        driver = driver_for(tmp_path, device, protocol, f"single_writes = {single}")
        await driver.read()
        device.mangle = answer
        with pytest.raises(LinkError, match=told):
            await driver.write({"speed": 10})
        await driver.close()


def two_ids(tmp_path, device, keys=""):
    return wired(
        tmp_path,
        modbus_device("a", device.port, keys=BRISK)
        + modbus_device("b", device.port, keys=f"{BRISK}\ndevice_id = 2\n{keys}")
        + f"[signals]\n{words(0, device='a')}{words(50, device='b')}",
    )


@pytest.mark.parametrize("when_full", ["close", "ignore", "evict"])
async def test_two_ids_behind_a_gateway_that_takes_one_connection(tmp_path, when_full):
    async with scripted(TCP) as device:
        device.seats, device.when_full = 1, when_full
        site = two_ids(tmp_path, device)
        assert [each.raw for each in await probe(site)] == [111, 222]
        async with FieldLink(site) as link:

            async def stays_connected():
                before = device.connections
                for _ in range(5):
                    await good_read(link)
                return device.connections == before

            await until(stays_connected)


@pytest.mark.parametrize(("keys", "connections"), [("", 2), ("one_connection = true", 1)])
async def test_ids_have_their_own_connections_unless_told(tmp_path, keys, connections):
    async with scripted(TCP) as device, FieldLink(two_ids(tmp_path, device, keys)) as link:
        await good_read(link)
        assert device.connections == connections


@pytest.mark.parametrize(
    ("habit", "told"),
    [
        (sending(lambda _, reply: [reply[:6] + b"\7" + reply[7:]]), "id 7, and device_id is 1"),
        (sending(lambda _, reply: [b"\1\2" + reply[2:]]), "wrong transaction id"),
        (sending(lambda *_: [b"HTTP"]), "they begin 48 54 54 50"),
        ({"silent_ids": {1}}, "it answers with device_id = 255"),
        ({"warm_up": 0.4}, 'it answers with connect_delay = "0.5 s"'),
    ],
)
async def test_the_probe_says_what_it_saw(tmp_path, monkeypatch, habit, told):
    monkeypatch.setattr("drivers.field.probe._LEARNING", 0)
    monkeypatch.setattr("drivers.modbus.client._LONG", 0.5)
    async with scripted(TCP) as device:
        vars(device).update(habit)
        finding, *_ = await probe(site_for(tmp_path, device, TCP))
    assert told in finding.problem
    assert device.writes == []


async def test_the_probe_finds_the_framing(tmp_path, monkeypatch):
    monkeypatch.setattr("drivers.field.probe._LEARNING", 0)
    monkeypatch.setattr("drivers.modbus.client._LONG", 0.3)
    async with scripted(RTU) as device:
        finding, *_ = await probe(site_for(tmp_path, device, TCP))
    assert finding.problem.endswith('it answers with protocol = "modbus-rtu-over-tcp"')
