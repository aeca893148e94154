import sqlite3
from contextlib import closing

import pytest

from drivers.history import Historian, read_scans, recorder
from model.errors import AirliftError
from tests.support.history import flushed, record, recorded, scan, site_with
from tests.support.waiting import wait_for


def overwritten(path):
    path.write_bytes(b"not a database " * 1000)


def truncated(path):
    path.write_bytes(path.read_bytes()[:9000])


def replaced_by_another_programs(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE recipes (name)")


@pytest.mark.parametrize("harm", [overwritten, truncated, replaced_by_another_programs])
def test_a_damaged_file_is_kept_aside_and_recording_goes_on(tmp_path, harm):
    path = recorded(tmp_path, map(scan, range(500)))
    harm(path)
    damaged = path.read_bytes()
    with Historian(site_with(), tmp_path) as historian:
        record(historian, [scan(500)])
        error = historian.status().store_error
    aside = min(tmp_path.glob("history.sqlite.damaged-*"))
    assert aside.name in error
    assert aside.read_bytes() == damaged
    assert [s.number for s in read_scans(path)] == [500]


def test_damage_that_only_a_reader_meets_is_handled_alike(tmp_path):
    path = recorded(tmp_path, map(scan, range(3000)))
    with path.open("r+b") as file:
        file.seek(path.read_bytes().index(b"running") // 4096 * 4096)
        file.write(b"\xff" * 4096)
    with Historian(site_with(), tmp_path) as historian:
        with pytest.raises(AirliftError, match="damaged"):
            historian.query(lambda path: list(read_scans(path)))
        wait_for(lambda: historian.status().store_error)
        record(historian, [scan(3000)])
    assert [s.number for s in read_scans(path)] == [3000]
    assert len(list(tmp_path.glob("history.sqlite.damaged-*[0-9]"))) == 1


def test_a_file_deleted_while_in_use_is_begun_again(tmp_path):
    with Historian(site_with(), tmp_path) as historian:
        record(historian, [scan(0)])
        historian.path.unlink()
        wait_for(historian.path.exists)
        record(historian, [scan(1)])
    assert [s.number for s in read_scans(historian.path)] == [1]


def test_records_wait_in_a_bounded_queue_while_the_file_cannot_be_written(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "QUEUE_BOUND", 50)
    obstacle = tmp_path / "history.sqlite"
    obstacle.mkdir()
    with Historian(site_with(), tmp_path) as historian:
        for n in range(60):
            historian.record(scan(n))
        status = historian.status()
        assert (status.queued, status.dropped) == (50, 10)
        assert "cannot be used" in status.store_error
        obstacle.rmdir()
        flushed(historian)
        wait_for(lambda: historian.status().store_error is None)
    assert [s.number for s in read_scans(historian.path)] == list(range(50))
