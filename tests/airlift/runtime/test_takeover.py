"""Joining a plant that is producing, and leaving it."""

import pytest

from airlift.runtime import checkpoints
from airlift.runtime.service import in_service
from controller.site.services import HmiSection
from drivers.history import read_events
from hmi.server import HmiServer
from tests.support.field import DEADLINE, Cable
from tests.support.production import leave_checkpoint
from tests.support.rig import active_alarms, holdup, scan_until, scans

BUMP = 0.02
SAFE = {"feeder_command": 0, "vent_valve": 1, "discharge_valve": 1}


def assert_undisturbed(plant):
    assert plant.largest_move("air_valve") < BUMP
    assert plant.largest_move("feeder_command") < BUMP


async def test_without_a_checkpoint_it_goes_by_the_outputs(rig):
    async with rig.controlled() as scanner:
        snapshot = await scans(scanner, 5)
    assert (snapshot["mode"], active_alarms(snapshot)) == ("running", set())
    assert_undisturbed(rig.plant)


async def test_a_command_is_saved_at_once_and_outlives_a_crash(rig, monkeypatch):
    monkeypatch.setattr(checkpoints, "PERIOD", 3600.0)
    leave_checkpoint(rig.folder)
    async with rig.controlled() as scanner:
        await scans(scanner, 1)
        scanner.command("ann", "set", {"name": "separator_level", "value": 2.05})
        saved = rig.folder / "checkpoint.json"
        before = await scan_until(scanner, lambda _: 'level": 2.05' in saved.read_text())
    async with rig.controlled() as scanner:
        after = await scans(scanner, 1)
    assert after["setpoints"]["separator_level"]["value"] == 2.05
    assert after["time"] == before["time"] + 1
    assert holdup(after) == pytest.approx(holdup(before), rel=0.01)


@pytest.mark.parametrize("harm", ["cut short", "senseless"])
async def test_a_corrupt_checkpoint_is_an_alarm_and_control_goes_on(rig, harm):
    leave_checkpoint(rig.folder, version="dancing")
    path = rig.folder / "checkpoint.json"
    if harm == "cut short":
        path.write_bytes(path.read_bytes()[:100])
    damaged = path.read_bytes()
    async with rig.controlled() as scanner:
        snapshot = await scans(scanner, 5)
    assert (snapshot["mode"], active_alarms(snapshot)) == ("running", {"checkpoint"})
    assert [each.read_bytes() for each in rig.folder.glob("checkpoint.json.damaged*")] == [damaged]
    assert_undisturbed(rig.plant)


@pytest.mark.parametrize("saved", [False, True])
async def test_devices_absent_at_the_start_do_not_have_their_air_cut_on_return(rig, saved):
    if saved:
        leave_checkpoint(rig.folder)
    cables = {name: Cable(port) for name, port in rig.plc.ports.items()}
    async with rig.controlled(**{name: cable.port for name, cable in cables.items()}) as scanner:
        snapshot = await scans(scanner, 8)
        assert {"link_down:topside", "link_down:subsea"} <= active_alarms(snapshot)
        assert {each["quality"] for each in snapshot["signals"].values()} == {"bad"}
        async with cables["topside"], cables["subsea"]:
            assert await scanner.link.wait_connected(DEADLINE)
            await scan_until(scanner, lambda now: now["signals"]["air_flow"]["quality"] == "good")
            await scans(scanner, 5)
    assert rig.plant.largest_move("air_valve") < BUMP


async def test_a_crash_leaves_the_safe_state_and_is_journalled(rig):
    async def fail_third():
        if scanner.timing.scans == 2:
            raise ZeroDivisionError
        return await next_tick()

    async with rig.controlled() as scanner:
        next_tick, scanner.pace.next = scanner.pace.next, fail_third
        with HmiServer(HmiSection(port=0), rig.folder) as hmi, pytest.raises(ZeroDivisionError):
            async with in_service(scanner, hmi) as running:
                await running
    await rig.plc.cycle(1.0, now=0.0)
    assert {name: rig.plant.outputs[name] for name in SAFE} == SAFE
    assert [e.new for _, e in read_events(scanner.historian.path) if e.subject == "error"] == [
        "ZeroDivisionError()"
    ]
    assert rig.plant.largest_move("air_valve") < BUMP


async def test_after_a_hand_over_only_an_operator_restarts_the_feeder(rig):
    leave_checkpoint(rig.folder)
    async with rig.controlled() as scanner:
        await scans(scanner, 2)
        await scanner.hand_over()
    async with rig.controlled() as scanner:
        assert (await scans(scanner, 10))["mode"] == "flushing"
    assert rig.plant.outputs["feeder_command"] == 0
    air = [each["air_valve"] for each in rig.plant.received]
    assert min(air) > air[0] - BUMP


@pytest.mark.parametrize(
    ("harm", "keeps_setpoint"),
    [
        (lambda text: text.replace('"flushed": ', '"flushed": 1'), True),
        (lambda text: text.replace('"emergency"', '"stopped"', 1), True),
        (lambda text: text.replace('level": 2.05', 'level": 2.55'), False),
        (lambda text: text.replace('"clock": ', '"clock": 1'), False),
        (lambda text: text[: len(text) // 2], False),
    ],
    ids=["a part", "the mode", "a setpoint", "the clock", "cut short"],
)
async def test_damage_to_the_file_does_not_erase_an_emergency_stop(rig, harm, keeps_setpoint):
    async with rig.controlled() as scanner:
        await scans(scanner, 2)
        scanner.command("ann", "set", {"name": "separator_level", "value": 2.05})
        scanner.command("ann", "emergency_stop", {})
        await scans(scanner, 2)
        scanner.save()
    path = rig.folder / "checkpoint.json"
    assert path.write_text(harm(path.read_text()))
    async with rig.controlled() as scanner:
        snapshot = await scans(scanner, 3)
    assert (snapshot["mode"], "start" in snapshot["commands"]) == ("emergency", False)
    assert "checkpoint" in active_alarms(snapshot)
    assert snapshot["setpoints"]["separator_level"]["value"] == (2.05 if keeps_setpoint else 2.0)
