import random
from dataclasses import replace

import numpy as np
import pytest

from controller.records.scan import ScanState
from controller.regulation.filters import Lag
from controller.regulation.pi import FlowLoop, Gap
from controller.regulation.valve import KNOCK, Knocker, Valve
from model.machines import valve_opening
from tests.support.bench import as_stored, example

PLANT = example("mine-jet").plant


def taught(curve, travel, size=1.0):
    valve, noise = Valve(PLANT, "valve", 10.0), random.Random(1)
    for _ in range(300):
        valve.learn(travel, size * valve_opening(travel, curve) * noise.gauss(1, 0.03), 1.0)
    return valve


@pytest.mark.parametrize(("curve", "travel"), [(50, 0.6), (1, 0.3), (0.2, 0.15)])
def test_one_operating_point_gives_the_slope_of_the_curve(curve, travel):
    valve = taught(curve, travel, size=1.05)
    for near in (0.8 * travel, travel, 1.2 * travel):
        assert valve.opening(near) == pytest.approx(1.05 * valve_opening(near, curve), rel=0.1)


def test_a_stated_characteristic_holds_from_the_first_scan():
    valve = Valve(replace(PLANT, valve_curves=(("valve", 49.0),)), "valve", 10.0)
    assert valve.travel(1 / 8) == pytest.approx(0.5)
    assert (valve.travel(-1), valve.travel(2)) == (0, 1)


def test_a_curve_survives_a_restart_and_a_damaged_one_is_refused():
    valve, again = taught(50, 0.6), Valve(PLANT, "valve", 10.0)
    again.restore(as_stored(valve.save()))
    assert again.opening(0.4) == pytest.approx(valve.opening(0.4))
    with pytest.raises(ValueError, match="less than or equal"):
        again.restore({"valve_curve": [0, 1e9]})


def test_a_gap_widens_for_swings_but_not_for_an_upset():
    swinging, upset = Gap(5.0), Gap(5.0)
    left = [swinging.beyond(np.sin(t / 5), 2.0, 1.0) for t in range(200)]
    assert max(map(abs, left[100:])) < 0.05
    for error in (1.5, 0.5, -0.1, 0.02, -0.01):
        upset.beyond(error, 2.0, 1.0)
    assert upset.width <= 0.1


@pytest.mark.parametrize("wanted", [0.2, 0.33, 0.5])
def test_the_flow_loop_settles_on_a_curved_valve_that_sticks(wanted):
    scan = ScanState(dt=1.0, applied={"valve": 0.0})
    loop, meter, stem, stems = FlowLoop(Valve(PLANT, "valve", 15.0), 5.0), Lag(8.0), 0.0, []
    for _ in range(1500):
        flow = valve_opening(stem, 20.0)
        command = min(max(loop.travel_for(scan, wanted, meter.update(flow, 1.0)), 0.0), 1.0)
        scan.applied["valve"] = command
        stem = command if abs(command - stem) >= 0.015 else stem
        stems.append(stem)
    assert flow == pytest.approx(wanted, rel=0.05)
    assert np.count_nonzero(np.diff(stems[500:])) <= 5, "at most one slip in 40 response times"


@pytest.mark.parametrize(("size", "period", "knocks"), [(2, 80, 1), (0.9, 80, 0), (2, 6, 0)])
def test_only_wide_slow_hunting_is_knocked(size, period, knocks):
    knocker = Knocker(5.0, 5.0)
    offsets = [knocker.offset(size * np.sin(2 * np.pi * t / period), 1.0) for t in range(400)]
    assert max(offsets[:80]) == 0
    assert max(offsets) == knocks * KNOCK


def test_swings_that_follow_a_change_of_setpoint_are_not_hunting():
    knocker = Knocker(5.0, 5.0)
    for t in range(400):
        if t % 60 == 0:
            knocker.disturbed()
        assert knocker.offset(2 * np.sin(2 * np.pi * t / 80), 1.0) == 0
