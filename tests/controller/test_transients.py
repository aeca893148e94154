"""A controller that carries on from another's very last scan, as in a reload."""

from itertools import pairwise

import pytest

from airlift.simulated import simulated_plant
from controller import Controller
from model.simulation import Roughness
from tests.support.bench import Bench, as_stored, example
from tests.support.rewind import Mark


@pytest.mark.parametrize("name", ["tank", "geothermal", "mine-jet", "dredge"])
def test_on_a_rough_plant_no_output_moves_by_more_than_its_usual_step(name):
    bench = Bench(example(name))
    bench.plant = simulated_plant(bench.site, roughness=Roughness.draw(1))
    bench.start().run(500 * bench.period)

    def largest_steps(scans):
        moves = [bench.outputs, *(bench.scan() for _ in range(scans))]
        return {n: max(abs(b[n] - a[n]) for a, b in pairwise(moves)) for n in moves[0]}

    before, old, moment = largest_steps(400), bench.core, Mark(bench)
    saved, left_alone = (
        as_stored(old.checkpoint() | {"transients": old.transients()}),
        largest_steps(10),
    )
    moment.rewind()
    bench.core = Controller(bench.site)
    bench.core.restore(saved, bench.outputs)
    for output, step in largest_steps(10).items():
        assert step <= 1.05 * max(before[output], left_alone[output]), output
