import asyncio
import time

import numpy as np
import pytest

from airlift.runtime.pace import Lockstep, RealTime

PERIOD = 0.02


async def test_an_overrun_skips_scans_and_stays_on_the_grid():
    pace = RealTime(PERIOD)
    first = await pace.next()
    time.sleep(5.5 * PERIOD)  # noqa: ASYNC251
    second = await pace.next()
    assert (first.elapsed, first.missed) == (0, 0)
    assert second.missed >= 4
    assert second.elapsed == pytest.approx((second.missed + 1) * PERIOD)
    assert second.clock - first.clock == pytest.approx(second.elapsed, abs=1e-6)
    assert second.clock / PERIOD == pytest.approx(round(second.clock / PERIOD), abs=1e-4)


@pytest.mark.parametrize("step", [-3600.013, 86400.007])
async def test_a_clock_step_moves_the_labels_and_nothing_else(step):
    wrong_by = 0.0
    pace = RealTime(PERIOD, wall=lambda: time.time() + wrong_by)
    ticks = [await pace.next() for _ in range(3)]
    wrong_by = step
    ticks += [await pace.next() for _ in range(3)]
    elapsed, clocks, missed, steps = np.array(ticks).T
    assert np.diff(elapsed) == pytest.approx((missed[1:] + 1) * PERIOD)
    assert elapsed[-1] < 600
    assert list(steps) == [0, 0, 0, pytest.approx(step, abs=0.5), 0, 0]
    assert np.diff(clocks) == pytest.approx(np.diff(elapsed) + steps[1:], abs=1e-5)
    assert clocks / PERIOD == pytest.approx(np.round(clocks / PERIOD), abs=1e-4)


async def test_in_lockstep_a_slow_plant_is_waited_for_and_no_scan_is_missed():
    plant_time = 0.0

    async def step():
        nonlocal plant_time
        await asyncio.sleep(0.01)
        plant_time += 2.0

    pace = Lockstep(2.0, 1e6, 1000.0, step)
    for _ in range(5):
        assert await pace.next() == (plant_time, 1000.0 + plant_time, 0, 0.0)


async def test_lockstep_never_runs_faster_than_asked():
    pace = Lockstep(1.0, 100.0, 0.0, lambda: asyncio.sleep(0))
    began = time.monotonic()
    for _ in range(11):
        await pace.next()
    assert time.monotonic() - began >= 0.099
