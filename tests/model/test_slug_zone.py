import pytest

from model import solve_steady
from model.closures import settling_velocity
from model.slug_zone import Particle, Train, passages, phase_velocity, slices
from tests.support.by_hand.recipes import DESIGN_AIR, DESIGN_SOLIDS
from tests.support.validation.deep_sea import reference_plant
from tests.support.validation.rigs import SPHERE_RISE, sphere_rise

NODULE = Particle(0.05, 2150.0)
TRAIN = Train(0.4, 0.6, 3.0, 4.1, 1028.0, 1e-3, 50.0)


@pytest.fixture(scope="module")
def point():
    return solve_steady(reference_plant(), DESIGN_AIR, DESIGN_SOLIDS)


@pytest.mark.parametrize("size", [2e-4, 5e-3, 0.1])
def test_without_bubbles_a_particle_lags_by_its_settling_velocity(size):
    settling = settling_velocity(size, 2150.0, 1028.0, 1e-3, 1.0)
    velocity = phase_velocity(NODULE._replace(size=size), TRAIN._replace(bubble_length=0.0))
    assert 3.0 - velocity == pytest.approx(settling, rel=0.01)


def test_longer_bubbles_slow_a_particle_until_it_sinks():
    lengths = (0.0, 0.4, 1.6, 6.4, 25.0)
    rises = [phase_velocity(NODULE, TRAIN._replace(bubble_length=each)) for each in lengths]
    assert rises == sorted(rises, reverse=True)
    assert (
        rises[0] > 0 > phase_velocity(NODULE._replace(size=0.18), TRAIN._replace(bubble_length=3.0))
    )


@pytest.mark.parametrize("size", [0.02, 0.05, 0.1])
def test_the_fast_form_is_near_the_integration_and_on_the_safe_side(point, size):
    particle = NODULE._replace(size=size)
    for here in slices(point):
        gap = here.integrated(particle) - here.fast(particle)
        assert 0 < gap < 0.21 * here.train().slug_velocity


@pytest.mark.parametrize("air", SPHERE_RISE)
def test_the_fast_form_follows_the_laboratory_sphere(air):
    rise = sphere_rise(air)
    assert rise.fast == pytest.approx(rise.integrated, abs=0.03, rel=0.1)


def test_the_largest_size_just_stalls_in_its_step(point):
    passage = passages(point)[2]
    step = [here for here in slices(point) if here.diameter == passage.diameter]

    def slowest(size):
        return min(here.integrated(NODULE._replace(size=size)) for here in step)

    assert slowest(0.98 * passage.largest) > 0 > slowest(1.02 * passage.largest)


def test_more_air_moves_the_critical_section_deeper(point):
    more = solve_steady(reference_plant(), 1.4 * DESIGN_AIR, DESIGN_SOLIDS)
    assert passages(more)[0].height < passages(point)[0].height - 100
    assert more.slug_zone[0] < point.slug_zone[0]


def test_there_is_no_passage_without_solids_or_flow(lab_rig):
    assert passages(solve_steady(lab_rig.plant, 0.01)) == []
    assert passages(solve_steady(reference_plant(), 0.0)) == []
