"""Errors of the program's own, outside control and inside it."""

from contextlib import closing

import pytest

from airlift.runtime.backend import LiveBackend
from airlift.runtime.checkpoints import CheckpointFile
from airlift.runtime.playback import Playback
from controller import CommandRefused, Controller
from drivers.history import Historian, read_scans
from hmi.description import describe
from tests.support.hmi import served
from tests.support.production import leave_checkpoint
from tests.support.rig import active_alarms, journalled, reloading, scans

BUMP = 0.02


def broken(*_, **__):
    raise ZeroDivisionError("injected")


@pytest.mark.parametrize(
    ("owner", "name", "alarms"),
    [
        (Controller, "snapshot", {"service_error"}),
        (Controller, "take_events", {"service_error"}),
        (Controller, "checkpoint", {"service_error", "checkpoint"}),
        (Historian, "record", {"service_error"}),
        (Historian, "status", {"service_error"}),
        (None, "listener", {"service_error"}),
    ],
)
async def test_an_error_outside_control_is_one_alarm(rig, monkeypatch, owner, name, alarms):
    monkeypatch.setattr(CheckpointFile, "due", name == "checkpoint")
    leave_checkpoint(rig.folder)
    heard = []
    async with rig.controlled() as scanner:
        await scans(scanner, 2)
        with monkeypatch.context() as patch:
            if owner:
                patch.setattr(owner, name, broken)
            scanner.listeners += [broken] * (owner is None) + [heard.append]
            during = await scans(scanner, 20)
            scanner.listeners.clear()
        after = await scans(scanner, 70)
    assert (during["mode"], active_alarms(during), len(heard)) == ("running", alarms, 20)
    assert during["signals"]["air_flow"]["quality"] == "good"
    assert (after["mode"], active_alarms(after)) == ("running", set())
    assert [e.new for e in journalled(scanner, "error")] == ["ZeroDivisionError('injected')"]
    assert rig.plant.largest_step("feeder_command") < BUMP


async def test_an_error_in_a_page_is_an_alarm(rig, monkeypatch):
    async with rig.controlled() as scanner:
        await scans(scanner, 1)
        monkeypatch.setattr(LiveBackend, "metrics", broken)
        with closing(LiveBackend(scanner, None)) as backend:
            async with served(rig.folder, backend) as desk:
                reply = await desk.client().get("/metrics")
        assert (reply.status_code, "error" in reply.json()) == (500, True)
        assert active_alarms(await scans(scanner, 1)) == {"service_error"}


@pytest.mark.parametrize("name", ["restore", "scan", "read_back"])
async def test_an_error_in_control_gives_the_safe_state_until_a_reset(rig, monkeypatch, name):
    leave_checkpoint(rig.folder)
    async with rig.controlled() as scanner, reloading(scanner) as backend:
        if name != "restore":
            await scans(scanner, 3)
        with monkeypatch.context() as patch:
            patch.setattr(Controller, name, broken)
            failed = await scans(scanner, 8)
            assert describe(backend)["alarms"] and backend.metrics()
            with pytest.raises(CommandRefused, match="reset it first"):
                await backend.command("ann", "start", {})
            with pytest.raises(CommandRefused, match=r"still there.*injected"):
                await backend.while_scanning("reset")
        assert (failed["mode"], active_alarms(failed)) == ("safe", {"control_down"})
        assert (rig.plant.outputs["feeder_command"], rig.plant.outputs["vent_valve"]) == (0, 1)
        assert rig.plant.largest_move("air_valve") < BUMP
        await backend.while_scanning("reset")
        after = await scans(scanner, 10)
    assert (after["mode"], rig.plant.outputs["feeder_command"]) == ("flushing", 0)
    assert "control_down" not in active_alarms(after)
    assert ["safe state" in event.text for event in journalled(scanner, "error")] == [True]
    playback = Playback(scanner.site)
    for scan in read_scans(scanner.historian.path):
        outputs = playback.scan(scan)
    assert playback.exact and outputs == after["outputs"]


async def test_no_error_keeps_an_emergency_stop_from_the_plant_or_the_checkpoint(rig, monkeypatch):
    leave_checkpoint(rig.folder)
    async with rig.controlled() as scanner:
        await scans(scanner, 3)
        with monkeypatch.context() as patch:
            patch.setattr(Controller, "command", broken)
            scanner.command("ann", "emergency_stop", {})
        assert (await scans(scanner, 3))["mode"] == "emergency"
        assert rig.plant.outputs["air_valve"] == 0
        scanner.save()
    async with rig.controlled() as scanner:
        assert (await scans(scanner, 3))["mode"] == "emergency"
