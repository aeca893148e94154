"""The shift report's arithmetic on a real history file, against totals worked by hand."""

import itertools
from contextlib import closing

import pytest

from airlift.runtime.backend import LiveBackend
from controller.records.scan import Event
from drivers.history import Historian, Scan
from drivers.history.reading import latest_events
from drivers.history.totals import read_totals
from hmi import reports
from hmi.maintenance import loop_check_record
from hmi.reports import Period, alarm_statistics, shift_report, weighing_event
from tests.support.bench import example
from tests.support.history import EPOCH, record, site_with
from tests.support.production import leave_checkpoint
from tests.support.rig import Rig, scans

HOUR = 3600.0
SHIFT = Period(EPOCH, EPOCH + 4 * HOUR)
SOLIDS = "estimates.solids_delivered"


class History:
    """Each series has a value for each hour. An hour with no `status.producing` has no scans."""

    site = example("deep-sea")

    def __init__(self, folder, hourly=(), events=()):
        hourly = {"status.producing": [1.0] * 4} | dict(hourly)
        made = [
            Scan(EPOCH + at, at, 0, "running", {n: v[at // 3600] for n, v in hourly.items()}, {})
            for at in range(0, 4 * 3600, 10)
            if hourly["status.producing"][at // 3600] is not None
        ]
        with Historian(site_with(control={"scan_period": "10 s"}), folder) as historian:
            for at, event in events:
                historian.journal(EPOCH + at, event)
            record(historian, made)
        self.path = historian.path

    async def totals(self, *arguments):
        return read_totals(self.path, *arguments)._asdict()

    async def events(self, *arguments):
        return latest_events(self.path, *arguments)


def alarm(time, name, change="raised"):
    return time, Event("alarm", name, name.title(), new=change)


def weighed(at, mass, hours, ago=0):
    fields = {"mass": mass, "duration": hours * HOUR, "ago": ago * HOUR}
    return at * HOUR, weighing_event(EPOCH + at * HOUR, fields, "ann")


async def test_totals_leave_out_what_was_not_recorded(tmp_path):
    hourly = {
        SOLIDS: [5.0, 10.0, None, 0.0],
        "estimates.air_power": [1.0e6, 1.5e6, None, 0.2e6],
        "status.producing": [0.5, 1.0, None, 0.0],
    }
    report = await shift_report(History(tmp_path, hourly, [(9.0, Event("trip", "plug"))]), SHIFT)
    assert report["solids"] == pytest.approx(54_000)
    assert report["energy_per_solids"] / 3600 == pytest.approx(50)  # 2700 kWh for 54 t
    assert (report["recorded"], report["availability"], report["trips"]) == (10_800, 0.5, 1)
    assert report["gaps"] == [{"start": EPOCH + 2 * HOUR, "end": EPOCH + 3 * HOUR}]


async def test_no_history_gives_unknown_totals_and_not_zeros(tmp_path):
    report = await shift_report(History(tmp_path, {"status.producing": [None] * 4}), SHIFT)
    for total in ("solids", "slurry", "energy_per_solids", "availability"):
        assert report[total] is None


async def test_the_volume_is_the_meters_while_there_is_no_estimate(tmp_path):
    hourly = {
        "estimates.slurry_flow": [None, 0.02, 0.02, None],
        "signals.discharge_flow": [0.01, 0.03, None, None],
        "signals.slurry_flow": [0.05] * 4,  # includes water that is sent round again
    }
    history = History(tmp_path, hourly)
    assert (await shift_report(history, SHIFT))["slurry"] == pytest.approx(36 + 72 + 72)
    assert (await shift_report(history, Period(EPOCH + 3 * HOUR, SHIFT.end)))["slurry"] is None


async def test_next_to_nothing_lifted_has_no_specific_energy(tmp_path):
    hourly = {
        SOLIDS: [1e-12] * 4,  # the first solids are still on their way up
        "signals.discharge_flow": [-1e-5] * 4,  # a meter's offset
        "estimates.air_power": [1e6] * 4,
    }
    report = await shift_report(History(tmp_path, hourly), SHIFT)
    assert (report["energy_per_solids"], report["energy_per_slurry"]) == (None, None)


async def test_a_weighing_corrects_its_own_hours_in_every_report(tmp_path):
    history = History(tmp_path, {SOLIDS: [5.0] * 4}, [weighed(9, 39_600, hours=2, ago=6)])
    report = await shift_report(history, SHIFT)
    assert (report["solids"], report["solids_estimated"]) == pytest.approx((75_600, 72_000))
    assert report["weighings"][0]["estimated"] == pytest.approx(36_000)
    edges = [EPOCH + hours * HOUR for hours in (0, 1, 2.5, 4)]
    parts = [await shift_report(history, Period(*part)) for part in itertools.pairwise(edges)]
    assert [part["solids"] for part in parts] == pytest.approx([18_000, 29_700, 27_900])


async def test_a_second_weighing_of_the_same_hours_replaces_the_first(tmp_path):
    events = [weighed(4, 90_000, hours=4), weighed(5, 70_000, hours=4, ago=1)]
    report = await shift_report(History(tmp_path, {SOLIDS: [5.0] * 4}, events), SHIFT)
    assert report["solids"] == pytest.approx(70_000)


async def test_a_flood_is_counted_whole_and_notes_left_out_are_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(reports, "MOST_EVENTS", 250)
    notes = [(n + 1, Event("note", "note", str(n), user="ann")) for n in range(260)]
    events = [*notes, *(alarm(n + 1000, "level") for n in range(300))]
    report = await shift_report(History(tmp_path, events=events), SHIFT)
    assert (len(report["notes"]), report["notes_left_out"], report["alarms"]) == (250, 10, 300)


async def test_alarm_rates_count_only_raisings(tmp_path):
    burst = [alarm(time, "level") for time in (100, 300, 650)]
    events = [*burst, alarm(200, "level", "cleared"), alarm(750, "air"), alarm(14_000, "link")]
    history = History(tmp_path, {"status.producing": [1, None, 0, 1]}, events)
    found = await alarm_statistics(history, SHIFT)
    assert (found["raised"], found["peak_rate"], found["last_rate"]) == (5, 3, 1)
    assert found["mean_rate"] == pytest.approx(5 / 18)  # three of the hours were recorded
    assert found["worst"][0] == {"id": "level", "title": "Level", "count": 3}


async def test_a_plant_with_no_lift_reports_the_mean_of_its_product(tmp_path):
    history = History(tmp_path, {"signals.oil_flow": [10.0, 20.0, None, 0.0]})
    history.site = example("plunger-well")
    assert (await shift_report(history, SHIFT))["product_mean"] == pytest.approx(10)


async def test_a_weighing_across_a_restart_is_in_the_report_after_another(tmp_path):
    leave_checkpoint(tmp_path)
    rig = Rig(tmp_path)
    async with rig.plc:
        async with rig.controlled() as scanner:
            await scans(scanner, 5500)  # the solids take an hour to rise
            scanner.save()
        async with rig.controlled() as scanner:
            await scans(scanner, 400)
            hours = Period(scanner.clock - 700, scanner.clock - 100)
            scanner.command("ann", "weighed", {"mass": 5200.0, "duration": 600.0, "ago": 100.0})
        async with rig.controlled() as scanner:
            with closing(LiveBackend(scanner, None)) as backend:
                report = await shift_report(backend, hours)
    assert report["solids"] == pytest.approx(5200)
    assert report["solids_estimated"] == pytest.approx(600 * 28 / 3.6, rel=0.2)


def bypassed(at, name, hours):
    return at * HOUR, Event("command", name, "bypass", hours * HOUR, "Cleaning", "ann")


async def test_a_report_lists_each_bypass_that_covers_any_of_it(tmp_path):
    events = [
        bypassed(-9, "air_pressure", 1),  # expired while the controller was down
        bypassed(-8, "air_flow", 8.5),
        bypassed(1, "slurry_flow", 1),
        bypassed(1.5, "slurry_flow", 12),
        (3 * HOUR, Event("command", "slurry_flow", "end_bypass", user="bob")),
        bypassed(3.5, "feeder_speed", 2),
        bypassed(4.5, "air_flow", 1),
    ]
    report = await shift_report(History(tmp_path, events=events), SHIFT)
    assert [
        (each["name"], (each["start"] - EPOCH) / HOUR, (each["end"] - EPOCH) / HOUR)
        for each in report["bypasses"]
    ] == [
        ("air_flow", -8, 0.5),
        ("slurry_flow", 1, 1.5),
        ("slurry_flow", 1.5, 3),
        ("feeder_speed", 3.5, 5.5),
    ]


async def test_a_change_of_wiring_voids_a_sign_off_and_a_new_label_does_not(tmp_path):
    def changed(key):
        return Event("system", f"site:{key}", "The site file was changed", "1", "2")

    entries = [
        *(Event("command", name, "sign_off", user="ann") for name in ("air_flow", "air_valve")),
        Event("system", "air_valve", "Loop check: stroke time, s", new=9.5),
        Event("system", "vent_valve", "Loop check: no movement was seen"),
        *map(changed, ("signals.air_flow.label", "outputs.air_valve.address", "hmi.port")),
    ]
    found = await loop_check_record(History(tmp_path, events=enumerate(entries, 1)), SHIFT)
    states = {name: entry["state"] for name, entry in found["signed"].items()}
    assert states == {"air_flow": "valid", "air_valve": "rewired"}
    assert found["measured"] == {
        "vent_valve": {"time": EPOCH + 4, "stroke_time": None, "dead_band": None}
    }
