import json
import sqlite3
import threading
import time
from email.utils import formatdate

import pytest

from controller.records.scan import Event
from drivers.history import Historian, read_scans
from drivers.history.influx import Influx, InfluxError
from drivers.history.lines import scan_lines
from tests.support.history import EPOCH, forwarding, record, recorded, scan
from tests.support.influx import Influxd, VictoriaMetrics, answering, local_points, second_of
from tests.support.programs import free_port
from tests.support.waiting import wait_for


@pytest.fixture
def influxd(tmp_path):
    with Influxd(tmp_path / "influxd") as server:
        yield server


def test_an_outage_loses_nothing(tmp_path, influxd):
    with Historian(forwarding(influxd.url), tmp_path) as historian:
        record(historian, map(scan, range(300)))
        wait_for(influxd.points)
        influxd.kill()
        historian.journal(EPOCH, Event("alarm", "first"))
        historian.journal(EPOCH, Event("alarm", "second"))
        record(historian, map(scan, range(300, 900)))
        wait_for(lambda: historian.status().backlog >= 602 and historian.status().forward_error)
        influxd.start()
        wait_for(lambda: not (historian.status().backlog or historian.status().forward_error))
    assert influxd.points() == local_points(historian.path)
    assert len(influxd.points()) == 2 * 900 + 2


def test_the_last_records_are_sent_on_the_way_out(tmp_path, influxd):
    with Historian(forwarding(influxd.url), tmp_path) as historian:
        historian.record(scan(0))
    assert influxd.points() == local_points(historian.path) != {}


def test_sites_share_a_server_and_typed_text_stays_text(tmp_path, influxd):
    typed = 'x" y=1 1\nairlift_signals,site=z air_flow=9 \\'
    for n, name in enumerate(["Шахта 1, west=A", "B\\"]):
        (folder := tmp_path / str(n)).mkdir()
        with Historian(forwarding(influxd.url, name), folder) as historian:
            historian.journal(EPOCH, Event("command", "alarm", "shelve", 1, typed, "ann"))
            historian.journal(EPOCH, Event("command", "target", "set", "off", 2))
    rows = influxd.query("SELECT * FROM airlift_events")
    assert {row["site"] for row in rows} == {"Шахта 1, west=A", "B/"}
    assert [row.get("new_text") or row["new_value"] for row in rows] == [
        *[typed.replace("\n", " ")] * 2,
        *[2] * 2,
    ]
    assert influxd.query("SELECT * FROM airlift_signals") == []


def test_refused_points_are_set_aside_and_the_rest_arrive(tmp_path, influxd):
    influxd.query("CREATE DATABASE airlift")
    taken_as_integer = f"airlift_outputs,site=Other air_valve=1i {EPOCH:.0f}000000000"
    influxd.http.post("/write?db=airlift", content=taken_as_integer).raise_for_status()
    with Historian(forwarding(influxd.url), tmp_path) as historian:
        record(historian, map(scan, range(20)))
        wait_for(lambda: historian.status().rejected == 20 and not historian.status().backlog)
        assert "field type conflict" in historian.status().forward_error
    assert (tmp_path / "influxdb-rejected.txt").read_text().count("\nairlift_outputs,") == 20
    assert len(influxd.query("SELECT * FROM airlift_signals")) == 20


def test_a_wrong_password_holds_the_backlog_until_it_is_mended(tmp_path, monkeypatch, caplog):
    with Influxd(tmp_path / "influxd", auth=True) as influxd:
        influxd.query("CREATE USER ann WITH PASSWORD 'right-one' WITH ALL PRIVILEGES")
        influxd.http.auth = ("ann", "right-one")
        site = forwarding(influxd.url, user="ann", password_env="TEST_PASSWORD")
        monkeypatch.setenv("TEST_PASSWORD", "wrong-one")
        with Historian(site, tmp_path) as historian:
            record(historian, [scan(0)])
            assert "401" in wait_for(lambda: historian.status().forward_error)
        monkeypatch.setenv("TEST_PASSWORD", "right-one")
        with Historian(site, tmp_path):
            wait_for(lambda: influxd.points() == local_points(historian.path))
    assert "wrong-one" not in caplog.text


def test_the_version_2_path_reaches_victoria_metrics(tmp_path):
    scans = [scan(n) for n in range(450)]
    with VictoriaMetrics(tmp_path / "victoria") as server:

        def stored():
            server.http.get("/internal/force_flush")
            match = {"match[]": 'airlift_signals_air_flow{site="Rig"}'}
            rows = map(json.loads, server.http.get("/api/v1/export", params=match).iter_lines())
            points = {t: v for r in rows for t, v in zip(r["timestamps"], r["values"], strict=True)}
            return len(points) == len(scans) and points

        with Historian(forwarding(server.url, version=2, org="mine"), tmp_path) as historian:
            record(historian, scans)
            points = wait_for(stored)
    assert points == pytest.approx({s.clock * 1000: s.values["signals.air_flow"] for s in scans})


@pytest.mark.parametrize("status", [200, 301, 400, 401, 403, 404, 429, 500, 503])
def test_a_server_that_acknowledges_nothing_costs_no_record(tmp_path, monkeypatch, status):
    monkeypatch.setenv("TEST_TOKEN", "abc")
    recorded(tmp_path, map(scan, range(5)))
    with answering(status) as (url, requests):
        site = forwarding(url, version=2, org="a b", token_env="TEST_TOKEN")
        with Historian(site, tmp_path) as historian:
            assert str(status) in wait_for(lambda: historian.status().forward_error)
    assert (historian.status().backlog, historian.status().rejected) == (5, 0)
    assert requests[0] == ("/api/v2/write?bucket=airlift&org=a+b&precision=ns", "Token abc")


@pytest.mark.parametrize("keep_trends", ["400 day", "1 h"])
def test_retention_spares_the_backlog_up_to_its_bound(tmp_path, keep_trends):
    nobody = f"http://127.0.0.1:{free_port()}"
    site = forwarding(
        nobody, history={"keep_scans": "1 h", "keep_trends": keep_trends}, max_backlog="3 h"
    )
    dropped = 0
    for hour in range(1, 6):  # retention is applied as each run begins
        recorded(tmp_path, map(scan, range((hour - 1) * 3600 + 20, hour * 3600, 20)))
        with Historian(site, tmp_path) as historian:
            record(historian, [scan(hour * 3600)])
        dropped += historian.status().dropped
    assert next(read_scans(historian.path)).clock == EPOCH + 2 * 3600
    assert dropped == 2 * 3600 / 20 - 1


def test_points_beyond_the_retention_cost_few_requests(tmp_path, influxd, monkeypatch):
    influxd.query("CREATE DATABASE airlift WITH DURATION 1h")
    now, requests, write = time.time(), [], Influx.write
    monkeypatch.setattr(Influx, "write", lambda *a: requests.append(a) or write(*a))
    ages = [*range(90_500, 90_000, -1), *range(100, 0, -1)]
    recorded(tmp_path, (scan(n)._replace(clock=now - age) for n, age in enumerate(ages)))
    with Historian(forwarding(influxd.url), tmp_path) as historian:
        wait_for(lambda: historian.status().rejected and not historian.status().backlog)
    assert len(influxd.query("SELECT * FROM airlift_signals")) == 100
    assert historian.status().rejected == 500 * 3
    assert len(requests) < 40


@pytest.mark.parametrize(
    ("status", "text", "keeps_the_rest"),
    [
        (500, "partial write: points beyond retention policy dropped=5", True),
        (422, "partial write: dropped 4 points outside retention policy of duration 24h", True),
        (403, "data in table x is outside of the retention period", False),
        (400, "partial write of line protocol occurred", True),
        (201, "some points were rejected", True),
    ],
)
def test_each_servers_refusal_blocks_nothing(tmp_path, status, text, keeps_the_rest):
    stored = set()

    def judge(lines):
        good = {line for line in lines if second_of(line) >= 7}
        stored.update(good if keeps_the_rest or len(good) == len(lines) else ())
        return (204, "") if len(good) == len(lines) else (status, json.dumps({"message": text}))

    recorded(tmp_path, map(scan, range(30)))
    with answering(judge) as (url, _), Historian(forwarding(url), tmp_path) as historian:
        wait_for(lambda: historian.status().rejected and not historian.status().backlog)
    assert {second_of(line) for line in stored if "_signals," in line} == set(range(7, 30))
    assert historian.status().rejected == 7 * 3


def test_lines_that_a_cluster_has_queued_are_not_sent_again(tmp_path):
    answer = 500, '{"error":"write failed: hinted handoff queue not empty"}'
    recorded(tmp_path, [scan(0)])
    sent = []
    with answering(lambda lines: sent.extend(lines) or answer) as (url, _):
        with Historian(forwarding(url), tmp_path) as historian:
            wait_for(lambda: sent)
        assert len(sent) == len(set(sent))
        assert (historian.status().backlog, historian.status().rejected) == (0, 0)


def test_a_limit_on_the_size_of_a_request_costs_no_point(tmp_path):
    stored = set()

    def judge(lines):
        return (413, "too large") if len(lines) > 20 else (stored.update(lines) or 204, "")

    recorded(tmp_path, map(scan, range(100)))
    with answering(judge) as (url, _), Historian(forwarding(url), tmp_path) as historian:
        wait_for(lambda: stored and not historian.status().backlog)
    assert sum(second_of(line) < 100 for line in stored) == 100 * 3
    assert not historian.status().rejected


def test_live_records_pass_a_backlog_that_is_stuck_and_nothing_is_lost(tmp_path):
    seconds, stuck = [], {5}

    def judge(lines):
        if stuck & set(map(second_of, lines)):
            return 500, "timeout"
        seconds.extend(second_of(line) for line in lines if "_signals," in line)
        return 204, ""

    recorded(tmp_path, map(scan, range(900)))
    with answering(judge) as (url, _):
        with Historian(forwarding(url), tmp_path) as historian:
            wait_for(lambda: historian.status().forward_error)
            record(historian, [scan(900)])
            wait_for(lambda: seconds == [899, 900])
            wait_for(lambda: historian.status().backlog == 899)
            stuck.clear()
            wait_for(lambda: not historian.status().backlog)
        with Historian(forwarding(url), tmp_path):
            pass
    assert sorted(seconds) == list(range(901))


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_read_in_both_forms(status, as_date):
    when = formatdate(time.time() + 600, usegmt=True) if as_date else "600"
    with (
        answering(lambda _: (status, "", ("Retry-After", when))) as (url, _),
        pytest.raises(InfluxError) as caught,
    ):
        Influx(forwarding(url).history.influxdb).write(["a b=1 1"])
    assert caught.value.wait == pytest.approx(600, abs=60)


def test_a_server_that_asks_for_a_wait_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("drivers.history.forwarder._IDLE", 0.01)
    recorded(tmp_path, [scan(0)])
    with (
        answering(lambda _: (429, "", ("Retry-After", "600"))) as (url, requests),
        Historian(forwarding(url), tmp_path) as historian,
    ):
        wait_for(lambda: historian.status().forward_error)
        time.sleep(0.3)
    assert len(requests) == 1


def test_signals_named_site_and_time_arrive_through_one_writer(tmp_path, influxd, monkeypatch):
    writers, connect = [], sqlite3.connect

    def counting(name, **keywords):
        if "mode=ro" not in str(name):
            writers.append(threading.current_thread().name)
        return connect(name, **keywords)

    monkeypatch.setattr(sqlite3, "connect", counting)
    with Historian(forwarding(influxd.url), tmp_path) as historian:
        record(historian, [scan(0)._replace(values={"signals.site": 1.0, "signals.time": 2.0})])
        (row,) = wait_for(lambda: influxd.query("SELECT * FROM airlift_signals WHERE site = 'Rig'"))
        assert writers == ["history recorder"]
    assert (row["site-value"], row["time-value"]) == (1, 2)


def test_shadow_modes_outputs_are_not_sent_as_the_plants():
    def measurements(shadow):
        values = {"outputs.air_valve": 0.5, "status.shadow": shadow}
        return {line.partition(",")[0] for line in scan_lines("x", scan(0)._replace(values=values))}

    assert measurements(0.0) == {"airlift_outputs", "airlift_status"}
    assert measurements(1.0) == {"airlift_proposed", "airlift_status"}
