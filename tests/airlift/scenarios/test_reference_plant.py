"""The reference plant in closed loop. It is rougher, and its solids heavier, than its file says."""

import numpy as np
import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from airlift.scenarios.summary import summarise
from controller.solids.optimiser.estimation.state_filter import StateFilter

HOUR = 3600.0
TARGET = 28 / 3.6


def run(site, hours, *events):
    return run_scenario(site, scenario_of(hours * HOUR, *events, friction=1.1, drag=0.9))


def by_hand(at, air, feed):
    return (
        {"at": at, "command": "manual", "name": "air_valve", "value": air / 6},
        {"at": at, "command": "manual", "name": "feeder_command", "value": feed / 16},
    )


def test_a_shift_from_rest_to_rest(deep_sea):
    shift = run(deep_sea, 4.7, {"at": 3 * HOUR, "command": "stop"})
    summary, time = summarise(shift), shift["time"]
    assert shift.alarms() == []
    assert summary.producing_after < 40 * 60
    assert summary.peak_level < 3.6
    assert summary.peak_pressure < 250e3
    assert summary.pressure_error < 0.01
    settled = (time > 2.5 * HOUR) & (time <= 3 * HOUR)
    assert shift["true.solids_fed"][settled].mean() == pytest.approx(TARGET, rel=0.03)
    assert shift["true.solids_delivered"][settled].mean() == pytest.approx(TARGET, rel=0.05)
    assert summary.accuracy["solids_before_slug"].error < 0.05
    assert summary.accuracy["solids_holdup"].error < 0.1

    assert summary.final_mode == "stopped"
    hold_up_without_air = shift["true.hold_up"][(time > HOUR) & (shift["outputs.air_valve"] == 0)]
    assert hold_up_without_air.max() < 0.002 * shift.peaks["hold_up"]


@pytest.mark.parametrize("event", [{"command": "stop"}, {"upset": "dead:separator_level"}])
def test_a_start_broken_off_while_charging_throws_no_water(deep_sea, event):
    broken_off = run(deep_sea, 0.3, {"at": 100, **event})
    assert broken_off["outputs.air_valve"][broken_off["time"] > 130].max() < 0.1
    assert broken_off.peaks["separator_pressure"] < 160e3


def test_a_short_cut_of_the_air_neither_plugs_the_pipe_nor_loses_the_estimate(deep_sea):
    cut = {"at": 1.5 * HOUR, "command": "manual", "name": "vent_valve", "value": 0.0}
    tripped = run(deep_sea, 2, cut)
    summary, after = summarise(tripped), tripped["time"] > 1.5 * HOUR
    assert [alarm for _, alarm in tripped.alarms()] == ["separator_overpressure", "solids_sinking"]
    assert tripped["outputs.air_valve"][after].min() == 0
    assert summary.peak_concentration < 0.2
    assert summary.peak_level < 3.6
    assert np.isfinite(tripped["estimates.solids_holdup"][after]).all()


def test_asked_for_what_plugs_it_on_design_air_it_gives_more_air(deep_sea):
    ten = {"at": 0, "command": "set", "name": "solids_target", "value": 10.0}
    summary = summarise(run(deep_sea, 6, ten))
    assert summary.peak_concentration < 0.15
    assert summary.final_solids_flow == pytest.approx(10.0, rel=0.03)


def test_an_overfull_feeder_is_found_and_the_target_is_kept(deep_sea):
    overfull = run(deep_sea, 4, {"at": 2 * HOUR, "upset": "overfull_feeder"})
    # The pipe is still giving up the extra load, so the delivery is higher.
    late = overfull["time"] > 3 * HOUR
    assert overfull["true.solids_fed"][late] == pytest.approx(TARGET, rel=0.03)
    assert overfull.last["estimates"]["feeder_fill"]["value"] == pytest.approx(1.4, rel=0.03)


def test_a_flowmeter_that_was_always_20_percent_high_is_the_one_named(deep_sea):
    misled = run(deep_sea, 1.5, {"at": 0, "upset": "high:slurry_flow"})
    assert [alarm for _, alarm in misled.alarms()] == ["instrument_wrong:slurry_flow"]
    estimate = misled.last["estimates"]["slurry_flow"]["value"]
    assert estimate == pytest.approx(misled["true.slurry_flow"][-1], rel=0.05)


def test_an_upper_consistometer_that_jumps_in_steady_production_is_named(deep_sea):
    jumped = run(deep_sea, 3.3, {"at": 3 * HOUR, "upset": "high:concentration_upper"})
    assert [alarm for _, alarm in jumped.alarms()] == ["instrument_wrong:concentration_upper"]


def test_overfed_by_hand_it_warns_long_before_the_protection_must_act(deep_sea):
    overfed = run(deep_sea, 4.5, *by_hand(2 * HOUR, air=3.856, feed=9.5))
    raised = {alarm: at for at, alarm in reversed(overfed.alarms())}
    assert raised["blockage_ahead"] < raised["low_flow"] - 1800
    assert not summarise(overfed).plugged


def test_with_the_estimator_dead_it_rides_out_an_air_leak(deep_sea, monkeypatch):
    step = StateFilter.step

    def fails_on_real_readings(state_filter, means, *rest):
        if means:
            raise FloatingPointError
        step(state_filter, means, *rest)

    monkeypatch.setattr(StateFilter, "step", fails_on_real_readings)
    blind = run(deep_sea, 2.5, {"at": 1.2 * HOUR, "upset": "air_leak"})
    assert "optimiser_shed" in {alarm for _, alarm in blind.alarms()}
    assert np.isnan(blind["estimates.solids_holdup"]).all()
    assert summarise(blind).peak_concentration < 0.25
    assert summarise(blind).solids_delivered > 20e3
