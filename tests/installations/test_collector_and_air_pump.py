"""deep-sea-collector and deep-sea-pump-fed: each law against an upset, and with that law off."""

import numpy as np
import pytest
from pytest import approx

from controller import SiteError, load_site
from controller.safety.safe_state import at_rest
from model.simulation import SimulatedPlant
from model.simulation.upsets.kinds import Scaled, WeakAirSource
from model.steady.down_pipe import pump_duty
from tests.support.bench import Bench, edited_example, example
from tests.support.cli import invoke

COLLECTOR, PUMP_FED = "deep-sea-collector", "deep-sea-pump-fed"
AHEAD_OF_THE_CRUSHER = ("vehicle", "pick_up", "vehicle_conveyor")
AIR_MACHINES = ("sea_pump", "air_blower", "vessel_drain")


def running(name, *without):
    """`without` names the interlocks that are left out."""
    site = example(name)
    interlocks = {key: value for key, value in site.interlocks.items() if key not in without}
    control = site.control.model_copy(update={"scan_period": 2.0})
    return Bench(site.model_copy(update={"interlocks": interlocks, "control": control})).start()


def test_the_collector_starts_backward_feeds_through_turns_and_stops_with_nothing_spilt():
    bench = running(COLLECTOR)
    started = [step.removeprefix("site:Start the ") for step in bench.steps if "Start the" in step]
    assert started == ["second crusher", "hose pump", "first crusher", "first conveyor", "pick-up"]
    bench.plant.inject("sparse_field")
    log = bench.watch(3000, every=5)
    turning = log("vehicle_turning") == 1
    assert turning.any()
    assert log("solids_fed")[turning].min() > 0.9 * 28 / 3.6
    assert log("bunker_fill").min() > 0.3

    truth, sizes = bench.truth, bench.site.collector
    held = truth["bunker_fill"] * sizes.bunker_capacity
    held += truth["hopper_level"] * sizes.hopper_capacity
    held += truth["hold_up"] + truth["separator_solids"]
    assert held + truth["total_delivered"] == approx(truth["total_collected"], rel=1e-3)
    bench.core.command("stop")
    bench.reach("stopped", 6000)
    assert bench.scan() | {"crusher_gap": 0.0} == at_rest(bench.site)
    assert (bench.truth["total_spilt"], bench.raised) == (approx(0, abs=1), [])


def test_without_its_law_the_bunker_runs_empty_and_a_stalled_crusher_spills():
    bench = running(COLLECTOR, "first_crusher_stands")
    bench.core.command("manual", name="vehicle", value=0.5)  # enough for the usual field
    bench.plant.inject("sparse_field")
    bench.run_until(lambda: bench.truth["bunker_fill"] < 0.01, 3600)
    bench.run_until(lambda: bench.truth["solids_fed"] < 6, 600)
    assert "interlock:bunker_low" in bench.raised
    bench.run_until(lambda: not bench.truth["vehicle_turning"], 300)
    bench.plant.inject("crusher_stall")
    bench.run(60)
    assert bench.truth["total_spilt"] > 200


def test_a_stalled_crusher_stops_all_before_it_and_the_gap_follows_the_model():
    bench = running(COLLECTOR)
    bench.run(120)
    bench.plant.inject("crusher_stall")
    bench.run(60)
    assert [bench.outputs[name] for name in AHEAD_OF_THE_CRUSHER] == [0, 0, 0]
    assert bench.truth["total_spilt"] < 60
    assert bench.truth["solids_fed"] > 5
    named = "no_response:first_crusher:first_crusher_runs"
    assert bench.raised == ["interlock:collector_stopped", named]
    bench.plant.clear_upsets()
    bench.plant.inject(Scaled("second_crusher", 0.0))
    bench.run(10)
    assert not any(
        bench.outputs[n] for n in (*AHEAD_OF_THE_CRUSHER, "hose_pump", "bunker_conveyor")
    )
    bench.plant.clear_upsets()
    bench.plant.inject("lumps")
    gaps = []
    for air in (0.45, 0.65):
        bench.core.command("manual", name="air_valve", value=air)
        bench.run(600)
        largest = bench.core.snapshot()["estimates"]["largest_size"]["value"]
        gaps.append(bench.plant.pipe.largest_fed)
        assert gaps[-1] == approx(0.8 * largest, abs=0.01)
    assert all(bench.outputs[name] for name in AHEAD_OF_THE_CRUSHER)
    assert gaps[0] < gaps[1] < 0.15

    def coarsest():
        pipe = bench.plant.pipe
        return pipe._classes["size"][pipe.solids.any(axis=0)].max()

    assert coarsest() <= gaps[1]
    bench.core.command("manual", name="crusher_gap", value=1)
    bench.run(60)
    assert coarsest() == approx(0.18)


def test_the_vessels_level_is_held_on_a_weak_blower_and_the_air_balances():
    bench = running(PUMP_FED)
    bench.plant.inject(WeakAirSource(0.1))
    first, log = bench.truth, bench.watch(5000)
    assert 5 < log("vessel_level").min() < log("vessel_level").max() < 8
    change = {name: log[-1][name] - first[name] for name in first}
    gone = change["total_air_dissolved"] + change["total_air_lost"] + change["air_held"]
    assert bench.period * log("air_flow").sum() + gone == approx(
        bench.period * log("blown_air").sum(), rel=1e-3
    )
    bench.core.command("stop")
    bench.reach("stopped", 6000)
    assert bench.scan() == at_rest(bench.site)
    assert bench.truth["total_water_to_mixer"] == 0
    assert not [alarm for alarm in bench.raised if alarm.startswith("interlock")]


def test_a_failed_blower_trips_before_water_reaches_the_mixer_and_otherwise_it_does():
    kept, lost = running(PUMP_FED), running(PUMP_FED, "vessel_high", "vessel_flooded")
    for bench in (kept, lost):
        bench.plant.inject(WeakAirSource(1.0))
    kept.reach("safe", 3000)
    assert kept.cause == "interlock:vessel_high"
    assert all(kept.scan()[name] > 0.2 for name in ("air_valve", *AIR_MACHINES))
    kept.run_until(lambda: kept.outputs["air_valve"] == 0, 3000)
    kept.run(300)
    assert kept.truth["total_water_to_mixer"] == 0
    lost.run_until(lambda: lost.truth["total_water_to_mixer"] > 1, 4500)
    kept.core.command("emergency_stop")
    assert not any(kept.core.snapshot()["outputs"][name] for name in AIR_MACHINES)
    assert not any(kept.scan()[name] for name in AIR_MACHINES)


def test_the_blower_gives_way_before_the_pump_loses_its_prime_and_otherwise_it_is_lost():
    flows = []
    for without in ((), ("gas_limit", "pump_not_pumping")):
        bench = running(PUMP_FED, *without)
        bench.core.command("manual", name="air_blower", value=1)
        for drain in np.arange(0.4, 0.302, -0.005):
            bench.core.command("manual", name="vessel_drain", value=drain)
            bench.run(20)
        flows.append(bench.truth["pump_flow"])
    assert flows[0] > 0.3
    assert flows[1] == 0


def test_the_simulated_air_pump_agrees_with_the_steady_one_and_needs_its_shaft_turning():
    plant = example(PUMP_FED).plant
    duty, simulated = pump_duty(plant.air_pump, plant.liquid, 0.5), SimulatedPlant(plant)
    outputs = {"air_blower": duty.blower_flow / plant.air_pump.blower_flow}
    simulated.advance(outputs, 30)
    assert simulated.truth()["blown_air"] == 0
    excess = duty.vessel_pressure - simulated.truth()["vessel_pressure"]
    drain = plant.air_pump.flow / np.sqrt(2 * excess / plant.liquid.density)
    simulated.advance({"air_blower": 0, "sea_pump": 1, "vessel_drain": drain / 0.025}, 60)
    simulated.advance(outputs, 900)
    before = simulated.truth()
    simulated.advance({}, 200)
    after = simulated.truth()
    assert after["pump_flow"] == approx(plant.air_pump.flow, rel=0.02)
    assert after["air_power"] == approx(duty.power, rel=0.02)
    assert (after["air_held"] - before["air_held"]) / 200 == approx(0.5, rel=0.1)


@pytest.mark.parametrize(
    ("name", "old", "new", "told"),
    [
        (COLLECTOR, '"0.2 m/s"', '"0.1 m/s"', "gathers at most 24.1 t/h"),
        (COLLECTOR, '"8 t"', '"1 t"', "takes 1.87 t during one turn"),
        (PUMP_FED, '"30 bar"', '"18 bar"', "short of the sea's pressure"),
        (PUMP_FED, '"7.5 kg/s"', '"6 kg/s"', "kg/s is needed"),
        (PUMP_FED, '"450 mm"', '"2 m"', "too slow to take any air down"),
    ],
)
def test_check_finds_equipment_that_is_too_small(tmp_path, name, old, new, told):
    assert told in invoke("check", edited_example(tmp_path, name, (old, new)), "--no-trial")[1]


def test_an_air_pump_and_another_source_are_refused_together(tmp_path):
    with pytest.raises(SiteError, match="takes the place of the air source"):
        load_site(
            edited_example(tmp_path, PUMP_FED, ("[air]", '[air]\nmax_pressure = "20 MPa abs"'))
        )
