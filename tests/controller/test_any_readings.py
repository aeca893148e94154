import math
import random
from contextlib import suppress

import pytest

from airlift.examples import EXAMPLES
from controller import CommandRefused, Controller
from controller.records.signals import Reading
from tests.support.bench import Bench, as_stored, example

ABSURD = (None, math.nan, math.inf, -math.inf, 0.0, -1.0, 5e-324, 1e14, -1e14, 1.7e308, -1.7e308)
COMMANDS = ("start", "start", "stop", "flush", "reset", "reset", "emergency_stop")


def spoil(readings, chance, draw):
    spoilt = {}
    for name, value in readings.items():
        if draw.random() > chance:
            spoilt[name] = value
        elif draw.random() > 0.1:
            wrong = (draw.choice(ABSURD), value * draw.uniform(-3, 3), Reading(value, "uncertain"))
            spoilt[name] = draw.choice(wrong)
    return spoilt


@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - {"lab-rig"}))
def test_outputs_stay_between_0_and_1_whatever_is_read_or_commanded(name):
    bench, draw = Bench(example(name)).start(), random.Random(name)
    bench.run(100 * bench.period)
    core, time = bench.core, bench.time
    saved, held = as_stored(core.checkpoint()), bench.outputs
    for _ in range(25):
        core.restore(saved, held)
        chance, stuck = draw.choice((0.05, 0.3, 1.0)), {draw.choice(list(bench.readings)): None}
        stuck = dict.fromkeys(stuck, draw.choice(ABSURD))
        for _ in range(40):
            time += bench.period * draw.choice((1, 1, 1, 1, 0, -5, 1e6))
            if draw.random() < 0.03:
                with suppress(CommandRefused):
                    core.command(draw.choice(COMMANDS))
            outputs = core.scan(time, spoil(bench.plant.readings(), chance, draw) | stuck)
            assert outputs.keys() == held.keys()
            assert all(0 <= value <= 1 for value in outputs.values())
        as_stored([core.snapshot(), core.checkpoint()])  # neither holds NaN or infinity


def test_an_unknown_value_is_shown_as_unknown(deep_sea):
    core = Controller(deep_sea)
    core.scan(0.0, {"air_flow": math.nan, "slurry_flow": None, "separator_level": 1e9})
    for view in core.snapshot()["signals"].values():
        assert (view["value"], view["quality"]) == (None, "bad")


def test_a_time_that_is_no_number_is_an_error(deep_sea):
    with pytest.raises(ValueError, match="finite"):
        Controller(deep_sea).scan(math.nan, {})


@pytest.mark.parametrize(("name", "scans"), [("deep-sea", 1700), ("mine-blower", 900)])
def test_the_same_calls_give_the_same_outputs_whoever_looks_on(name, scans):
    bench, twin = Bench(example(name)), Controller(example(name))
    for core in (bench.core, twin):
        core.command("start")
    for count in range(scans):
        time = bench.time
        assert bench.scan() == twin.scan(time, bench.readings)
        if count % 50 == 0:
            as_stored([twin.snapshot(), twin.checkpoint()])
    assert bench.mode == "running"
    assert bench.core.checkpoint() == twin.checkpoint()
