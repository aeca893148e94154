"""The history on a disk that is full or has stalled, and under a wrong date."""

import shutil
import threading
from types import SimpleNamespace

import pytest

from controller.records.scan import Event
from drivers import fault_status
from drivers.history import Historian, read_events, read_scans, recorder
from tests.support.history import EPOCH, flushed, record, recorded, scan, site_with
from tests.support.waiting import wait_for

HOUR = 3600
SHORT = {"keep_scans": "2 h", "keep_trends": "6 h"}


def minutes(start, count):
    return [scan(n, start + 60 * n) for n in range(count)]


@pytest.mark.parametrize("wrong", [0.0, EPOCH - 365 * 86400, EPOCH + 4 * HOUR, EPOCH + 1e8])
def test_what_was_recorded_under_a_wrong_date_is_kept(tmp_path, wrong):
    site = site_with(history=SHORT)
    recorded(tmp_path, minutes(EPOCH, 8 * 60), site)
    with Historian(site, tmp_path) as historian:
        historian.journal(wrong + 60, Event("trip", "x"))
        record(historian, [each._replace(mode="safe") for each in minutes(wrong, 30)])
    path = recorded(tmp_path, [scan(0, EPOCH + 8.5 * HOUR)], site)
    modes = [each.mode for each in read_scans(path)]
    assert modes.count("safe") == 30
    assert 90 <= modes.count("running") <= 180
    assert len(list(read_events(path))) == 1


def test_it_is_deleted_in_its_turn(tmp_path):
    site = site_with(history=SHORT)
    recorded(tmp_path, minutes(EPOCH, 60), site)
    recorded(tmp_path, minutes(0.0, 30), site)
    path = recorded(tmp_path, minutes(EPOCH + 2 * HOUR, 3 * 60), site)
    assert min(each.clock for each in read_scans(path)) > EPOCH + 2 * HOUR


@pytest.fixture
def small_disk(tmp_path, monkeypatch):
    size = 3 << 20

    def usage(_):
        used = sum(file.stat().st_size for file in tmp_path.iterdir())
        return SimpleNamespace(total=size, free=size - used)

    monkeypatch.setattr(shutil, "disk_usage", usage)
    return lambda: usage(tmp_path).free


def fill(historian):
    """Returns the number of the next scan."""
    for n in range(0, 100_000, 500):
        for number in range(n, n + 500):
            historian.record(scan(number))
        wait_for(lambda: not historian.status().queued or historian.status().store_error)
        if historian.status().store_error:
            return n + 500
    raise AssertionError("the disk never filled")


def test_a_full_disk_keeps_room_for_the_journal_and_is_pruned(tmp_path, small_disk, monkeypatch):
    monkeypatch.setattr(recorder, "FLUSH_PERIOD", 0.01)
    with Historian(site_with(), tmp_path) as historian:
        count = fill(historian)
        assert "is full" in historian.status().store_error
        assert small_disk() > 0
        historian.journal(EPOCH, Event("trip", "x"))
        wait_for(lambda: list(read_events(historian.path)))
    assert next(read_scans(historian.path)).number == 0
    with Historian(site_with(history={"keep_scans": "10 min"}), tmp_path) as historian:
        record(historian, map(scan, range(count, count + 2000)))
        wait_for(lambda: historian.status().store_error is None)
    numbers = [each.number for each in read_scans(historian.path)]
    assert numbers[0] > 0 and numbers[-1] == count + 1999


def test_a_stalled_disk_is_a_fault_until_it_answers(tmp_path, monkeypatch):
    answers, write = threading.Event(), recorder.write_scans
    monkeypatch.setattr(fault_status, "STALLED_AFTER", 0.2)
    with Historian(site_with(), tmp_path) as historian:
        monkeypatch.setattr(recorder, "write_scans", lambda *a: answers.wait() and write(*a))
        historian.record(scan(0))
        assert "does not answer" in wait_for(lambda: historian.status().store_error)
        answers.set()
        flushed(historian)
        wait_for(lambda: historian.status().store_error is None)
    assert [each.number for each in read_scans(historian.path)] == [0]
