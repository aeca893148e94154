import math
import sqlite3
from contextlib import closing

import pytest

from controller.records.scan import Event
from drivers.history import Historian, read_events, read_scans
from drivers.history.reading import latest_events, series_names
from model.errors import AirliftError
from tests.support.history import EPOCH, record, recorded, scan, site_with


def test_scans_come_back_exactly_as_recorded(tmp_path):
    scans = [scan(n) for n in range(1200)]
    scans[3] = scans[3]._replace(calls=(("command", {"name": "x", "value": 0.1 + 0.2}),))
    assert list(read_scans(recorded(tmp_path, scans))) == scans


def test_a_span_is_read_with_both_its_ends(tmp_path):
    path = recorded(tmp_path, map(scan, range(10)))
    assert [s.number for s in read_scans(path, EPOCH + 3, EPOCH + 5)] == [3, 4, 5]
    assert list(read_scans(path, EPOCH + 100)) == []


def test_what_is_no_number_is_stored_as_unknown(tmp_path):
    path = recorded(tmp_path, [scan(0, a=math.nan, b=math.inf, c=None, d=0.0)])
    assert list(next(read_scans(path)).values.values()) == [None, None, None, 0.0]


def test_a_later_run_may_have_other_signals(tmp_path):
    recorded(tmp_path, [scan(0, a=1.0, b=2.0)])
    path = recorded(tmp_path, [scan(1, c=3.0, a=4.0)])
    assert [s.values["signals.a"] for s in read_scans(path)] == [1.0, 4.0]
    assert series_names(path) == ["signals.a", "signals.b", "signals.c"]


def test_a_clock_set_back_overwrites_nothing_and_keeps_the_order(tmp_path):
    path = recorded(tmp_path, [scan(n, EPOCH + n % 3) for n in range(9)])
    scans = list(read_scans(path))
    assert [s.number for s in scans] == list(range(9))
    assert len({s.clock for s in scans}) == 9


def test_events_of_one_instant_stay_distinct_and_in_order(tmp_path):
    events = [Event("alarm", "a"), Event("command", "b", "set", 1.0, "two", "ann")]
    with Historian(site_with(), tmp_path) as historian:
        for event in events * 2:
            historian.journal(EPOCH, event)
    stored = list(read_events(historian.path))
    assert [event for _, event in stored] == events * 2
    assert len({clock for clock, _ in stored}) == 4
    assert latest_events(historian.path, 0, math.inf, [], 3) == stored[:0:-1]
    assert latest_events(historian.path, 0, math.inf, ["alarm"], 9) == [stored[2], stored[0]]


def test_nothing_that_a_user_types_blocks_the_queue(tmp_path):
    with Historian(site_with(), tmp_path) as historian:
        historian.journal(EPOCH, Event("refusal", "\ud800", "x" * 10**6, 10**400, math.nan))
        record(historian, [scan(0)])
    [(_, event)] = read_events(historian.path)
    assert (event.subject, len(event.text), event.new) == ("?", 2000, "nan")


def test_the_file_is_in_wal_mode_and_has_a_version(tmp_path):
    with closing(sqlite3.connect(recorded(tmp_path, [scan(0)]))) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)


def test_a_newer_format_is_refused_and_left_untouched(tmp_path):
    path = recorded(tmp_path, [scan(0)])
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 2")
    before = path.read_bytes()
    with pytest.raises(AirliftError, match="upgrade Airlift"):
        Historian(site_with(), tmp_path)
    with pytest.raises(AirliftError, match="upgrade Airlift"):
        list(read_scans(path))
    assert path.read_bytes() == before
