"""Totals from a real history file, against sums over the scans that went into it."""

import itertools
import random
import sqlite3
from contextlib import closing

import pytest

from controller.records.scan import Event
from drivers.history import Historian
from drivers.history.totals import read_totals
from tests.support.history import EPOCH, flushed, recorded, scan, site_with

FLOW, EITHER = ["signals.flow"], ["signals.flow", "signals.meter"]


def steady(clocks, flow=1.0):
    return [scan(0, EPOCH + clock, flow=flow, meter=2.0) for clock in clocks]


def runs(chance, folder):
    """Runs of several scan periods and layouts, with gaps between them and unknown spells."""
    clock, made = EPOCH + chance.uniform(0, 600), []
    for _ in range(6):
        period, spare = chance.choice([0.5, 1.0, 2.0, 7.0]), chance.choice([{}, {"spare": 1.0}])
        scans = []
        for _ in range(chance.randint(1, 5)):
            flow, meter = (chance.choice([None, 0.0, chance.uniform(1, 9)]) for _ in range(2))
            for _ in range(chance.randint(1, 500)):
                noisy = flow and flow * chance.uniform(0.5, 1.5)
                scans.append(scan(0, round(clock, 3), **spare, flow=noisy, meter=meter, on=1.0))
                clock += period
        path = recorded(folder, scans, site_with(control={"scan_period": f"{period} s"}))
        made += [(each, period) for each in scans]
        clock += chance.choice([0, 20, 333, 4000])
    return path, made


def integral(made, names, start, end):
    def value(each):
        return next((each.values[n] for n in names if each.values[n] is not None), 0.0)

    return sum(period * value(each) for each, period in made if start <= each.clock < end)


@pytest.mark.parametrize("seed", range(6))
def test_a_total_is_the_sum_of_its_parts_and_the_integral_of_its_scans(tmp_path, seed):
    chance = random.Random(seed)
    path, made = runs(chance, tmp_path)
    for _ in range(8):
        edges = sorted(chance.uniform(EPOCH - 900, made[-1][0].clock + 900) for _ in range(5))
        parts = [read_totals(path, [FLOW, EITHER], *part) for part in itertools.pairwise(edges)]
        whole = read_totals(path, [FLOW, EITHER], edges[0], edges[-1])
        for n, names in enumerate((FLOW, EITHER)):
            expected = pytest.approx(integral(made, names, edges[0], edges[-1]), rel=1e-5)
            assert whole.integrals[n] == expected
            assert sum(part.integrals[n] for part in parts) == expected


@pytest.mark.parametrize("days", [0.5, 30, 400])
def test_nine_minutes_count_as_nine_in_any_period(tmp_path, days):
    path = recorded(tmp_path, steady(range(333, 873), flow=0.0063))
    totals = read_totals(path, [FLOW], EPOCH + 900 - days * 86400, EPOCH + 900)
    assert (totals.integrals, totals.seconds) == ([pytest.approx(3.402)], [540])


def test_totals_still_add_up_once_the_scans_are_deleted(tmp_path):
    path = recorded(tmp_path, steady([*range(45, 700), *range(1300, 1900)]))
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("DELETE FROM scans WHERE stamp < ?", ((EPOCH + 1530) * 1e6,))
        connection.execute("DELETE FROM rollups WHERE width = 10000000")
    edges = [EPOCH + at for at in (0, 100, 695, 1515, 2000)]
    parts = [read_totals(path, [FLOW], *part).integrals[0] for part in itertools.pairwise(edges)]
    whole = read_totals(path, [FLOW], edges[0], edges[-1])
    assert sum(parts) == pytest.approx(1255) and whole.integrals == [1255]
    assert whole.gaps == [(EPOCH + 720, EPOCH + 1260)], "to the minute"


def test_gaps_are_listed_but_not_a_skipped_scan_or_the_future(tmp_path):
    clocks = [*range(20, 100), *range(102, 596), *range(604, 900), *range(5000, 5100)]
    path = recorded(tmp_path, steady(clocks))

    def gaps(start, end):
        found = read_totals(path, [FLOW], EPOCH + start, EPOCH + end).gaps
        return [(a - EPOCH, b - EPOCH) for a, b in found]

    assert gaps(0, 9000) == [(0, 20), (596, 604), (900, 5000)]
    assert gaps(800, 2000) == [(900, 2000)]
    assert gaps(1000, 2000) == [(1000, 2000)]


def test_an_event_at_the_change_of_shift_counts_once(tmp_path):
    with Historian(site_with(), tmp_path) as historian:
        historian.journal(EPOCH + 60, Event("trip", "plug"))
        for change in ("raised", "cleared"):
            historian.journal(EPOCH + 70, Event("alarm", "plug", new=change))
        flushed(historian)
    counts = [read_totals(historian.path, [], EPOCH + a, EPOCH + a + 60).events for a in (0, 60)]
    assert counts == [{"trip": 1}, {"alarm": 1}]
