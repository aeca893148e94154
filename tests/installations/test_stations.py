"""Machines, duty groups, floats and timers, on simulated stations."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from airlift.scenarios.failures import Failure, failure_table, failures_of
from airlift.simulated import simulated_plant
from controller import CommandRefused, Controller, load_site
from model.errors import AirliftError
from model.simulation import Roughness
from model.simulation.upsets.kinds import Held, Inflow
from tests.support.bench import Bench, as_stored, edited_example, example

SITES = Path(__file__).parents[1] / "sites"
LIFTS, BLOWERS = ("valve_1", "valve_2", "valve_3"), ("run_a", "run_b")


def started(site, period=1.0, seed=None):
    site = example(site) if isinstance(site, str) else site
    control = site.control.model_copy(update={"scan_period": period})
    bench = Bench(site.model_copy(update={"control": control}))
    if seed is not None:
        bench.plant = simulated_plant(site, seed, Roughness.draw(seed))
    return bench.start()


def pumping():
    bench = started("mine-station")
    bench.run_until(lambda: bench.outputs["run_a"], 600)
    bench.run(30)
    return bench


def on(bench, outputs):
    return [name for name in outputs if bench.outputs[name]]


def machines(bench):
    return bench.core.snapshot()["machines"]


def active(bench):
    return {
        each["id"]: each["priority"] for each in bench.core.snapshot()["alarms"] if each["active"]
    }


@pytest.mark.timeout(1200)
def test_a_healthy_week_shares_the_run_hours_and_raises_no_alarm():
    bench = started("mine-station", period=5.0, seed=1)
    bench.run(7 * 86400)
    hours = {name: view["run_time"] for name, view in machines(bench).items()}
    for group in bench.site.groups.values():
        shared = [hours[name] for name in group.members]
        assert max(shared) < 1.2 * min(shared)
    assert bench.raised == []
    estimated = bench.core.snapshot()["station"]["volume"]
    assert estimated == pytest.approx(bench.truth["total_discharged"], rel=0.05)


@pytest.mark.timeout(1200)
def test_a_week_with_a_storm_a_tripped_blower_a_dead_transmitter_and_a_restart_spills_nothing():
    bench = started("mine-station", period=5.0, seed=2)
    for upset in ("storm", "tripped:run_a", "dead:level"):
        bench.run(86400)
        bench.plant.inject(upset)
    bench.run(86400)
    bench.outputs = bench.core.safe_outputs()
    bench.plant.advance(bench.outputs, 60)
    bench.time += 60
    saved = as_stored(bench.core.checkpoint()) | {"handed_over": True}
    bench.core = Controller(bench.site)
    bench.core.restore(saved, bench.outputs)
    bench.run(86400)
    assert {"machine_fault:blower_a:a_fault", "by_floats:lifts:level"} <= active(bench).keys()
    bench.plant.clear_upsets()
    bench.run(60)
    bench.core.command("reset")
    bench.run(2 * 86400)
    assert (bench.mode, active(bench), bench.truth["total_spilt_water"]) == ("running", {}, 0)


def test_lifts_join_one_by_one_and_stop_together():
    bench = pumping()
    counts = []
    for level in (12.6, 13.1, 12.0, 10.9):
        bench.plant.inject(Held("level", level))
        bench.fake = {"float_low": 1.0}
        bench.run(60)
        counts.append(len(on(bench, LIFTS)))
    assert counts == [2, 3, 3, 0]


def test_starts_are_staggered():
    bench = started("mine-station")
    bench.plant.inject(Held("level", 13.2))
    counts = [len(on(bench, LIFTS)) for _ in range(60) if bench.scan()]
    assert counts.index(2) - counts.index(1) == counts.index(3) - counts.index(2) >= 20


@pytest.mark.parametrize(("upset", "within"), [("tripped:run_a", 2), ("stopped:run_a", 7)])
def test_the_standby_takes_over_within_seconds_and_the_fault_is_latched(upset, within):
    bench = pumping()
    bench.plant.inject(upset)
    bench.run(within)
    assert on(bench, BLOWERS) == ["run_b"]
    bench.plant.clear_upsets()
    bench.run(60)
    ((alarm, priority),) = active(bench).items()
    assert "blower_a" in alarm and priority == "high"
    bench.core.command("reset")
    bench.run(10)
    assert (active(bench), machines(bench)["blower_a"]["fault"]) == ({}, None)


def test_with_no_blower_left_the_demand_is_a_high_alarm():
    bench = pumping()
    for name in ("blower_a", "blower_b"):
        bench.core.command("machine", name=name, state="off")
    bench.run(20)
    assert (on(bench, BLOWERS), active(bench)) == ([], {"demand_not_met:blowers": "high"})


def test_off_outranks_an_interlock_and_outlasts_a_restart(tmp_path):
    forced = """
[interlocks.always]
label = "Always"
when = { signal = "level", above = "1 m" }
force = { valve_3 = true }
"""
    bench = started(load_site(edited_example(tmp_path, "mine-station", more=forced)))
    bench.run(10)
    assert bench.outputs["valve_3"]
    bench.core.command("machine", name="lift_3", state="off")
    bench.run(10)
    starts = machines(bench)["lift_3"]["starts"]
    bench.restart()
    bench.run(10)
    view = machines(bench)["lift_3"]
    assert (bench.outputs["valve_3"], view["state"], view["starts"]) == (0, "off", starts)


def test_every_start_and_stop_is_journalled_with_its_reason():
    bench = pumping()
    bench.core.command("machine", name="lift_1", state="off")
    bench.run(5)
    told = [(e.subject, e.new, e.text) for e in bench.events if e.kind == "machine"]
    assert ("lift_1", "started", "Its start level was reached") in told
    assert ("lift_1", "stopped", "It was put in Off") in told
    assert ("lift_2", "started", "It stands in for another machine") in told


def test_a_machine_keeps_to_its_starts_an_hour():
    bench = started("mine-station")
    bench.core.command("machine", name="blower_b", state="off")
    for level in (12.2, 10.9) * 20:
        bench.plant.inject(Held("level", level))
        bench.run(60)
    assert machines(bench)["blower_a"]["starts"] == 6


@pytest.mark.parametrize("upset", ["dead:level", "stuck:level", "frozen:level"])
def test_floats_take_over_from_a_failed_transmitter_and_hand_back(upset):
    bench = started("mine-station", period=2.0)
    bench.plant.inject(upset)
    bench.plant.inject(Inflow(2.0))
    levels = bench.watch(3 * 3600, every=10)("level")
    assert levels.min() > 10.7 and levels.max() < 13.3
    assert any("level" in alarm and rank == "high" for alarm, rank in active(bench).items())
    bench.plant.clear_upsets()
    bench.plant.inject(Inflow(4.5))  # the verdict ends when both are seen to agree
    bench.run(3600)
    bench.plant.clear_upsets()
    bench.run(2 * 3600)
    assert not bench.core.snapshot()["groups"]["lifts"]["by_floats"]


def test_floats_alone_run_a_single_lift():
    bench = started(load_site(SITES / "floats-only.toml"), period=2.0)
    bench.run(3 * 3600)
    assert machines(bench)["lift"]["starts"] >= 3
    assert (bench.raised, bench.truth["total_spilt_water"]) == ([], 0)


def test_a_lift_with_only_a_solenoid_runs():
    bench = Bench(load_site(SITES / "return-sludge.toml")).start(60)
    bench.run(300)
    flow = bench.core.snapshot()["estimates"]["slurry_flow"]["value"]
    assert (bench.raised, flow) == ([], pytest.approx(bench.truth["slurry_flow"], rel=0.1))


def test_blowers_are_added_to_hold_a_header_and_taken_off_again():
    bench, blowers = started("fish-farm"), ("run_a", "run_b", "run_c")
    bench.plant.inject("more_air_use")
    bench.run(300)
    assert len(on(bench, blowers)) == 2
    assert 170 < bench.readings["header"] < 230
    bench.plant.clear_upsets()
    bench.run(600)
    assert (len(on(bench, blowers)), bench.raised) == (1, [])


def test_the_fish_keep_their_air_when_the_program_ends_but_not_after_a_stop():
    bench = started("fish-farm")
    bench.run(60)
    left = {name for name, value in bench.core.safe_outputs().items() if value}
    assert left == {"valve_1", "valve_2", "run_a", "oxygen_valve"}
    bench.core.command("stop")
    bench.run(60)
    assert not any(bench.outputs.values())
    assert not any(bench.core.safe_outputs().values())


def test_either_tank_calls_for_oxygen():
    for tank in ("oxygen_1", "oxygen_2"):
        bench = started("fish-farm")
        bench.run(10)
        assert not bench.outputs["oxygen_valve"]
        bench.fake = {tank: 5.0}
        bench.run(10)
        assert (bench.outputs["oxygen_valve"], active(bench)) == (
            1,
            {"interlock:oxygen_low": "high"},
        )


def test_air_that_stays_on_in_a_trip_is_cut_by_the_emergency_stop():
    core = Controller(load_site(SITES / "fish-farm-air-on.toml"))
    core.command("start")
    for second in range(30):
        core.scan(second, {"header": 150.0, "do1": 8.0})
    assert core.safe_outputs()["blower"] == 1
    core.command("emergency_stop")
    assert core.scan(30, {"header": 150.0, "do1": 8.0})["blower"] == 0


def test_a_timers_steps_last_to_the_scan():
    bench = started("sewage-works")
    bench.core.command("set", name="grit_step_1", value=3.0)
    bench.core.command("set", name="grit_step_2", value=12.0)
    bench.core.command("run_timer", name="grit")
    seen = [
        "".join(n[0] for n in on(bench, ("scour_valve", "grit_valve")))
        for _ in range(20)
        if bench.scan()
    ]
    assert seen == ["s"] * 3 + ["g"] * 12 + [""] * 5


def test_a_timer_keeps_time_over_a_restart():
    bench = started("mine-station")
    bench.run(1000)
    bench.restart()
    bench.run_until(lambda: bench.outputs["flush_valve"], 900)
    assert bench.time == pytest.approx(1800, abs=3)


def test_a_timer_goes_by_the_time_of_day():
    bench = started("sewage-works")
    bench.core.set_epoch(datetime(2026, 3, 1, 5, 50, tzinfo=UTC).timestamp())
    bench.run_until(lambda: bench.outputs["surplus_valve"], 900)
    assert bench.time == pytest.approx(600, abs=2)


def test_a_timer_cannot_be_run_on_a_stopped_plant():
    with pytest.raises(CommandRefused, match="only while the plant runs"):
        Controller(example("sewage-works")).command("run_timer", name="grit")


def test_the_contracts_station_runs_with_no_pipes():
    bench = started(load_site(SITES / "station.toml"))
    bench.run(2 * 3600)
    assert (bench.raised, bench.truth["total_spilt_water"]) == ([], 0)
    assert all(machines(bench)[f"lift_{n}"]["starts"] for n in (1, 2, 3))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('stop_at = "11 m"', 'stop_at = "12.2 m"', "same side of its stop level"),
        ('"lift_2", "lift_3"]', '"lift_2", "lift_4"]', "no machine 'lift_4'"),
        ('output = "flush_valve"', 'output = "valve_1"', "runs 'lift_1' already"),
        ('on_for = "90 s"', 'on_for = "90 min"', "longer than a run"),
    ],
)
def test_a_mistake_in_the_file_is_named(tmp_path, old, new, cause):
    with pytest.raises(AirliftError, match=cause):
        load_site(edited_example(tmp_path, "mine-station", (old, new)))


@pytest.mark.parametrize(
    ("name", "failure"),
    [
        ("mine-station", Failure("level", "stuck")),
        ("sewage-works", Failure("run_a", "tripped")),
        ("fish-farm", Failure("run_a", "stopped")),
    ],
)
def test_the_table_of_failures_covers_a_station(name, failure):
    assert failure in failures_of(example(name))
    (result,) = failure_table(example(name), [failure], workers=1)
    assert (result.outcome, bool(result.named_by)) == ("none", True)
