import numpy as np
import pytest

from model import solids_capacity
from model.reduced.envelope import envelope_of
from model.reduced.layout import lay_out
from model.reduced.observation import INFERRED, MEASURED, advance
from model.reduced.state import IN_SEPARATOR, SIZE, STALL, STALLED, gas_of

OUTLET = 150e3


@pytest.fixture(scope="module")
def lift(deep_sea):
    return lay_out(deep_sea.plant)


@pytest.mark.parametrize(("seconds", "stall"), [(15.0, 0.0), (200.0, 0.0), (15.0, 0.1)])
def test_solids_are_conserved_at_any_step(lift, seconds, stall):
    states, delivered, steps = np.zeros((1, SIZE)), 0.0, round(6000 / seconds)
    gas_of(states[0])[:], states[0, STALL] = 4.0, stall
    for _ in range(steps):
        row = advance(lift, states, 4.0, 7.0, OUTLET, seconds, 0.1)[0]
        shown = dict(zip((*MEASURED, *INFERRED), row, strict=False))
        delivered += shown["solids_delivered"] * seconds
    assert delivered > 0
    held = shown["solids_holdup"] + states[0, IN_SEPARATOR]
    assert (states[0, STALLED] > 0) == (stall > 0)
    assert delivered + held == pytest.approx(7.0 * seconds * steps)


def test_its_fold_is_near_the_full_models(deep_sea, lift):
    envelope = envelope_of(lift, np.zeros(SIZE), 6.0, OUTLET)
    for air in (3.856, 6.0):
        full = solids_capacity(deep_sea.plant, air, OUTLET)
        assert envelope.capacity_at(air) == pytest.approx(full, rel=0.1)


def test_it_knows_that_more_air_does_not_always_help(lift):
    envelope = envelope_of(lift, np.zeros(SIZE), 60.0, OUTLET)
    duty = envelope.duty(target=100.0, margin=0.02)
    assert duty.feed < 100.0
    assert duty.air < 45.0
    assert envelope.capacity_at(60.0) < duty.feed
