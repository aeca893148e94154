import copy

import pytest

from controller import Controller
from model.errors import AirliftError
from tests.support.bench import Bench, example

NONSENSE = (None, "text", -1e300, float("nan"), [], [[1]], {"a": 1}, True)


def largest_move(before, after):
    return max(abs(after[name] - before[name]) for name in before)


def places_in(data, depth=4):
    """The path to every value, and to the first of every list."""
    keys = data if isinstance(data, dict) else range(min(len(data), 1))
    for key in keys:
        yield (key,)
        if depth and isinstance(data[key], dict | list):
            yield from ((key, *below) for below in places_in(data[key], depth - 1))


@pytest.mark.parametrize(
    ("name", "after"),
    [("deep-sea", 600), ("mine-blower", 100), ("mine-jet", 100), ("vacuum-well", 200)],
)
def test_a_restart_does_not_bump_with_or_without_a_checkpoint(name, after):
    bench = Bench(example(name)).start()
    bench.run(after)
    for has_checkpoint in (True, False):
        before = bench.outputs
        bench.restart(has_checkpoint)
        assert largest_move(before, bench.scan()) < 0.01
        bench.run(10 * bench.period)
        assert largest_move(before, bench.outputs) < 0.05
        assert bench.core.snapshot()["mode"] == "running"
        bench.run(60 * bench.period)


def test_a_restart_in_the_soft_breakthrough_carries_on_with_it(deep_sea):
    bench = Bench(deep_sea)
    bench.core.command("start")
    bench.run(800)
    before, sequence = bench.outputs, bench.core.snapshot()["sequence"]
    bench.restart()
    assert bench.core.snapshot()["sequence"] == sequence
    assert largest_move(before, bench.scan()) < 0.005


def test_setpoints_manual_and_a_trip_outlive_a_restart(production):
    core = production.taken_over()
    core.command("set", name="separator_level", value=1.5)
    core.command("manual", name="vent_valve", value=0.4)
    for readings in ({}, {"separator_pressure": 260e3}):
        outputs, before = production.scan(3, **readings), core.snapshot()
        saved = core.checkpoint()
        core = production.core = Controller(production.site)
        core.restore(saved, outputs)
        for key in ("mode", "trip", "setpoints", "manual", "outputs", "commands", "alarms"):
            assert core.snapshot()[key] == before[key]
    assert production.scan()["air_valve"] == 0, "the cut holds for its full time"


@pytest.mark.parametrize(
    ("found", "mode"),
    [({"feeder_command": 0}, "flushing"), ({"feeder_command": 0, "air_valve": 0}, "stopped")],
)
def test_what_the_plc_stopped_meanwhile_is_not_restarted(production, found, mode):
    core = production.taken_over(found)
    assert production.scan(5)["feeder_command"] == 0
    assert core.snapshot()["mode"] == mode


def test_outputs_that_could_not_be_read_back_come_from_the_checkpoint(production):
    core = production.taken_over({"air_valve": float("nan"), "vent_valve": float("inf"), "x": 1})
    assert core.snapshot()["outputs"] == production.outputs


@pytest.mark.parametrize("damage", [{"version": 2}, {"version": None}])
def test_a_checkpoint_of_no_known_version_is_refused_and_leaves_no_trace(production, damage):
    core = Controller(production.site)
    setpoints = core.snapshot()["setpoints"]
    leftovers = {"setpoints": {"solids_target": 1.0}, "trip": ["low_flow", "Low", 0.0]}
    saved = production.checkpoint | leftovers | damage
    with pytest.raises(AirliftError, match="damaged"):
        core.restore(saved, production.outputs)
    snapshot = core.snapshot()
    assert (snapshot["mode"], snapshot["trip"]) == ("running", None)
    assert (snapshot["outputs"], snapshot["setpoints"]) == (production.outputs, setpoints)


@pytest.mark.parametrize("name", ["deep-sea", "mine-blower"])
def test_nonsense_anywhere_in_a_checkpoint_is_dropped_or_harmless(production, name):
    if name == "deep-sea":
        core, readings = production.taken_over(), production.readings[0]
    else:
        bench = Bench(example(name)).start()
        core, readings = bench.core, bench.readings
    good, outputs, refused = core.checkpoint(), core.snapshot()["outputs"], 0
    for *path, last in places_in(good):
        for nonsense in NONSENSE:
            saved = holder = copy.deepcopy(good)
            for key in path:
                holder = holder[key]
            holder[last] = nonsense
            try:
                core.restore(saved, outputs)
            except AirliftError:
                refused += 1
            assert all(0 <= value <= 1 for value in core.scan(0.0, readings).values())
            refused += any(event.subject == "checkpoint" for event in core.take_events())
    assert refused > 100


def test_in_shadow_it_follows_the_plant_and_protects_nothing(production):
    core = production.core = Controller(production.site)
    seen = {
        "running": production.outputs,
        "standby": production.outputs | {"feeder_command": 0.0},
        "stopped": production.outputs | {"feeder_command": 0.0, "air_valve": 0.0},
    }
    for mode, outputs in seen.items():
        core.track(outputs)
        production.scan()
        assert core.snapshot()["mode"] == mode
    for _ in range(3):
        core.track({})  # the meters stand in
        production.scan(separator_pressure=260e3)
    snapshot = core.snapshot()
    assert (snapshot["mode"], snapshot["trip"]) == ("running", None)
    assert "separator_overpressure" in [alarm["id"] for alarm in snapshot["alarms"]]


def test_a_shadow_of_a_mine_lift_would_do_as_its_controller_does():
    bench = Bench(example("mine-jet")).start()
    shadow = Controller(bench.site)
    for _ in range(300):
        shadow.track(bench.outputs)
        bench.scan()
        would = shadow.scan(bench.time, bench.readings)
    assert shadow.snapshot()["mode"] == "running"
    assert largest_move(bench.outputs, would) < 0.03
