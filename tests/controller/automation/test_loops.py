import pytest

from controller import CommandRefused
from tests.support.automation import bench_declaring, given

LOOP = """
[loops.cooling]
label = "Oil cooling"
measured = "oil"
output = "fan"
setpoint_range = ["40 degC", "70 degC"]
modes = ["stopped", "starting"]
"""
PID = f"""{LOOP}kind = "pid"
setpoint = "140 degF"
action = "direct"
band = "20 K"
integral_time = "30 s"
"""
ON_OFF = f"""{LOOP}kind = "on-off"
switch_on = "60 degC"
switch_off = "50 degC"
"""


def cool(bench, seconds):
    """The oil tends to 90 °C without the fan, and to 30 °C with all of it."""
    for _ in range(seconds):
        fan = bench.scan()["fan"]
        bench.fake["oil"] += (90 - 60 * fan - bench.fake["oil"]) / 30
    return bench.fake["oil"]


@pytest.fixture
def pid(tmp_path):
    bench = bench_declaring(tmp_path, PID + 'alarm_band = "5 K"\nalarm_delay = "20 s"')
    assert cool(bench, 200) == pytest.approx(60, abs=0.1)
    bench.events.clear()
    return bench


def test_a_pid_loop_has_a_faceplate_and_follows_its_setpoint(pid):
    snapshot = pid.core.snapshot()
    assert snapshot["setpoints"]["cooling"] == {
        **{"value": pytest.approx(60), "low": 40, "high": 70},
        **{"measured": "oil", "output": "fan", "label": "Oil cooling"},
    }
    assert snapshot["signals"]["oil"]["normal"] == pytest.approx([55, 65])
    pid.set("cooling", 45)
    assert cool(pid, 200) == pytest.approx(45, abs=0.1)
    with pytest.raises(CommandRefused, match="between 40 and 70"):
        pid.set("cooling", 80)


def test_manual_and_auto_do_not_bump_and_a_deviation_is_an_alarm(pid):
    pid.core.command("manual", name="fan")
    assert pid.scan()["fan"] == pytest.approx(0.5, abs=0.01)
    pid.core.command("manual", name="fan", value=0.3)
    assert cool(pid, 200) == pytest.approx(72, abs=0.1)
    assert pid.raised == ["loop_off:cooling"]
    pid.core.command("auto", name="fan")
    assert pid.scan()["fan"] == pytest.approx(0.3, abs=0.025)
    assert cool(pid, 200) == pytest.approx(60, abs=0.1)


def test_a_restart_keeps_the_setpoint_and_the_output(pid):
    pid.set("cooling", 50)
    cool(pid, 200)
    before = pid.outputs["fan"]
    pid.restart()
    assert pid.scan()["fan"] == pytest.approx(before, abs=1e-3)
    assert cool(pid, 50) == pytest.approx(50, abs=0.1)


def test_it_does_not_wind_up_at_the_end_of_its_range(tmp_path):
    bench = bench_declaring(tmp_path, PID + 'output_range = ["10 %", "80 %"]')
    assert given(bench, 600, oil=70.0)["fan"] == 0.8
    assert given(bench, oil=69.0)["fan"] == 0.8  # a ripple does not take it off the limit
    assert given(bench, oil=61.0)["fan"] == pytest.approx(0.75, abs=0.005)
    assert given(bench, 600, oil=50.0)["fan"] == 0.1


def test_reverse_action_and_the_derivative(tmp_path):
    text = PID.replace("direct", "reverse").replace('"30 s"', '"1000 h"')
    moves = []
    for more in ("", 'derivative_time = "10 s"'):
        bench = bench_declaring(tmp_path, text + more)
        bench.scan()
        moves.append([given(bench, oil=50 - 0.1 * second)["fan"] for second in range(1, 21)][-1])
    assert moves == pytest.approx([2 / 20, (2 + 0.1 * 10) / 20], abs=1e-3)


def test_an_on_off_loop_has_hysteresis_which_moves_with_its_setpoint(tmp_path):
    bench = bench_declaring(tmp_path, ON_OFF)
    fan = [given(bench, oil=oil)["fan"] for oil in (55.0, 59.9, 60.1, 55.0, 50.1, 49.9, 55.0)]
    assert fan == [0, 0, 1, 1, 1, 0, 0]
    bench.set("cooling", 54)
    assert [given(bench, oil=oil)["fan"] for oil in (54.5, 44.5)] == [1, 1]
    bench.restart()
    assert [given(bench, oil=oil)["fan"] for oil in (44.5, 43.5)] == [1, 0]


def test_dwell_keeps_a_drive_from_short_cycling(tmp_path):
    bench = bench_declaring(tmp_path, ON_OFF + 'dwell = "30 s"')
    assert given(bench, oil=65.0)["fan"] == 1
    assert given(bench, 29, oil=40.0)["fan"] == 1
    assert given(bench, 1)["fan"] == 0


@pytest.mark.parametrize(
    ("choice", "fan", "cause"),
    [("safe", 0.7, None), ("hold", 1, None), ("trip", 0.7, "loop_blind:cooling")],
)
def test_a_bad_signal(tmp_path, choice, fan, cause):
    text = f'{ON_OFF}on_bad_signal = "{choice}"\n[safe_state]\nfan = "70 %"'
    bench = bench_declaring(tmp_path, text)
    given(bench, oil=65.0)
    assert (given(bench, 15, oil=None)["fan"], bench.cause) == (fan, cause)
    assert "instrument_failed:oil" in bench.raised


@pytest.mark.parametrize(("safe", "fan"), [('"20 %"', 0.2), ('"hold"', 1)])
def test_outside_its_modes_and_after_a_trip_the_output_is_safe(tmp_path, safe, fan):
    bench = bench_declaring(tmp_path, f"{ON_OFF}[safe_state]\nfan = {safe}")
    given(bench, oil=65.0)
    assert bench.core.safe_outputs()["fan"] == fan
    assert bench.start().scan()["fan"] == fan
    bench.core.command("emergency_stop")
    assert bench.scan()["fan"] == fan


def steady_at(tmp_path, fan, more=""):
    """The oil is at its setpoint, and the fan does not affect it."""
    bench = bench_declaring(tmp_path, PID.replace('"30 s"', '"2 min"') + more)
    bench.core.command("manual", name="fan", value=fan)
    given(bench, 3, oil=60.0)
    bench.core.command("auto", name="fan")
    assert given(bench, 2)["fan"] == pytest.approx(fan)
    return bench


@pytest.mark.parametrize("more", ["", 'derivative_time = "10 s"'])
@pytest.mark.parametrize(("fan", "spike"), [(0.9, 70.0), (0.1, 50.0), (0.5, 500.0)])
def test_a_spike_into_a_limit_leaves_the_output_where_it_was(tmp_path, fan, spike, more):
    bench = steady_at(tmp_path, fan, more)
    assert given(bench, oil=spike)["fan"] == (spike > 60)
    assert given(bench, 20, oil=60.0)["fan"] == pytest.approx(fan, abs=0.01)


def test_a_clipped_derivative_kick_does_not_close_the_output(tmp_path):
    bench = steady_at(tmp_path, 0.9, 'derivative_time = "10 s"')
    assert min(given(bench, oil=61.0)["fan"] for _ in range(30)) > 0.95


def test_a_clipped_load_takes_nothing_back(tmp_path):
    bench = steady_at(tmp_path, 0.8, 'feed_forward = { signal = "line", band = "2 bar" }')
    assert given(bench, 100, line=7.0)["fan"] == 1
    assert given(bench, line=5.0)["fan"] == pytest.approx(0.8)


@pytest.mark.parametrize(("seconds", "during", "after"), [(1, 0.6, 0.6), (30, 0, 0.6), (90, 0, 0)])
def test_a_brief_bad_signal_keeps_the_position(tmp_path, seconds, during, after):
    bench = steady_at(tmp_path, 0.6)
    assert given(bench, seconds, oil=None)["fan"] == pytest.approx(during)
    assert given(bench, oil=60.0)["fan"] == pytest.approx(after, abs=1e-6)
