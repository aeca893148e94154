"""Calls and reports through restarts, kills and changes of the clock."""

import asyncio
import json
import random
import signal
import sys
import time
from collections import Counter
from contextlib import AsyncExitStack, ExitStack
from datetime import UTC, datetime

import pytest

from airlift.callout.outbox import FILE_NAME
from tests.support.callees import SECRET, Mailbox, Webhook
from tests.support.calling import calling, calls, until
from tests.support.history import EPOCH
from tests.support.modbus_device import ScriptedDevice
from tests.support.processes import Served
from tests.support.rig import scans

DAY = 86400


def titles(hook):
    return [title.partition(": ")[2] for title, _ in hook.received]


def drained(callout):
    return lambda: not any(view["waiting"] for view in callout.recipients())


async def test_a_call_waits_through_a_restart_and_a_corrected_url(tmp_path, hurried):
    with Webhook().up() as broken, Webhook().up() as hook, Webhook().up() as other:
        broken.status = 500
        tables = [{"url": broken.url}, {"url": other.url}]
        async with calling(tmp_path, callout=tables) as (scanner, callout):
            scanner.command("ann", "emergency_stop", {})
            await until(scanner, lambda: callout.recipients()[0]["error"] and other.received)
            scanner.command("ann", "reset", {})
            await until(scanner, lambda: len(other.received) == 2)
            await until(scanner, lambda: not callout.recipients()[1]["waiting"])
        assert SECRET not in (tmp_path / FILE_NAME).read_text()
        tables = [{"url": hook.url}, {"url": other.url}]
        async with calling(tmp_path, callout=tables) as (scanner, callout):
            assert [view["waiting"] for view in callout.recipients()] == [2, 0]
            await until(scanner, drained(callout))
    assert titles(hook) == titles(other) == ["Alarm: Emergency stop", "Cleared: Emergency stop"]


async def test_an_alarm_is_not_told_again_at_a_restart_but_its_end_is(tmp_path, hurried):
    with Webhook().up() as hook:
        for is_active in (True, True, False):
            async with calling(tmp_path, callout=[{"url": hook.url}]) as (scanner, callout):
                scanner.controller.core.report("readback:air_valve", is_active)
                await scans(scanner, 30)
                await until(scanner, drained(callout))
    assert [title.partition(":")[0] for title in titles(hook)] == ["Alarm", "Cleared"]


async def test_a_shutdown_waits_for_the_answer_that_is_on_its_way(tmp_path, hurried):
    with Webhook().up() as hook:
        hook.delay = 1.0
        async with calling(tmp_path, callout=[{"url": hook.url}]) as (scanner, callout):
            callout.test("ann")
            await until(scanner, lambda: hook.received)
        async with calling(tmp_path, callout=[{"url": hook.url}]) as (scanner, callout):
            await until(scanner, drained(callout))
    assert len(hook.received) == 1


@pytest.mark.parametrize("text", ["", '{"version": 1, "accounts": [', '{"version": 2}', "[]"])
async def test_an_unusable_outbox_is_kept_aside_and_calls_go_on(tmp_path, hurried, text):
    (tmp_path / FILE_NAME).write_text(text)
    with Webhook().up() as hook:
        async with calling(tmp_path, callout=[{"url": hook.url}]) as (scanner, callout):
            callout.test("ann")
            await until(scanner, lambda: hook.received)
    (aside,) = tmp_path.glob(f"{FILE_NAME}.damaged-*")
    assert aside.read_text() == text
    assert (FILE_NAME, "The outbox could not be read") in calls(tmp_path)


async def test_calls_go_on_while_the_outbox_cannot_be_saved(tmp_path, hurried):
    with Webhook().up() as hook:
        async with calling(tmp_path, callout=[{"url": hook.url}]) as (scanner, callout):
            await until(scanner, (tmp_path / FILE_NAME).exists)
            (tmp_path / FILE_NAME).unlink()
            (tmp_path / FILE_NAME).mkdir()
            callout.test("ann")
            await until(scanner, lambda: hook.received)
    assert calls(tmp_path).count((FILE_NAME, "The outbox cannot be saved")) == 1


async def test_an_outbox_of_format_1_is_read(tmp_path, hurried):
    alarm = {"id": "a", "title": "Old", "priority": "high", "action": "", "acknowledged": False}
    waiting = {"title": "x: Kept", "body": "-", "urgent": False, "made": EPOCH, "taken": []}
    account = {"name": "Duty", "address": "0", "told": {"a": alarm}, "calls": [waiting]}
    stored = {"version": 1, "accounts": [account], "schedules": {"day": {"done": EPOCH}}}
    (tmp_path / FILE_NAME).write_text(json.dumps(stored))
    with Webhook().up() as hook:
        async with calling(tmp_path, callout=[{"url": hook.url}]) as (scanner, _):
            await until(scanner, lambda: len(hook.received) == 2)
    assert titles(hook) == ["Kept", "Cleared: Old"]


@pytest.mark.parametrize(
    ("runs", "days"),
    [
        ([(0, 20), (500, 540)], [0]),  # the shift ends while it is down
        ([(0, 65), (80, 140)], [0]),  # or just before
        ([(0, 120), (130, 170)], [0]),
        ([(0, 120), (0, 120)], [0]),  # the clock goes back across the change of shift
        ([(0, 120), (-5 * DAY, -5 * DAY + 120)], [0, -5]),
        ([(0, 20), (40 * DAY, 40 * DAY + 20)], [0, 37, 38, 39]),
    ],
)
async def test_each_shift_is_reported_once(tmp_path, hurried, runs, days):
    def change(day):
        return datetime.fromtimestamp(EPOCH + 60 + day * DAY, UTC)

    with Webhook().up() as hook:
        tables = {
            "callout": [{"url": hook.url, "reports": ["shift"]}],
            "shifts": {"starts": [f"{change(0):%H:%M}"]},
        }
        for run in runs:
            async with calling(tmp_path, EPOCH + run[0], **tables) as (scanner, callout):
                await scans(scanner, round((run[1] - run[0]) / scanner.site.control.scan_period))
                if run == runs[-1]:
                    await until(scanner, lambda: len(hook.received) >= len(days))
                await asyncio.sleep(0.5)  # for a report too many
                await until(scanner, drained(callout))
    ends = [body.splitlines()[0].partition("– ")[2] for _, body in hook.received]
    assert ends == [f"{change(day):%Y-%m-%d %H:%M} UTC" for day in days]
    assert "Controller down: " in hook.received[0][1]


ALARMS, KILLS = 12, 5
RECORDING = 3.0  # seconds from a server's answer to the disk, on a loaded machine
HURRIED = """import pytest, tests.support.calling as calling, airlift.cli as cli
calling.hurry(pytest.MonkeyPatch())
cli.main()"""


def alarmed_site(plc, callees):
    text = f"""version = 1
name = "Bearings"
process = {{ main_output = "pump" }}
control = {{ scan_period = "100 ms" }}
devices.plc = {{ protocol = "modbus-tcp", host = "127.0.0.1", port = {plc.port} }}
outputs.pump = {{ device = "plc", table = "holding", address = 0, type = "uint16", label = "Pump" }}
steps = [{{ stage = "start", label = "Run", set = {{ pump = "100 %" }} }}]
"""
    for n in range(ALARMS):
        place = f'device = "plc", table = "input", address = {n}, type = "uint16"'
        text += f'signals.s{n} = {{ {place}, label = "Probe", frozen_check = false }}\n'
        when = f'when = {{ signal = "s{n}", above = 0.5 }}'
        when += ', modes = ["stopped"], on_bad_signal = "ignore"'
        text += f'interlocks.i{n} = {{ label = "Bearing {n}!", {when} }}\n'
    return text + "".join(f'[[callout]]\nurl = "{c.url}"\npriority = "low"\n' for c in callees)


def arrivals(callee):
    """When each change to each bearing's alarm arrived."""
    for at, (_, body) in zip(callee.times, callee.received, strict=False):
        for line in body.splitlines():
            if "Bearing" in line:
                yield line.partition("UTC ")[2].partition("!")[0], at


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
async def test_no_call_is_lost_when_the_controller_is_killed_at_random(tmp_path, seed):
    chance, hook, mail, kills = random.Random(seed), Webhook(), Mailbox(), []
    plc = ScriptedDevice(holding={0: 0}, input=dict.fromkeys(range(ALARMS), 0))
    (tmp_path / "site.toml").write_text(alarmed_site(plc, (hook, mail)))
    bearings, unused = plc.registers["input"], list(range(ALARMS))
    servers = {hook: ExitStack(), mail: ExitStack()}

    def controller():
        arguments = "run", tmp_path / "site.toml", "--data-dir", tmp_path
        return Served(*arguments, program=(sys.executable, "-c", HURRIED))

    def make(callee, state):
        servers[callee].close()
        if state != "absent":
            servers[callee].enter_context(callee.up())
        callee.status, callee.is_busy = (500, True) if state == "failing" else (200, False)

    def clear_those_seen():
        """An alarm that comes and goes while the controller is down is no one's to tell."""
        outbox = tmp_path / FILE_NAME
        for account in json.loads(outbox.read_text())["accounts"][:1] if outbox.exists() else ():
            for n in bearings:
                bearings[n] &= f"interlock:i{n}" not in account["told"]

    def upset():
        match chance.choice(["raise", "raise", "clear", "server"]):
            case "raise" if unused:
                bearings[unused.pop()] = 1
            case "server":
                make(chance.choice([hook, mail]), chance.choice(["absent", "failing", "up", "up"]))
            case _:
                clear_those_seen()

    def all_arrived():
        clear_those_seen()
        return all(len(dict(arrivals(callee))) == 2 * len(used) for callee in servers)

    def live():
        for callee in servers:
            make(callee, "up")
        for _ in range(KILLS):
            with controller() as run:
                for _ in range(chance.randint(3, 8)):
                    upset()
                    time.sleep(chance.uniform(0.0, 1.0))
                run.stop(signal.SIGKILL)
                kills.append(time.monotonic())
        used.extend(set(range(ALARMS)) - set(unused))
        for callee in servers:
            make(callee, "up")
        with controller() as run:
            run.wait_for(all_arrived, "every call", timeout=90)
            run.reaches(lambda s: not any(r["waiting"] for r in s["diagnostics"]["callout"]))

    used = []
    async with plc, AsyncExitStack() as stack:
        for server in servers.values():
            stack.enter_context(server)
        await asyncio.to_thread(live)
    assert len(used) >= 5
    for callee in servers:
        counts, last = Counter(change for change, _ in arrivals(callee)), dict(arrivals(callee))
        assert set(counts) == {f"{c}: Bearing {n}" for n in used for c in ("Alarm", "Cleared")}
        repeated = [at for change, at in arrivals(callee) if at < last[change]]
        print(f"{len(counts)} calls, {len(repeated)} repeated")
        assert all(any(abs(kill - at) < RECORDING for kill in kills) for at in repeated)
