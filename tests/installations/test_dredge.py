"""The dredge, whose winch takes the place of a feeder."""

import pytest

from airlift.examples import EXAMPLES
from controller import CommandRefused, Controller, SiteError, load_site
from controller.solids.dredge import messages
from model.errors import AirliftError
from model.reduced.hydraulics import PLUG
from model.simulation.parts.intake import DredgedBed
from model.simulation.roughness import KINDS
from model.simulation.upsets.kinds import Biased, CaveIn, Dead
from tests.support.bench import Bench, edited_example, example
from tests.support.cli import invoke
from tests.support.dredge import cave_ins, dredge, foreign_bed, tonnes
from tests.support.shared_plant import SharedPlant

TARGET = 120 / 3.6
TRUE_METERS = set(KINDS) - {"calibration", "solids"}
NO_WINCH = ("\nmouth_winch =", "\n#")


def at_work(**options):
    bench = dredge(**options)
    bench.run_until(lambda: bench.truth["solids_delivered"] > 0.95 * TARGET, within=1200)
    return bench


@pytest.mark.parametrize(("seed", "friction"), [(1, 0.7), (2, 1.3)])
def test_it_holds_its_target_on_a_rough_plant(seed, friction):
    bench = at_work(seed=seed, rough=TRUE_METERS, friction=friction)
    bench.run(600)  # it is still learning the bed
    delivered, shown = tonnes(bench, 1800)
    assert delivered == pytest.approx(TARGET, rel=0.1)
    assert shown == pytest.approx(delivered, rel=0.08)


@pytest.mark.parametrize("bed", [(0.08, 20), (1.0, 60, 4.0)], ids=["loose", "hard"])
def test_it_learns_a_bed_with_other_laws(bed):
    bench = at_work(bed=foreign_bed(*bed))
    bench.run(600)
    delivered = bench.watch(400, every=5)("solids_delivered")
    assert delivered == pytest.approx(TARGET, rel=0.08)
    assert bench.raised == []


def test_the_density_meter_is_zeroed_in_clear_water():
    bench = Bench(example("dredge"))
    bench.plant.inject(Biased("discharge_density", offset=20.0))  # a sixth of the tonnes
    bench.start().run(900)
    assert tonnes(bench, 300) == pytest.approx((TARGET, TARGET), rel=0.04)


def test_a_target_beyond_its_capacity_gives_what_is_safe():
    bench = dredge()
    bench.set("solids_target", 10 * TARGET)
    bench.run(900)
    log = bench.watch(300, every=5)
    assert log("solids_delivered").min() > 1.3 * TARGET
    assert log("peak_concentration").max() < 0.7 * PLUG
    assert bench.raised == []


def test_it_survives_cave_ins_and_resumes_by_itself():
    bench = dredge(rough=None, friction=1.3, seed=1)
    assert not any(log("plugged").any() for log in cave_ins(bench, 4, seed=0))
    assert "mouth_choking" in bench.raised
    bench.run_until(lambda: bench.truth["solids_delivered"] > 0.8 * TARGET, within=900)


def test_it_hoists_before_a_cave_in_chokes_the_pipe():
    bench = at_work()
    bench.run(300)
    bench.plant.inject("cave_in")
    assert bench.watch(120)("peak_concentration").max() < PLUG

    held = at_work()
    held.plant.inject("cave_in")
    held.plant.advance({}, 60)
    assert held.truth["peak_concentration"] > PLUG


class StarvedBed(DredgedBed):
    def before_step(self, seconds):
        super().before_step(seconds)
        self._rig.pipe.setting["feed"] = 0.0


def test_it_backs_off_when_the_intake_ceases_so_that_an_unseen_cave_in_does_no_harm():
    bench = at_work(rough=["damping"])
    bench.run(600)
    bed = next(part for part in bench.plant._parts if isinstance(part, DredgedBed))
    bed.__class__ = StarvedBed
    bench.plant.inject(CaveIn(0.6, 20.0))
    bench.run(40)
    bed.__class__ = DredgedBed
    assert not bench.watch(180)("plugged").any()
    bench.run_until(lambda: bench.truth["solids_delivered"] > 0.8 * TARGET, within=600)


def test_a_cave_in_takes_the_winch_from_manual():
    bench = at_work()
    bench.core.command("manual", name="mouth_winch")
    bench.plant.inject(CaveIn(1.0, 30))
    bench.reach("recovering", within=25)
    assert bench.scan()["mouth_winch"] == 0


def test_a_stop_hoists_and_flushes_before_the_air_goes_off():
    bench = at_work()
    bench.core.command("stop")
    assert bench.scan()["mouth_winch"] == 0
    with pytest.raises(CommandRefused, match="by hand in this mode"):
        bench.core.command("manual", name="mouth_winch", value=0.5)
    bench.run_until(lambda: bench.outputs["air_valve"] < 0.4, within=400)
    assert bench.truth["hold_up"] < 1
    bench.reach("stopped", within=200)


def test_without_its_density_meter_it_hoists_and_keeps_the_air():
    bench = at_work()
    bench.plant.inject(Dead("discharge_density"))
    bench.reach("safe", within=15)
    bench.run(30)
    assert (bench.cause, bench.outputs["mouth_winch"]) == ("mouth_blind", 0)
    assert bench.outputs["air_valve"] > 0.5


def test_a_bed_out_of_reach_is_announced():
    bench = dredge(bed=foreign_bed(0.3, 2.0))
    bench.run_until(lambda: "bed_out_of_reach:mouth_winch" in bench.raised, within=2000)
    assert (bench.limit, bench.outputs["mouth_winch"]) == (messages.BED.id, 1)


def by_the_watchdog(plant):
    plant.idle(40)
    assert plant.registers["mouth_winch"] == 0
    assert plant.registers["air_valve"] > 0.5
    plant.restart()


def part_of_the_way(plant):
    plant.registers["mouth_winch"] -= 0.2


def at_the_panel(plant):
    plant.fake["local_mode"] = 1.0
    part_of_the_way(plant.run(3))
    plant.run(3).fake.clear()


def during_a_restart(plant):
    plant.save()
    part_of_the_way(plant)
    plant.restart()


@pytest.mark.parametrize(
    "hoist", [by_the_watchdog, part_of_the_way, at_the_panel, during_a_restart]
)
def test_once_another_hand_has_hoisted_the_mouth_only_an_operator_lowers_it(hoist):
    plant = SharedPlant("dredge", panel=True).run(5)
    hoist(plant)
    commands = [plant.scan() or plant.registers["mouth_winch"] for _ in range(300)]
    assert commands == sorted(commands, reverse=True)
    assert commands[-1] == 0
    assert plant.alarms in ({"interrupted"}, {"mouth_left_clear"})
    assert plant.registers["air_valve"] > 0.2
    if plant.mode == "safe":
        plant.command("reset")
    plant.command("start")
    assert plant.run(300).registers["mouth_winch"] > 0.1


def test_a_restart_leaves_a_working_mouth_at_work():
    plant = SharedPlant("dredge", panel=True).run(200)
    assert (plant.mode, plant.alarms) == ("running", set())
    assert plant.plant.truth()["solids_delivered"] == pytest.approx(TARGET, rel=0.1)


def test_an_operator_who_follows_the_advice_holds_the_target_and_clears_a_cave_in(tmp_path):
    bench, winch = Bench(load_site(edited_example(tmp_path, "dredge", NO_WINCH))), 0.3
    bench.scan()
    bench.core.command("start")
    assert bench.core.snapshot()["plan"]["advice"] == messages.KEEP_CLEAR
    bench.reach("running", within=300)
    for _ in range(25):
        advice = bench.core.snapshot()["assessment"]["advice"]
        winch += {messages.LOWER: 0.02, messages.RAISE: -0.02, messages.HOLD: 0.0}[advice]
        bench.plant.advance({"mouth_winch": winch}, 0.0)
        delivered, _ = tonnes(bench, 60)
    assert delivered == pytest.approx(TARGET, rel=0.25)
    assert set(bench.outputs) == {"air_valve"}

    bench.plant.inject(CaveIn(1.0, 30))
    bench.run_until(lambda: "mouth_choking" in bench.raised, within=25)
    assert bench.core.snapshot()["plan"]["advice"] == messages.HOIST
    bench.core.command("stop")
    bench.run(150)
    assert "mouth_not_clear" in bench.raised
    assert bench.outputs["air_valve"] > 0.7
    bench.plant.advance({"mouth_winch": 0.0}, 0.0)
    bench.reach("stopped", within=500)


def test_check_says_what_a_dredge_lacks(tmp_path):
    text = EXAMPLES["dredge"].read_text(encoding="utf-8")
    no_table = (text[text.index("[winch]") : text.index("# From the mouth up")], "")
    for edits, lack in (
        ([NO_WINCH], "The operator is advised instead"),
        ([NO_WINCH, no_table], "[winch] for a dredge"),
    ):
        assert lack in invoke("check", edited_example(tmp_path, "dredge", *edits))[1]
    blind = load_site(edited_example(tmp_path, "dredge", ("\ndischarge_density =", "\n#")))
    with pytest.raises(AirliftError, match=r"without signals\.discharge_density"):
        Controller(blind)
    feeder = '[feeder]\nmax_speed = "1 rpm"\nmax_flow = "1 kg/s"\n'
    with pytest.raises(SiteError, match="not both"):
        load_site(edited_example(tmp_path, "dredge", more=feeder))
