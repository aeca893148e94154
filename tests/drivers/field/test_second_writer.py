"""Two controllers on one heartbeat, and PLCs that alter it by themselves."""

import random
from contextlib import AsyncExitStack

import pytest

from drivers.field import FieldLink
from tests.support.field import DEADLINE, PATIENT, modbus_device, wired
from tests.support.modbus_device import ScriptedDevice

HOLDING = 'device = "plc", table = "holding"'
WIRING = f"""
[outputs]
air_valve = {{ {HOLDING}, address = 0, type = "uint16", unit = "%" }}
heartbeat = {{ {HOLDING}, address = 1, type = "uint16" }}
"""


@pytest.fixture
async def plc():
    random.seed(1)
    async with ScriptedDevice(holding={0: 0, 1: 0}) as device:
        yield device


@pytest.fixture
async def connect(plc, tmp_path):
    async def connect(exclusive=True):
        site = wired(tmp_path, modbus_device("plc", plc.port) + WIRING)
        link = FieldLink(site, patience=PATIENT, exclusive=exclusive)
        assert await (await stack.enter_async_context(link)).wait_connected(DEADLINE)
        return link

    async with AsyncExitStack() as stack:
        yield connect


async def scan(*links, count=1):
    """All read, and then all write, as controllers on one grid of time do."""
    for _ in range(count):
        for link, _ in links:
            await link.read()
        for link, air in links:
            if not link.stands_back:
                await link.write({"air_valve": air})


def alarmed(link):
    return link.conditions()["second_writer"]


async def test_the_later_one_never_writes_until_the_first_has_gone(plc, connect):
    first = await connect()
    await scan((first, 0.3), count=20)
    later = await connect()
    for _ in range(40):
        await scan((first, 0.3), (later, 0.7))
        assert plc.registers["holding"][0] == 30
    assert alarmed(later) and later.stands_back and not first.stands_back
    await scan((later, 0.7), count=12)
    assert (alarmed(later), plc.registers["holding"][0]) == (False, 70)


async def test_of_two_that_start_together_one_is_left(plc, connect):
    both = [(await connect(), 0.3), (await connect(), 0.7)]
    await scan(*both, count=6)
    for _ in range(30):
        await scan(*both)
        assert sorted(link.stands_back for link, _ in both) == [False, True]


async def test_a_writer_that_does_not_stand_back_is_an_alarm_on_the_first(connect):
    first, rude = await connect(), await connect(exclusive=False)
    await scan((first, 0.3), count=20)
    await scan((first, 0.3), (rude, 0.7), count=3)
    for _ in range(30):
        await scan((first, 0.3), (rude, 0.7))
        assert alarmed(first) and not first.stands_back
    await scan((first, 0.3), count=12)
    assert not alarmed(first)


@pytest.mark.parametrize("alter", [lambda n: 0, lambda n: n + 1, lambda n: n ^ 0xFFFF])
async def test_a_plc_that_answers_the_beat_is_no_second_writer(plc, connect, alter):
    link, held, silent = await connect(), plc.registers["holding"], []
    for n in range(150):
        before = held[1]
        await scan((link, 0.3))
        if held[1] == before:
            silent.append(n)
        else:
            held[1] = alter(held[1])
        assert not alarmed(link)
    assert held[0] == 30
    assert not {n + 1 for n in silent} & set(silent) or alter(5) == 6
