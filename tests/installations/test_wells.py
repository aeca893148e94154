"""Safe state: all air off."""

import pytest

from controller import CommandRefused, load_site
from controller.pumping import messages
from model.constants import ATMOSPHERE
from model.simulation.upsets.kinds import Inflow
from tests.support.bench import Bench, edited_example, example

# Seconds for the flow to settle. A test that needs the level settled too waits longer.
WELLS = pytest.mark.parametrize(("name", "settling"), [("geothermal", 1800), ("vacuum-well", 250)])


def delivered(bench, seconds):
    before = bench.truth["total_discharged"]
    bench.run(seconds)
    return (bench.truth["total_discharged"] - before) / seconds


@WELLS
def test_a_shift(name, settling):
    site = example(name)
    bench, target = Bench(site).start(), site.setpoints.delivery_target
    bench.run(settling)
    assert delivered(bench, settling / 5) == pytest.approx(target, rel=0.03)
    estimate = bench.core.snapshot()["estimates"]["air_power"]["value"]
    assert estimate == pytest.approx(bench.truth["air_power"], rel=0.05)

    bench.set("delivery_target", target := 0.85 * target)
    bench.run(settling)
    assert delivered(bench, settling / 5) == pytest.approx(target, rel=0.03)

    bench.plant.inject("poor_yield")
    bench.run(settling)
    assert delivered(bench, settling / 5) == pytest.approx(target, rel=0.03)
    assert bench.raised == []

    bench.plant.inject("dead:discharge_flow")
    assert delivered(bench, settling / 2) == pytest.approx(target, rel=0.08), "on the model alone"
    assert (bench.mode, bench.raised) == ("running", ["instrument_failed:discharge_flow"])

    bench.core.command("stop")
    bench.reach("stopped", 60)
    assert set(bench.outputs.values()) == set(bench.core.safe_outputs().values()) == {0}


@WELLS
def test_too_high_a_target_gives_what_the_well_can_and_a_dry_well_stops_it(name, settling):
    site = example(name)
    bench, lowest = Bench(site), site.plant.intake.min_level
    bench.plant.inject("poor_yield")
    bench.start().set("delivery_target", 10 * site.setpoints.delivery_target)
    log = bench.watch(1800, every=10)
    limit = messages.CAPACITY if name == "geothermal" else messages.WELL  # whichever comes first
    assert (bench.mode, bench.limit) == ("running", limit.id)
    assert log("sump_level").min() > lowest

    for share in (0.5, 0.3, 0.15, 0.0):
        bench.plant.inject(Inflow(share))
        log += bench.watch(400, every=2)
    assert bench.mode == "safe"
    assert bench.cause in ("running_dry", "well_exhausted")
    assert set(bench.outputs.values()) == {0}
    assert log("sump_level").min() > lowest


def test_without_its_gauge_the_well_is_guarded_by_the_air_pressure():
    bench = Bench(example("geothermal")).start()
    bench.run(900)
    bench.plant.inject("dead:sump_level")
    bench.run(300)
    assert bench.mode == "running"
    bench.plant.inject("no_inflow")
    assert bench.watch(300)("sump_level").min() > bench.site.plant.intake.min_level
    assert bench.cause == "running_dry"


def test_with_neither_gauge_nor_air_pressure_it_trips():
    bench = Bench(example("geothermal")).start()
    bench.fake = {"sump_level": None, "air_pressure": None}
    bench.reach("safe", 15)
    assert (bench.cause, bench.outputs) == ("level_blind", {"air_valve": 0})


def test_air_that_would_lift_no_more_is_not_spent(tmp_path):
    more_air = ('max_flow = "0.2 kg/s"', 'max_flow = "1 kg/s"')
    rich_well = ('"25 m^3/day/m"', '"250 m^3/day/m"')
    site = load_site(edited_example(tmp_path, "geothermal", more_air, rich_well))
    bench = Bench(site).start()
    bench.set("delivery_target", 0.5)
    bench.run(1000)
    assert bench.limit == messages.CAPACITY.id
    assert bench.outputs["air_valve"] < 0.3
    flow = delivered(bench, 100)
    bench.core.command("manual", name="air_valve", value=0.6)
    bench.run(300)
    assert delivered(bench, 100) < flow


def test_the_vacuum_is_deepened_as_the_well_draws_down():
    bench = Bench(example("vacuum-well")).start()
    bench.run(100)
    early = ATMOSPHERE - bench.truth["vacuum_pressure"]
    bench.run(800)
    assert ATMOSPHERE - bench.truth["vacuum_pressure"] > 1.3 * early > 5e3


def test_a_well_has_no_standby():
    bench = Bench(example("vacuum-well")).start()
    assert "flush" not in bench.core.snapshot()["commands"]
    with pytest.raises(CommandRefused, match="cannot circulate"):
        bench.core.command("flush")
