import json
import math

import pytest

from controller.alarms import AlarmManager, Definition
from controller.records.phrases import CommandRefused
from model.errors import AirliftError
from tests.support.shared_plant import SharedPlant


def define(name, priority="medium", **more):
    return Definition(name, priority, f"{name} title", "cause", "consequence", "action", **more)


def new_manager():
    return AlarmManager(
        [
            define("plain"),
            define("slow", "low", on_delay=10, off_delay=5),
            define("flow", suppressed_in={"stopped"}),
            define("grave", "high", shelvable=False),
        ]
    )


@pytest.fixture
def alarms():
    return new_manager()


def shown(alarms):
    return {a["id"]: (a["active"], a["acknowledged"]) for a in alarms.annunciated()}


def changes(alarms):
    return [event.new for event in alarms.take_events()]


def first_out(alarms):
    return [a["id"] for a in alarms.annunciated() if a["first_out"]]


def test_an_acknowledged_alarm_clears_without_sounding_again(alarms):
    alarms.update(0, "running", {"plain"})
    assert shown(alarms) == {"plain": (True, False)}
    alarms.acknowledge("plain")
    alarms.update(1, "running", {"plain"})
    assert shown(alarms) == {"plain": (True, True)}
    alarms.update(2, "running", set())
    assert shown(alarms) == {}
    assert changes(alarms) == ["raised", "acknowledged", "cleared"]


def test_a_cleared_alarm_stays_until_acknowledged(alarms):
    alarms.update(0, "running", {"plain"})
    alarms.update(1, "running", set())
    assert shown(alarms) == {"plain": (False, False)}
    alarms.acknowledge()
    assert shown(alarms) == {}


def test_acknowledging_one_alarm_leaves_the_others(alarms):
    alarms.update(0, "running", {"plain", "grave"})
    alarms.acknowledge("grave")
    assert list(shown(alarms).items()) == [("plain", (True, False)), ("grave", (True, True))]


def test_delays_need_an_unbroken_stretch(alarms):
    active = []
    for time in range(40):
        alarms.update(time, "running", {"slow"} if time < 30 and time not in (8, 25) else set())
        active += [time] * alarms.is_active("slow")
    assert active == list(range(19, 35))


def test_a_mode_suppresses_an_alarm(alarms):
    alarms.update(0, "stopped", {"flow"})
    assert (shown(alarms), changes(alarms)) == ({}, [])


def test_suppression_does_not_hide_an_alarm_that_nobody_has_seen(alarms):
    alarms.update(0, "running", {"flow"})
    alarms.update(1, "stopped", {"flow"})
    assert shown(alarms) == {"flow": (True, False)}
    alarms.acknowledge()
    assert not alarms.annunciated()[0]["applies"]
    alarms.update(2, "stopped", {"flow"})
    assert shown(alarms) == {}
    assert changes(alarms) == ["raised", "acknowledged", "suppressed"]
    assert [(a["id"], a["active"]) for a in alarms.lists()["suppressed"]] == [("flow", True)]
    alarms.update(3, "running", set())
    assert alarms.lists()["suppressed"] == []


def test_first_out_is_the_condition_that_began_first(alarms):
    alarms.update(0, "running", {"slow"})
    alarms.update(10, "running", {"slow", "grave"})
    alarms.update(11, "running", {"slow", "grave", "plain"})
    assert first_out(alarms) == ["slow"]
    alarms.update(5000, "running", {"slow", "grave", "plain", "flow"})
    assert first_out(alarms) == ["flow"]


def test_a_shelved_alarm_is_silent_and_comes_back_unacknowledged(alarms):
    alarms.update(0, "running", {"plain"})
    alarms.shelve("plain", 60, " being mended ")
    alarms.take_events()
    alarms.update(10, "running", set())
    alarms.update(20, "running", {"plain"})
    assert (shown(alarms), changes(alarms)) == ({}, [])
    assert [(s["reason"], s["remaining"]) for s in alarms.shelved()] == [("being mended", 40)]
    alarms.update(60, "running", {"plain"})
    assert shown(alarms) == {"plain": (True, False)}
    assert changes(alarms) == ["unshelved", "raised"]


@pytest.mark.parametrize(
    "arguments",
    [
        ("grave", 60, "why"),
        ("absent", 60, "why"),
        (["plain"], 60, "why"),
        ("plain", math.nan, "why"),
        ("plain", 0, "why"),
        ("plain", 13 * 3600, "why"),
        ("plain", "60", "why"),
        ("plain", 60, "  "),
        ("plain", 60, None),
    ],
)
def test_refused_shelving_changes_nothing(alarms, arguments):
    alarms.update(0, "running", {"plain", "grave"})
    before = alarms.save()
    with pytest.raises(CommandRefused):
        alarms.shelve(*arguments)
    assert alarms.save() == before


def test_only_a_shelved_alarm_can_be_unshelved(alarms):
    with pytest.raises(CommandRefused, match="not shelved"):
        alarms.unshelve("plain")


def test_state_survives_a_restart_on_another_time_origin(alarms):
    holding = {"plain", "grave", "flow"}
    alarms.update(9000, "running", holding)
    alarms.acknowledge("grave")
    alarms.shelve("flow", 600, "test")
    alarms.update(9100, "running", holding)
    restarted = new_manager()
    restarted.restore(json.loads(json.dumps(alarms.save())))
    restarted.update(3, "running", holding)
    assert shown(restarted) == {"plain": (True, False), "grave": (True, True)}
    assert {a["since"] for a in restarted.annunciated()} == {-97}
    assert restarted.shelved()[0]["remaining"] == 500
    assert changes(restarted) == []


@pytest.mark.parametrize(("down", "remaining"), [(200, [400]), (601, [])])
def test_a_shelfs_time_runs_while_the_controller_is_down(alarms, down, remaining):
    alarms.update(1000, "running", {"plain"})
    alarms.shelve("plain", 600, "test")
    restarted = new_manager()
    restarted.restore(alarms.save())
    restarted.update(1000 + down, "running", {"plain"})
    assert [shelf["remaining"] for shelf in restarted.shelved()] == remaining
    assert shown(restarted) == ({} if remaining else {"plain": (True, False)})


def test_an_alarm_out_of_service_is_silent_until_returned_even_after_a_restart(alarms):
    alarms.update(0, "running", {"plain"})
    alarms.shelve("plain", 60, "soon")
    alarms.remove_from_service("plain", "transmitter away")
    with pytest.raises(CommandRefused, match="is out of service"):
        alarms.shelve("plain", 60, "why")
    restarted = new_manager()
    restarted.restore(json.loads(json.dumps(alarms.save())))
    restarted.update(1e6, "running", set())
    restarted.update(1e6 + 1, "running", {"plain"})
    lists = restarted.lists()
    assert (lists["alarms"], lists["shelved"], changes(restarted)) == ([], [], [])
    assert [(a["reason"], a["active"]) for a in lists["out_of_service"]] == [
        ("transmitter away", True)
    ]
    restarted.return_to_service("plain")
    assert shown(restarted) == {"plain": (True, False)}
    assert changes(restarted) == ["in_service", "raised"]


def test_a_trip_stays_in_service_and_a_reason_is_needed(alarms):
    before = alarms.save()
    for arguments in (("grave", "why"), ("plain", " "), ("absent", "why")):
        with pytest.raises(CommandRefused):
            alarms.remove_from_service(*arguments)
    with pytest.raises(CommandRefused, match="not out of service"):
        alarms.return_to_service("plain")
    assert alarms.save() == before


def test_the_first_releases_state_is_read(alarms):
    shelves = {"plain": {"until": 70.0, "reason": "old"}}
    alarms.restore({"version": 1, "time": 10.0, "raised": {}, "shelves": shelves})
    assert alarms.shelved()[0]["remaining"] == 60


@pytest.mark.parametrize("damage", [{"version": 2}, {"time": math.nan}, {"raised": {"plain": 1}}])
def test_damaged_state_is_refused_and_harms_nothing(alarms, damage):
    alarms.update(0, "running", {"plain"})
    with pytest.raises(AirliftError, match="damaged"):
        alarms.restore(alarms.save() | damage)
    assert shown(alarms) == {"plain": (True, False)}


def test_a_shelf_runs_down_across_a_real_restart():
    plant = SharedPlant("geothermal")
    plant.command("shelve", alarm="checkpoint", duration=3600, reason="Known")
    plant.save()
    plant.time += 1000
    plant.restart()
    assert plant.core.snapshot()["shelved"][0]["remaining"] == pytest.approx(2600, abs=5)


def test_the_ids_of_older_releases_still_work():
    older = AlarmManager([define("no_air"), define("separator_level_off")])
    older.shelve("no_air", 600, "Meter away")
    older.remove_from_service("separator_level_off", "New valve")
    air, level = "no_response:air_valve:air_flow", "separator_level_off:discharge_valve"
    alarms = AlarmManager([define(air), define(level)])
    alarms.restore(json.loads(json.dumps(older.save())))
    assert [each["id"] for each in alarms.shelved()] == [air]
    assert [each["id"] for each in alarms.lists()["out_of_service"]] == [level]
    alarms.unshelve("no_air")
    assert alarms.shelved() == []
