"""The scan over real sockets: its alarms, its journal, shadow mode, and what the HMI is given."""

from contextlib import closing

import pytest
from prometheus_client.parser import text_string_to_metric_families

from airlift.runtime.backend import LiveBackend
from controller import CommandRefused
from drivers.field import FieldLink
from drivers.history import read_events, read_scans
from drivers.tags import Tag
from tests.support.field import PATIENT, Cable, first_read
from tests.support.history import EPOCH, flushed
from tests.support.production import leave_checkpoint
from tests.support.rig import active_alarms, holdup, scans

READ_FUNCTIONS = {1, 2, 3, 4}


def modbus_functions(stream):
    while stream:
        yield stream[7]
        stream = stream[6 + int.from_bytes(stream[4:6]) :]


async def test_an_output_that_another_writer_overrides_is_an_alarm(rig):
    async with rig.controlled() as scanner, FieldLink(rig.site(), patience=PATIENT) as rival:
        await first_read(rival)
        assert not active_alarms(await scans(scanner, 5))
        for _ in range(5):
            await rival.write({"vent_valve": rig.plant.received[0]["vent_valve"] + 0.1})
            await scans(scanner, 1)
        assert active_alarms(scanner.snapshot) == {"readback:vent_valve"}
        assert "readback:vent_valve" not in active_alarms(await scans(scanner, 15))


async def test_in_shadow_it_estimates_and_sends_no_write(rig):
    leave_checkpoint(rig.folder)
    async with Cable(rig.plc.ports["topside"]) as topside, Cable(rig.plc.ports["subsea"]) as subsea:
        async with rig.controlled(shadow=True, topside=topside.port, subsea=subsea.port) as scanner:
            await scanner.link.wait_connected(PATIENT)
            snapshot = await scans(scanner, 40)
            for command in ("emergency_stop", "stop"):
                with pytest.raises(CommandRefused, match="shadow"):
                    scanner.command("ann", command, {})
            scanner.command("ann", "set", {"name": "solids_target", "value": 5.0})
            await scans(scanner, 2)
            await scanner.hand_over()
        sent = [*modbus_functions(topside.sent), *modbus_functions(subsea.sent)]
    assert len(sent) > 40
    assert set(sent) <= READ_FUNCTIONS
    assert (snapshot["mode"], snapshot["commands"]) == ("running", [])
    assert holdup(snapshot) > 100
    assert snapshot["plan"]["advice"]


async def test_a_corrupt_history_is_an_alarm_and_control_goes_on(rig):
    (rig.folder / "history.sqlite").write_bytes(b"not a database" * 100)
    async with rig.controlled() as scanner:
        snapshot = await scans(scanner, 5)
    assert (snapshot["mode"], active_alarms(snapshot)) == ("running", {"history_store"})
    assert len(list(read_scans(scanner.historian.path))) == 5
    assert len(list(rig.folder.glob("history.sqlite.damaged*"))) == 1


async def test_the_journal_says_who_changed_what_and_what_was_refused(rig):
    async with rig.controlled() as scanner:
        await scans(scanner, 1)
        scanner.command("ann", "set", {"name": "separator_level", "value": 2.2})
        with pytest.raises(CommandRefused):
            scanner.command("bob", "set", {"name": "separator_level", "value": 99.0})
        scanner.command("ann", "flush", {})
    events = [event for _, event in read_events(scanner.historian.path)]
    told = [(e.kind, e.subject, e.old, e.new, e.user) for e in events if e.user]
    assert told == [
        ("command", "separator_level", 2.0, 2.2, "ann"),
        ("refusal", "set", None, 99.0, "bob"),
        ("command", "flush", None, None, "ann"),
    ]
    assert ("mode", "running", "flushing") in [(e.kind, e.old, e.new) for e in events]


async def test_a_command_does_not_pass_for_a_scan(rig):
    """Listeners feed systemd's watchdog, and keep the SCADA server's values live."""
    heard = []
    async with rig.controlled() as scanner:
        scanner.listeners.append(heard.append)
        await scans(scanner, 2)
        scanner.command("ann", "flush", {})
    assert len(heard) == 2


async def test_the_hmi_is_given_trends_forecasts_and_metrics(rig):
    leave_checkpoint(rig.folder)
    async with rig.controlled() as scanner:
        snapshot = await scans(scanner, 40)
        flushed(scanner.historian)
        with closing(LiveBackend(scanner, None)) as backend:
            trend = await backend.trend(["signals.air_flow"], EPOCH + 1, EPOCH + 40, 100)
            forecast = await backend.forecast(5.0)
            state, families = backend.state(), text_string_to_metric_families(backend.metrics())
    air_flow = snapshot["signals"]["air_flow"]["value"]
    assert trend["series"]["signals.air_flow"]["mean"][-1] == air_flow
    assert forecast["solids_fed"][-1] == pytest.approx(5.0, rel=0.05)
    assert (state["scan"], state["clock"]) == (40, EPOCH + 40)
    tag = Tag("air_flow", scanner.site.signals["air_flow"])
    assert tag.value(state["signals"]["air_flow"]["raw"]) == air_flow
    metrics = {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}
    assert metrics["airlift_scan_seconds_count",] == 40
    assert metrics["airlift_signal", "air_flow"] == air_flow
    assert metrics["airlift_mode", "running"] == metrics["airlift_link_up", "subsea"] == 1


async def test_missed_scans_are_an_alarm(rig):
    async with rig.controlled() as scanner:
        await scans(scanner, 1)
        scanner.timing.add(0.01, missed=3)
        assert "scan_late" in active_alarms(await scans(scanner, 2))
