from typing import get_args

import pytest

from controller import CommandRefused, Controller
from controller.records.commands import COMMANDS
from controller.records.snapshot import Mode
from tests.support.bench import as_stored, example

CIRCULATING = {"air_valve": 0.6, "feeder_command": 0.0, "vent_valve": 0.3, "discharge_valve": 0.3}
# What each command leads to. Every other is refused.
LEADS_TO = {
    "stopped": {"start": "starting"},
    "starting": {"stop": "stopping"},
    "running": {"stop": "stopping", "flush": "flushing"},
    "flushing": {"start": "starting", "stop": "stopping"},
    "standby": {"start": "starting", "stop": "stopping", "flush": "flushing"},
    "stopping": {"start": "starting"},
    "recovering": {"stop": "stopping", "flush": "flushing"},
    "safe": {"stop": "stopping", "reset": "flushing"},
    "emergency": {"reset": "stopped"},
}
BY_HAND_IN = {
    "air_valve": {"running", "standby"},
    "feeder_command": {"running"},
    "vent_valve": {"running", "standby", "stopped"},
}


@pytest.fixture(scope="module")
def in_mode(deep_sea):
    core = Controller(deep_sea)
    blank = as_stored(core.checkpoint())

    def put(mode):
        has_air = mode not in ("stopped", "emergency")
        outputs = CIRCULATING | {
            "air_valve": 0.6 * has_air,
            "feeder_command": 0.4 * (mode == "running"),
        }
        trip = ["emergency_stop", "Emergency stop", 0.0] if mode in ("safe", "emergency") else None
        state = {"mode": mode, "circulating": has_air, "trip": trip, "outputs": outputs}
        core.restore(blank | state, outputs)
        assert core.snapshot()["mode"] == mode
        return core

    return put


def is_refused(core, command, **arguments):
    """Why. A refusal must change nothing."""
    before = as_stored(core.checkpoint())
    with pytest.raises(CommandRefused) as caught:
        core.command(command, **arguments)
    assert as_stored(core.checkpoint()) == before
    return str(caught.value)


@pytest.mark.parametrize("mode", get_args(Mode))
def test_every_command_in_every_mode(in_mode, mode):
    leads_to = LEADS_TO[mode] | {"emergency_stop": "emergency"}
    assert set(in_mode(mode).snapshot()["commands"]) == set(leads_to)
    for command in ("start", "stop", "flush", "reset", "emergency_stop"):
        core = in_mode(mode)
        if command in leads_to:
            core.command(command)
            assert core.snapshot()["mode"] == leads_to[command]
        else:
            assert f"It is {mode}" in is_refused(core, command)


@pytest.mark.parametrize("mode", get_args(Mode))
def test_setpoints_can_be_changed_in_every_mode_and_outputs_in_some(in_mode, mode):
    core = in_mode(mode)
    core.command("set", name="solids_target", value=5)
    core.command("acknowledge")
    assert core.snapshot()["setpoints"]["solids_target"]["value"] == 5
    for output, modes in BY_HAND_IN.items():
        assert (output in core.snapshot()["manual_allowed"]) == (mode in modes)
        if mode in modes:
            core.command("manual", name=output, value=0.5)
            assert core.snapshot()["manual"] == [output]
        else:
            assert f"It is {mode}" in is_refused(core, "manual", name=output, value=0.5)
        core.command("auto", name=output)
        assert core.snapshot()["manual"] == []


@pytest.mark.parametrize(
    ("command", "arguments", "said"),
    [
        ("launch", {}, "no such command"),
        ("start", {"now": True}, "arguments are wrong"),
        ("set", {"name": "solids_target"}, "arguments are wrong"),
        ("set", {"name": "speed", "value": 1}, "no such setpoint"),
        ("set", {"name": ["solids_target"], "value": 1}, "no such setpoint"),
        ("set", {"name": "solids_target", "value": "7"}, "finite number"),
        ("set", {"name": "solids_target", "value": True}, "finite number"),
        ("set", {"name": "solids_target", "value": float("nan")}, "finite number"),
        ("set", {"name": "solids_target", "value": -1}, "outside its limits"),
        ("set", {"name": "separator_pressure", "value": 10**400}, "outside its limits"),
        ("manual", {"name": "heartbeat"}, "no such output"),
        ("manual", {"name": "vent_valve", "value": 40}, "between 0 and 1"),
        ("auto", {"name": None}, "no such output"),
        ("acknowledge", {"alarm": "nothing"}, "no such alarm"),
    ],
)
def test_bad_arguments_are_refused(in_mode, command, arguments, said):
    assert said in is_refused(in_mode("running"), command, **arguments)


def test_a_change_of_mode_ends_manual(in_mode):
    core = in_mode("running")
    core.command("manual", name="feeder_command")
    core.command("flush")
    assert core.snapshot()["manual"] == []
    assert core.scan(1.0, {})["feeder_command"] == 0


def test_the_table_of_commands_lists_every_command_of_every_kind_of_plant():
    known = {"reload", "note"}  # which are not the controller's
    for name in ("deep-sea", "mine-station"):
        with pytest.raises(CommandRefused) as refusal:
            Controller(example(name)).command("?")
        known |= set(str(refusal.value).partition("try ")[2].rstrip(".").split(", "))
    assert known == COMMANDS.keys()
