"""A plain airlift with no water meter. Safe state: the blower off."""

import numpy as np
import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from controller import Controller, load_site
from controller.pumping import messages
from controller.pumping.curve import PumpCurves
from controller.pumping.flow import FillTest
from model.simulation import Roughness
from tests.support.bench import Bench, edited_example
from tests.support.cli import invoke

SMALL = ('"50 m^2"', '"20 m^2"')
SLOW_SCAN = ('"1 s"', '"2 s"')
SPEED = '"holding", address = 0, type = "uint16", scale = 0.01, unit = "Hz", range = [0, 50]'
METER = 'device = "plc", table = "input", address = 4, type = "float32", unit = "m^3/h"'


def tank(folder, *edits):
    return load_site(edited_example(folder, "tank", SLOW_SCAN, *edits))


@pytest.mark.parametrize(("friction", "step"), [(0.7, "less_inflow"), (1.3, "more_inflow")])
def test_a_rough_tank_holds_its_level_through_a_step_and_knows_its_flow(tmp_path, friction, step):
    scenario = scenario_of(3200, {"at": 1200, "upset": step}, friction=friction)
    rough = Roughness.draw(2)
    run = run_scenario(tank(tmp_path), scenario, 2, roughness=rough)
    late = run["time"] > 1200
    at_setpoint = 4.3 / (1 + rough.calibration["sump_level"])  # no loop can see its gauge's error
    assert run["true.sump_level"][late] == pytest.approx(at_setpoint, abs=0.05)
    shown, true = run["estimates.slurry_flow"][late], run["true.discharge_flow"][late]
    assert shown.mean() == pytest.approx(true.mean(), rel=0.1)
    assert np.mean(abs(shown - true) < 2 * run["sigmas.slurry_flow"][late]) > 0.9
    assert run.alarms() == []


def test_a_valve_on_a_compressor_holds_a_level_with_no_water_meter(tmp_path):
    compressor = ('source = "blower"', 'source = "compressor"')
    site = tank(tmp_path, SMALL, compressor, ('sump_level = "4.3 m"', 'sump_level = "4.2 m"'))
    bench = Bench(site).start()
    bench.run(1800)
    assert bench.truth["sump_level"] == pytest.approx(4.2, abs=0.02)
    assert bench.raised == []


def test_a_blower_whose_bypass_is_not_mapped_runs_on_its_speed(tmp_path):
    radial = (
        '[air.blower]\npressure_ratio = 1.5\nrated_speed = "2900 rpm"\nbypass_area = "1 cm2"\n'
        '[air.suction]\ninlet_area = "20 cm2"\n'
    )
    passed, said = invoke("check", edited_example(tmp_path, "tank", more=radial))
    assert passed
    assert "air.blower.bypass_area: this has no effect" in said
    assert "cannot be controlled" not in said
    assert "trial" not in said


def test_a_flow_is_held_with_or_without_the_air_meter(tmp_path):
    bench = Bench(tank(tmp_path, ('sump_level = "4.3 m"', 'delivery_target = "20 m^3/h"'))).start()
    bench.run(400)
    assert 3600 * bench.truth["discharge_flow"] == pytest.approx(20, rel=0.05)
    metered = bench.core.snapshot()["estimates"]["slurry_flow"]
    bench.plant.inject("dead:air_flow")
    bench.run(200)
    assert 3600 * bench.truth["discharge_flow"] == pytest.approx(20, rel=0.1)
    unmetered = bench.core.snapshot()["estimates"]["slurry_flow"]
    assert (metered["quality"], unmetered["quality"]) == ("good", "uncertain")
    assert unmetered["sigma"] > 1.5 * metered["sigma"]
    bench.plant.inject("dead:sump_level")
    bench.reach("safe", 30)
    assert bench.outputs == {"air_valve": 0}
    assert bench.core.snapshot()["estimates"]["slurry_flow"]["value"] is None


def test_an_on_off_blower_cycles_and_the_levels_balance_corrects_the_model(tmp_path):
    site = tank(tmp_path, SMALL, (SPEED, '"coil", address = 0'))
    run = run_scenario(site, scenario_of(5400, friction=3.0))
    air, late = run["outputs.air_valve"], run["time"] > 3600
    assert set(air) == {0, 1}
    assert 2 <= np.sum(np.diff(air[late]) > 0) <= 6, "about ten starts an hour at the most"
    assert run["true.sump_level"][late] == pytest.approx(4.3, abs=0.06)
    shown, true = run["estimates.slurry_flow"], run["true.discharge_flow"]
    early = run["time"] < 600
    assert shown[early].mean() > 1.1 * true[early].mean()
    assert shown[late].mean() == pytest.approx(true[late].mean(), rel=0.05)
    assert run.alarms() == []


def test_a_fill_test_needs_a_pause_and_then_finds_the_factor():
    def results(flow_at):
        test, level = FillTest(area=20.0, usual_flow=0.01), 4.0
        for time in range(1300):
            level += (0.005 - 0.8 * flow_at(time)) / 20.0
            if result := test.update(level, flow_at(time), 1.0):
                yield result.factor

    assert list(results(lambda time: 0.01 * (time > 300))) == [pytest.approx(0.8, abs=0.01)]
    assert list(results(lambda time: 0.01 + 0.002 * (time > 300))) == []


def test_with_a_water_meter_a_fouled_diffuser_is_reported(tmp_path):
    bench = Bench(
        tank(tmp_path, ("[signals]", f"[signals]\ndischarge_flow = {{ {METER} }}"))
    ).start()
    bench.run(1400)
    assert bench.raised == []
    bench.plant.inject("fouled_diffuser")
    bench.run_until(lambda: bench.raised, 2000)
    bench.restart()
    bench.run(10)
    assert [alarm["id"] for alarm in bench.core.snapshot()["alarms"]] == ["lift_fouled"]


def test_without_one_more_air_is_told_at_once_and_is_an_alarm_after_a_day(tmp_path):
    """Days are too slow on the transient plant, so this tank follows the steady curve."""
    site = load_site(edited_example(tmp_path, "tank", ('"1 s"', '"30 s"')))
    core, curves, noise = Controller(site), PumpCurves(site.plant, 10.0), np.random.default_rng(0)
    level, air, said = 4.3, 0.0, {}
    core.command("start")
    for time in range(0, 36 * 3600, 30):
        readings = {
            "sump_level": level + noise.normal(0, 1e-3),
            "air_flow": air * noise.normal(1, 0.01),
        }
        air = core.scan(time, readings)["air_valve"] * site.plant.air.max_flow
        working = air * (1.0 if time < 6 * 3600 else 0.65)
        level += (25 / 3600 - curves.at(level, 101325.0).flow_at(working)) * 30 / 50
        if time % 3600 == 0:
            state = core.snapshot()
            said[time // 3600] = (
                state["plan"]["limit_id"],
                [alarm["id"] for alarm in state["alarms"]],
            )
    assert said[5] == (messages.INFLOW.id, [])
    assert said[10] == said[29] == (messages.MORE_AIR.id, [])
    assert said[35] == (messages.MORE_AIR.id, ["air_use_high"])
