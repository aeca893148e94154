"""Reloading the site file of a plant in production."""

import math

import pytest

from controller import CommandRefused
from controller.solids import overrides
from drivers.history import read_scans
from tests.support.hmi import served
from tests.support.production import leave_checkpoint
from tests.support.rig import active_alarms, holdup, journalled, reloading, scan_until, scans

WARNING = """
[interlocks.high_air]
label = "High air"
when = { signal = "air_flow", above = "1 kg/s" }
"""


@pytest.fixture
async def producing(rig):
    leave_checkpoint(rig.folder)
    async with rig.controlled() as scanner, reloading(scanner) as backend:
        await scans(scanner, 30)
        yield scanner, backend


def edit(rig, old="", new="", more=""):
    path = rig.folder / "site.toml"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1) + more)


async def test_it_applies_a_limit_with_no_bump_and_no_lost_scan(rig, producing):
    scanner, backend = producing
    scanner.command("ann", "set", {"name": "solids_target", "value": 7.7})
    scanner.command("ann", "remove_from_service", {"alarm": "scan_late", "reason": "A test"})
    scanner.controller.call("report", alarm="history_forward", active=True)
    rig.plant.forget()
    before = await scans(scanner, 100)
    usual = {name: rig.plant.largest_step(name) for name in rig.plant.outputs}
    rig.plant.forget()
    edit(rig, more=WARNING)
    await backend.while_scanning("reload")
    after = await scans(scanner, 20)
    assert {n: step for n in usual if (step := rig.plant.largest_step(n)) > 1.5 * usual[n]} == {}
    assert after["mode"] == "running"
    assert active_alarms(after) == {"history_forward", "interlock:high_air"}
    assert (after["setpoints"], after["out_of_service"]) == (
        before["setpoints"],
        before["out_of_service"],
    )
    assert holdup(after) > holdup(before)
    assert "high_air" in backend.site.interlocks
    assert [(e.subject, e.old, e.new, e.user) for e in journalled(scanner, "site:")] == [
        ("site:interlocks.high_air.label", None, "High air", "ann"),
        ("site:interlocks.high_air.when.signal", None, "air_flow", "ann"),
        ("site:interlocks.high_air.when.above", None, "1 kg/s", "ann"),
    ]
    times = [scan.time for scan in read_scans(scanner.historian.path)]
    assert times == [times[0] + n for n in range(scanner.timing.scans)]


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"more": "[interlocks"}, "cannot be used.*not valid TOML"),
        ({"old": "address = 0", "new": "address = 90"}, r"needs a restart. signals\.\w+\.address"),
        ({"old": '"1 s"', "new": '"2 s"'}, "needs a restart. control.scan_period"),
        ({"more": "[hmi]\nport = 1"}, "needs a restart. hmi.port"),
        ({"more": WARNING + 'trip = "safe"'}, "would trip.*High air"),
    ],
)
async def test_a_file_that_is_refused_changes_nothing(rig, producing, change, why):
    scanner, backend = producing
    controller = scanner.controller
    edit(rig, **change)
    with pytest.raises(CommandRefused, match=why):
        await backend.while_scanning("reload")
    after = await scans(scanner, 3)
    assert scanner.controller is controller
    assert (after["mode"], active_alarms(after)) == ("running", set())
    assert rig.plant.largest_step("feeder_command") < 0.02
    assert [event.kind for event in journalled(scanner, "reload")] == ["refusal"]


@pytest.mark.parametrize(("command", "why"), [("flush", "sequence"), ("emergency_stop", "tripped")])
async def test_it_is_refused_in_a_sequence_or_a_trip(rig, producing, command, why):
    scanner, backend = producing
    edit(rig, more=WARNING)
    scanner.command("ann", command, {})
    assert why in (await backend.preview_reload())["refusal"]["reason"]
    with pytest.raises(CommandRefused, match=why):
        await backend.while_scanning("reload")


async def test_it_is_refused_in_a_runback(rig, monkeypatch):
    monkeypatch.setattr(overrides, "QUICK_RISER", math.inf)  # as on a short lift
    leave_checkpoint(rig.folder)
    async with rig.controlled() as scanner, reloading(scanner) as backend:
        await scans(scanner, 100)
        edit(rig, more=WARNING)
        readings = rig.plant.readings
        rig.plant.readings = lambda: (now := readings()) | {"air_flow": 0.6 * now["air_flow"]}
        await scan_until(scanner, lambda now: now["plan"]["limit_id"] == "runback", most=60)
        with pytest.raises(CommandRefused, match="runback"):
            await backend.while_scanning("reload")


async def test_only_an_engineer_may_and_only_what_was_previewed_is_applied(rig, producing):
    scanner, backend = producing
    edit(rig, "[signals]\nair_flow = { ", '[signals]\nair_flow = { label = "Air", ')
    async with served(rig.folder, backend) as desk:

        async def post(role, **fields):
            body = {"command": "reload", **fields}
            return await desk.with_token(role).post("/api/commands", json=body)

        assert (await post("operator")).status_code == 403
        assert (await post("operator", preview=True)).status_code == 403
        preview = (await post("engineer", preview=True)).json()
        assert preview["changes"] == [{"key": "signals.air_flow.label", "old": None, "new": "Air"}]
        assert preview["refusal"] is None
        edit(rig, more=WARNING)
        late = await post("engineer", digest=preview["digest"])
    assert (late.status_code, "since the preview" in late.text) == (409, True)
    assert scanner.site.signals["air_flow"].label is None
