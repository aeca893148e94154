import math

import pytest

from model.calibration.windows import (
    Window,
    condensed,
    passage_time,
    running_windows,
    solids_speed,
)

RUNS = {"air_flow": 1.0, "slurry_flow": 0.1}


def flows(rows, plant):
    return [window.readings["slurry_flow"] for window in running_windows(rows, plant)]


def test_a_step_of_the_feed_reaches_each_place_in_its_time(deep_sea):
    plant, step = deep_sea.plant, 20_000
    rows = ((t, RUNS | {"feeder_command": 0.5 if t >= step else 0.0}) for t in range(0, 40_000, 10))
    windows = list(running_windows(rows, plant))
    length = passage_time(plant) / 2

    def arrival(place):
        return (
            windows[-1].time
            + length / 2
            - sum(length * getattr(window.feed, place) / 0.5 for window in windows)
        )

    to_the_mixer = plant.supply.length / solids_speed(plant, 0.1)
    assert arrival("mixer") - step == pytest.approx(to_the_mixer, rel=0.02)
    assert arrival("supply") - step == pytest.approx(to_the_mixer / 2, rel=0.02)
    assert arrival("mixer") < arrival("outlet")
    assert windows[-1].feed == pytest.approx([0.5] * 5)


def test_a_window_with_a_large_step_is_left_out(lab_rig):
    rows = ((t, RUNS | {"slurry_flow": 0.001 if t < 310 else 0.002}) for t in range(600))
    assert {round(each, 6) for each in flows(rows, lab_rig.plant)} == {0.001, 0.002}


def test_bad_readings_are_skipped_and_gaps_are_not_bridged(lab_rig):
    patchy = [(t, RUNS | {"slurry_flow": math.nan if t % 3 else 0.1}) for t in range(70)]
    assert set(map(round, (10 * flow for flow in flows(patchy, lab_rig.plant)))) == {1}
    assert flows([(t, RUNS) for t in range(0, 9000, 300)], lab_rig.plant) == []


def test_a_long_log_is_condensed_with_nothing_left_out():
    windows = [Window(RUNS | {"mixer_pressure": float(t)}, None, t, 0.5) for t in range(1000)]
    kept = condensed(windows, 10)
    assert 5 <= len(kept) <= 10
    assert sum(one.passages for one in kept) == 500
    assert sum(one.passages * one.readings["mixer_pressure"] for one in kept) == 500 * 499.5


def test_many_test_points_are_thinned_evenly():
    points = [Window({"air_flow": float(number)}, None) for number in range(1000)]
    assert condensed(points, 10) == points[::128]
