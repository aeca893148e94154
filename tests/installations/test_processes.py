"""The plants with no lift: each law against an upset, and what happens with that law off."""

import numpy as np
import pytest
from pytest import approx

from controller import CommandRefused, Controller
from controller.safety.safe_state import at_rest
from model.simulation.processes.fluids import SEA_WATER
from model.simulation.processes.hydrate_well import FREED_WATER, LATENT_HEAT
from tests.support.bench import Bench, example

HYDRATES = ("hydrate-electric", "hydrate-geothermal")
PROCESSES = ("plunger-well", *HYDRATES, "sulphide-degasser")


def running(name, *without, settled=600, period=5.0):
    """`without` names the loops and interlocks that are left out."""
    site = example(name)
    kept = {
        table: {key: value for key, value in getattr(site, table).items() if key not in without}
        for table in ("loops", "interlocks")
    }
    control = site.control.model_copy(update={"scan_period": period})
    bench = Bench(site.model_copy(update=kept | {"control": control})).start()
    bench.run(settled)
    return bench


@pytest.mark.parametrize("name", PROCESSES)
def test_it_holds_its_setpoint_and_stops_with_no_alarm(name):
    bench = running(name, settled=5000)
    product = bench.site.process.product
    snapshot = bench.core.snapshot()
    wanted = snapshot["setpoints"][product]["value"]
    assert snapshot["signals"][product]["value"] == approx(wanted, rel=0.03)
    bench.core.command("stop")
    bench.reach("stopped", 600)
    bench.run(600)
    assert bench.outputs == at_rest(bench.site)
    assert bench.readings[product] < 0.01 * wanted
    assert bench.raised == []
    bench.start()


@pytest.mark.parametrize("name", PROCESSES)
def test_a_restart_takes_the_plant_as_its_main_output_shows_it(name):
    bench = running(name, settled=60)
    before = bench.outputs
    bench.restart(checkpoint=False)
    assert bench.scan() == approx(before, abs=0.05)
    assert bench.core.snapshot()["mode"] == "running"
    bench.outputs = at_rest(bench.site)  # as the PLC's watchdog leaves them
    bench.restart()
    bench.scan()
    assert (bench.mode, bench.raised[-1]) == ("stopped", "interrupted")


@pytest.mark.parametrize("name", PROCESSES)
def test_the_emergency_stop_acts_at_once_and_no_word_is_of_air(name):
    bench = running(name, settled=60)
    with pytest.raises(CommandRefused):
        bench.core.command("flush")
    bench.core.command("emergency_stop")
    held = {key: 1.0 for key, value in bench.site.safe_state.items() if value == "hold"}
    assert bench.core.snapshot()["outputs"] == at_rest(bench.site) | held
    bench.scan()
    told = f"{bench.core.alarm_definitions()} {bench.core.snapshot()['plan']}"
    assert " air" not in told
    assert "solids " not in told


def test_a_start_waits_for_the_signals_that_the_declarations_read():
    core = Controller(example("sulphide-degasser"))
    core.command("start")
    for time in range(130):
        assert core.scan(time, {"vessel_level": 0.0, "level_high": 0.0})["sea_pump"] == 0
    assert core.snapshot()["trip"]["cause"] == "step_timed_out"


def test_refilling_keeps_a_worn_plunger_in_water_and_without_it_the_pump_runs_dry():
    kept, lost = (
        running("plunger-well", period=2.0),
        running("plunger-well", "refill", "tubing_empty"),
    )
    for bench in (kept, lost):
        bench.plant.inject("worn_plunger")
    level = kept.watch(1800)("tubing_level")
    assert (level.min(), level.max()) == approx((6, 9), abs=0.3)
    assert (kept.readings["oil_flow"], kept.raised) == (approx(15, rel=0.02), [])
    lost.run(1800)
    assert lost.truth["tubing_level"] < 0.01
    assert lost.readings["oil_flow"] < 0.5
    assert lost.limit == "output_range"


@pytest.mark.parametrize(
    ("upset", "cause"),
    [
        ("seized:fill_valve", "tubing_empty"),
        ("dead:tubing_high", "tubing_overfull"),
        ("no_inflow", "well_dry"),
    ],
)
def test_the_plunger_well_trips_when_its_law_cannot_work(upset, cause):
    bench = running("plunger-well", settled=60)
    bench.plant.inject(upset)
    bench.reach("safe", 7000)
    assert bench.cause == f"interlock:{cause}"
    assert not any(bench.scan().values())


@pytest.mark.parametrize("name", HYDRATES)
def test_flooding_quenches_a_runaway_that_otherwise_goes_on(name):
    kept, lost = running(name, settled=1800), running(name, "runaway", settled=1800)
    for bench in (kept, lost):
        bench.plant.inject("runaway")
        bench.run(1800)
    released = [np.ptp(bench.watch(600, every=60)("total_released")) for bench in (kept, lost)]
    assert (kept.cause, released[0]) == ("interlock:runaway", 0)
    assert lost.readings["gas_flow"] > 2 * 360
    assert released[1] > 2 * 0.1 * 300
    kept.core.command("reset")
    kept.reach("stopped", 600)
    assert kept.outputs == at_rest(kept.site)


@pytest.mark.parametrize("name", HYDRATES)
def test_heat_holds_the_gas_flow_of_a_poor_seam_and_without_it_the_seam_cools(name):
    kept, lost = running(name), running(name, "gas_flow")
    lost.core.command("manual", name=example(name).loops["gas_flow"].output, value=0)
    for bench in (kept, lost):
        bench.plant.inject("poor_yield")
        bench.run(5400)
    assert kept.readings["gas_flow"] == approx(360, rel=0.03)
    assert lost.readings["gas_flow"] < 100


def test_the_dewatering_pump_stops_at_its_switch_and_restarts_above_it():
    kept, lost = running("hydrate-electric"), running("hydrate-electric", "pump_uncovered")
    for bench in (kept, lost):
        bench.core.command("manual", name="dewatering_pump", value=1)
        bench.run(900)
    level, pump = map(kept.watch(900), ("water_level", "dewatering_pump"))
    assert level.min() > 396.5
    assert (pump.min(), pump.max() > 0) == (0, True)
    assert lost.truth["water_level"] < 395.5  # its inlet is at 395 m
    assert lost.truth["dewatering_pump"] == 1


def test_the_degasser_holds_gas_and_level_and_without_its_valve_floods_the_gas_line():
    kept, lost = running("sulphide-degasser"), running("sulphide-degasser", "vessel_full")
    lost.core.command("manual", name="return_valve")
    for bench in (kept, lost):
        bench.plant.inject("lean_water")
    assert kept.watch(1500)("vessel_level").max() < 1.8
    assert (kept.readings["gas_flow"], kept.raised) == (approx(400, rel=0.03), [])
    lost.run(1800)
    assert kept.truth["total_carried_over"] == 0
    assert lost.truth["total_carried_over"] > 0.5


def test_the_degassers_switch_stops_the_pump_before_water_reaches_the_gas_line():
    bench = running("sulphide-degasser")
    bench.plant.inject("blocked_return")
    bench.reach("safe", 1500)
    bench.run(300)
    assert (bench.cause, bench.truth["total_carried_over"]) == ("interlock:vessel_full", 0)


def metered(bench, seconds):
    """What the true flows add up to, and by how much every true value has changed."""
    first, log = bench.truth, bench.watch(seconds)
    return lambda name: log(name).sum(), {name: log[-1][name] - first[name] for name in first}


def test_the_plunger_wells_oil_and_water_balance():
    bench = running("plunger-well", settled=0, period=1.0)
    sizes, (total, change) = bench.site.process.simulation, metered(bench, 2000)
    swept = total("stroke_rate") * sizes.swept_volume
    assert change["total_inflow"] - sizes.well_area * change["oil_level"] == approx(
        total("oil_flow"), rel=1e-3
    )
    spent = change["total_filled"] - sizes.tubing_area * change["tubing_level"]
    assert spent + total("oil_flow") == approx(swept, rel=1e-3)


@pytest.mark.parametrize("name", HYDRATES)
def test_the_hydrate_wells_gas_water_and_heat_balance(name):
    bench = running(name, settled=0, period=1.0)
    sizes, (total, change) = bench.site.process.simulation, metered(bench, 3000)
    freed = total("gas_flow") + change["gas_held"]
    assert freed == approx(change["total_released"], rel=1e-3)
    drawn = freed * FREED_WATER / SEA_WATER - sizes.riser_area * change["water_level"]
    assert drawn == approx(change["total_pumped"], rel=1e-3)
    stored = sizes.heat_capacity * change["seam_temperature"]
    spent = LATENT_HEAT * freed + stored + change["total_heat_lost"]
    assert spent == approx(total("heat_flow"), rel=1e-3)


def test_the_degassers_water_and_gas_balance():
    bench = running("sulphide-degasser", settled=0, period=1.0)
    sizes, (total, change) = bench.site.process.simulation, metered(bench, 1000)
    kept = sizes.vessel_area * change["vessel_level"]
    assert change["total_returned"] + kept == approx(total("water_flow"), rel=1e-3)
    gas = total("gas_flow") + change["total_gas_returned"] + change["gas_held"]
    assert gas == approx(sizes.gas_content * total("water_flow"), rel=1e-3)
