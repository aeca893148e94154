"""Replies that are cut, doubled, reordered and corrupted never become a wrong good value."""

import random
import struct

import pytest
from pymodbus import FramerType
from pymodbus.pdu.register_message import ReadInputRegistersRequest

from drivers.device import LinkError
from drivers.field import FieldLink
from drivers.modbus.replies import ReplyFinder
from tests.support.field import modbus_device, own, wired
from tests.support.modbus import RTU, TCP, words
from tests.support.modbus_device import ScriptedDevice, crc


def corrupted(rng, reply, checked):
    """One bit of the first `checked` bytes. Nothing in Modbus TCP guards the data after them."""
    at = rng.randrange(checked)
    return reply[:at] + bytes([reply[at] ^ 1 << rng.randrange(8)]) + reply[at + 1 :]


def framed(framing, sent, body):
    if framing == FramerType.ASCII:
        return b":" + (body + bytes([-sum(body) & 255])).hex().upper().encode() + b"\r\n"
    if framing == FramerType.RTU:
        return body + crc(body)
    return sent[:4] + struct.pack(">H", len(body)) + body


@pytest.mark.parametrize("framing", [FramerType.SOCKET, FramerType.RTU, FramerType.ASCII])
def test_every_prefix_of_a_mangled_stream(framing):
    rng, finder, old, found = random.Random(15), ReplyFinder(framing), b"", 0
    is_tcp = framing == FramerType.SOCKET
    for _ in range(600):
        registers = [
            rng.choice([0, 0x0104, rng.randrange(65536)]) for _ in range(rng.randint(1, 4))
        ]
        count = len(registers)
        sent = finder.frame(ReadInputRegistersRequest(address=7, count=count, dev_id=1))
        reply = framed(framing, sent, struct.pack(f">3B{count}H", 1, 4, 2 * count, *registers))
        cut = reply[: rng.randrange(len(reply))]
        # Without a checksum, what follows a cut would pass for its data.
        pieces = [old if is_tcp else cut, reply, reply, sent, rng.randbytes(rng.randint(1, 5))]
        pieces.append(corrupted(rng, reply, 9 if is_tcp else len(reply)))
        stream = b"".join(rng.sample(pieces, rng.randint(0, 3))) + cut
        for end in range(1, len(stream) + 1):
            try:
                frame = finder.find(stream[:end])
            except LinkError:
                break
            if frame:
                answer = finder.accept(frame, stream[:end])
                assert answer.isError() or answer.registers == registers
                found += 1
                break
        old = reply
    assert 200 < found < 500


@pytest.mark.parametrize("protocol", [TCP, RTU])
async def test_scans_against_a_device_that_mangles_its_replies(tmp_path, monkeypatch, protocol):
    monkeypatch.setattr("drivers.field.channel.RETRY_PAUSE", 0)
    monkeypatch.setattr("drivers.modbus.line._LONGEST_PAUSE", 0)
    monkeypatch.setattr("drivers.modbus.line._AFTER_SILENCE", 0)
    rng, withheld, faults = random.Random(16), [], []

    def mangle(_, reply):
        late, withheld[:] = list(withheld), []
        faults.append(fault := rng.randrange(20))
        if fault == 0:
            withheld.append(reply)
            return late
        cut = reply[: rng.randrange(len(reply))]
        wrong = corrupted(rng, reply, 9 if protocol == TCP else len(reply))
        return late + {1: [cut], 2: [reply * 2], 3: [wrong]}.get(fault, [reply])

    truth = {"plc_0": 111, "plc_50": 222, "plc_90": 333}
    speed = own("speed", 'table = "holding", address = 3, type = "uint16", unit = "%"')
    registers = {"input": {0: 111, 50: 222, 90: 333}, "holding": {3: 40}}
    async with ScriptedDevice(rtu=protocol == RTU, **registers) as device:
        device.mangle = mangle
        head = modbus_device("plc", device.port, protocol, 'timeout = "0.04 s"')
        site = wired(tmp_path, f"{head}[signals]\n{words(0, 50, 90)}[outputs]\n{speed}")
        good = 0
        async with FieldLink(site) as link:
            while len(faults) < 400:
                await link.wait_connected(1)
                for name, reading in (await link.read()).items():
                    assert reading.value in (None, truth[name])
                    good += reading.quality == "good"
                assert link.read_back() in ({}, {"speed": 0.4})
                assert "Error" not in (link.status()["plc"].reason or "")
                await link.write({"speed": 0.4})
    assert good > 30
