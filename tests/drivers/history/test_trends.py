import math

import numpy as np
import pytest

from drivers.history import Historian, read_scans
from drivers.history.trends import read_trend
from tests.support.history import EPOCH, record, recorded, scan, site_with

OUTAGE = range(3600, 5400)
DEAD_SENSOR = range(600, 1800)


def level(n):
    return None if n in DEAD_SENSOR else 99.0 if n == 6001 else math.sin(n / 50)


@pytest.fixture(scope="module")
def two_hours(tmp_path_factory):
    scans = (scan(n, level=level(n)) for n in range(7200) if n not in OUTAGE)
    return recorded(tmp_path_factory.mktemp("trend"), scans)


@pytest.mark.parametrize("points", [10_000, 2500, 700, 100, 13])
def test_every_resolution_gives_the_mean_and_extremes_of_the_scans(two_hours, points):
    times, series = read_trend(two_hours, ["signals.level"], EPOCH, EPOCH + 7199, points)
    (step,) = set(np.diff(times))
    assert min(points, 7200) / 2 <= len(times) <= points
    for time, *shown in zip(times, *series["signals.level"], strict=True):
        within = range(max(int(time - EPOCH), 0), min(int(time - EPOCH + step), 7200))
        values = [level(n) for n in within if n not in OUTAGE and n not in DEAD_SENSOR]
        expected = [np.mean(values), min(values), max(values)] if values else [None] * 3
        assert shown == pytest.approx(expected, abs=1e-5)


def test_zooming_in_makes_no_false_gaps(two_hours):
    times, series = read_trend(two_hours, ["signals.level"], EPOCH + 10.3, EPOCH + 20, 1000)
    assert times == [EPOCH + n for n in range(10, 21)]
    assert series["signals.level"][0] == [level(n) for n in range(10, 21)]


@pytest.mark.parametrize(("name", "start"), [("signals.other", EPOCH), ("signals.level", 1e9)])
def test_what_was_never_recorded_is_all_gap(two_hours, name, start):
    times, series = read_trend(two_hours, [name], start, start + 7200, 50)
    assert series[name] == ([None] * len(times),) * 3
    assert times


def test_a_summary_is_carried_across_flushes_and_runs(tmp_path):
    recorded(tmp_path, [scan(0, a=1.0), scan(1, a=2.0)])
    recorded(tmp_path, [scan(2, a=9.0)])
    path = recorded(tmp_path, [scan(3, b=0.0, a=4.0)])
    _, series = read_trend(path, ["signals.a"], EPOCH, EPOCH + 5000, 5)
    assert [[x for x in column if x] for column in series["signals.a"]] == [[4.0], [1.0], [9.0]]


def brief_site():
    return site_with(history={"keep_scans": "1 h", "keep_trends": "3 h"})


def prune(folder, now):
    """Retention is applied as a run begins."""
    with Historian(brief_site(), folder) as historian:
        record(historian, [scan(0, now, a=1.0)])
    return historian.path


def test_old_scans_go_first_and_their_trend_later(tmp_path):
    recorded(tmp_path, (scan(n, a=1.0) for n in range(0, 5 * 3600, 20)))
    path = prune(tmp_path, EPOCH + 5 * 3600)
    assert next(read_scans(path)).clock == EPOCH + 4 * 3600

    def hour(n):
        start = EPOCH + n * 3600 + 120
        return set(read_trend(path, ["signals.a"], start, start + 3000, 3000)[1]["signals.a"][0])

    assert (hour(1), hour(2), hour(3)) == ({None}, {1.0}, {1.0})


def test_a_clock_that_leaps_years_ahead_wipes_nothing_out(tmp_path):
    recorded(tmp_path, (scan(n, a=1.0) for n in range(0, 3000, 20)))
    assert next(read_scans(prune(tmp_path, EPOCH + 1e9))).clock == EPOCH
