"""Slow links, servers that refuse whole requests, and replies without end."""

import gzip
import itertools
import socket
import threading
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.history import Historian, delivery, forwarder
from drivers.history.delivery import LinkPace, Sorter
from drivers.history.influx import Influx, InfluxError, LinesRefused, NoAnswer
from drivers.history.lines import scan_lines
from tests.support.history import forwarding, record, recorded, scan
from tests.support.influx import answering, second_of
from tests.support.programs import free_port
from tests.support.waiting import wait_for

LINES = [line for n in range(200) for line in scan_lines("Rig", scan(n))]


@pytest.mark.parametrize("bits_a_second", [9_600, 64_000, 256_000])
@pytest.mark.parametrize("round_trip", [0.05, 0.7, 1.7])
def test_batches_fill_a_slow_line_and_let_new_records_through(bits_a_second, round_trip):
    """A line in arithmetic: a row has 1200 bytes and compresses to 400."""
    pace, useful, elapsed = LinkPace(), 0.0, 0.0
    for _ in range(40):
        pace.answered(round_trip)  # the new records
        sending = pace.rows * 400 * 8 / bits_a_second
        assert round_trip + sending < min(pace.timeout(pace.rows * 1200), 21)
        pace.batch_sent(pace.rows * 1200, round_trip + sending)
        useful, elapsed = useful + sending, elapsed + sending + 2 * round_trip
    assert useful / elapsed > 0.6


def test_the_wait_grows_with_each_time_out_and_shrinks_with_an_answer():
    pace, waits = LinkPace(), []
    for _ in range(7):
        waits.append(pace.timeout(0))
        pace.timed_out()
    pace.answered(0.0)
    assert [*waits, pace.timeout(0)] == [5, 10, 20, 40, 80, 120, 120, 5]


def test_a_request_that_times_out_is_sent_in_smaller_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(LinkPace, "timeout", lambda *_: 0.5)
    monkeypatch.setattr(delivery, "_FIRST_ROWS", 100)
    monkeypatch.setattr(LinkPace, "batch_sent", lambda *_: None)  # growth depends on the computer
    stored = set()

    def judge(lines):
        return None if len(lines) > 200 else (stored.update(lines) or 204, "")

    recorded(tmp_path, map(scan, range(200)))
    with answering(judge) as (url, _), Historian(forwarding(url), tmp_path) as historian:
        wait_for(lambda: stored >= set(LINES) and not historian.status().forward_error)


def test_lines_are_compressed():
    sizes = []

    def unpack(body):
        sizes.append(len(body))
        return gzip.decompress(body)

    with answering(204, unpack) as (url, _):
        Influx(forwarding(url).history.influxdb).write(LINES)
    assert sizes[0] < sum(map(len, LINES)) / 5


def test_a_server_that_takes_no_gzip_gets_plain_text():
    def judge(lines):
        return (204 if sorted(lines) == sorted(LINES) else 400), ""

    with answering(judge, unpack=bytes) as (url, requests):
        influx = Influx(forwarding(url).history.influxdb)
        influx.write(LINES)
        influx.write(LINES)
    assert len(requests) == 3


class AllOrNothing:
    """As InfluxDB 3: one wrong line fails the request, and the answer gives no count."""

    def __init__(self, is_wrong, fails=()):
        self.is_wrong, self._fails = is_wrong, iter(fails)
        self.stored, self.taken, self.refused = set(), 0, 0
        self._sorter = Sorter("Rig")

    def deliver(self, lines):
        self.taken = self.refused = 0
        return {line for line, _ in self._sorter.deliver(lines, self._write, self._write)}

    def _write(self, lines):
        if next(self._fails, False) or any(map(self.is_wrong, lines)):
            self.refused += 1
            raise LinesRefused("refused", 400, "invalid")
        self.taken += 1
        self.stored.update(line for line in lines if "probe" not in line)


def test_a_refused_table_costs_few_requests_and_is_taken_again_once_mended():
    server = AllOrNothing(lambda line: "_signals," in line)
    wrong = set(filter(server.is_wrong, LINES))
    assert server.deliver(LINES) == wrong
    assert server.taken + server.refused < 15
    assert server.deliver(LINES) == wrong
    assert (server.taken, server.refused) == (1, 6)
    assert server.stored == set(LINES) - wrong
    server.is_wrong = lambda line: False
    assert server.deliver(LINES) == server.deliver(LINES) == set()
    assert (server.taken, server.stored) == (1, set(LINES))


def test_a_refused_field_spares_the_lines_that_lack_it():
    scans = (scan(n, oil=None if n % 7 == 3 else 1.0, air=2.0) for n in range(100))
    lines = [line for each in scans for line in scan_lines("Rig", each)]
    server = AllOrNothing(lambda line: "oil=" in line)
    assert server.deliver(lines) == {line for line in lines if "oil=" in line}
    assert server.taken + server.refused < 15


@given(st.sets(st.sampled_from(LINES), max_size=20))
def test_scattered_wrong_lines_are_found(wrong):
    server = AllOrNothing(wrong.__contains__)
    assert server.deliver(LINES) == wrong
    assert server.stored == set(LINES) - wrong


@pytest.mark.parametrize(
    "fails", [[1], [1, 0, 1], [1, 1], itertools.chain([1, 0], itertools.repeat(1))]
)
def test_a_servers_own_error_is_blamed_on_no_line(fails):
    server = AllOrNothing(lambda line: False, fails)
    try:
        assert server.deliver(LINES[:1]) == set()
    except InfluxError:
        assert not server.stored  # and so it is sent again
    else:
        assert server.stored == {LINES[0]}


def write_to(pieces, timeout):
    """Returns the error, and the bytes that the server got rid of."""
    sent = 0

    def serve():
        nonlocal sent
        with suppress(OSError), server.accept()[0] as peer:
            peer.recv(10000)
            for piece in pieces:
                peer.sendall(piece)
                sent += len(piece)

    with socket.create_server(("127.0.0.1", 0)) as server:
        (thread := threading.Thread(target=serve, daemon=True)).start()
        site = forwarding(f"http://127.0.0.1:{server.getsockname()[1]}")
        with pytest.raises(InfluxError) as caught:
            Influx(site.history.influxdb).write(["a b=1 1"], timeout)
        thread.join(60)
    return caught.value, sent


@pytest.mark.parametrize("status", [200, 400])
@pytest.mark.parametrize(
    "header", ["Content-Length: 9999999999", "Transfer-Encoding: chunked", "Content-Encoding: gzip"]
)
def test_a_reply_without_end_is_not_read_to_its_end(status, header):
    head = f"HTTP/1.1 {status} X\r\n{header}\r\n\r\n".encode()
    error, sent = write_to([head, *[b"ffff\r\n" + b"x" * 0xFFFF + b"\r\n"] * 2000], 60)
    assert f"answers {status}" in str(error)
    assert sent < 30e6  # what the sockets hold


@pytest.mark.parametrize("start", [b"HTTP/1.1 204 X\r\nA: ", b"HTTP/1.1 400 X\r\n\r\n"])
def test_a_reply_that_trickles_runs_out_of_time(start):
    def trickle():
        yield start
        while not threading.Event().wait(0.02):
            yield b"x"

    assert isinstance(write_to(trickle(), 0.3)[0], NoAnswer)


def test_a_look_up_that_hangs_is_an_alarm_and_holds_up_no_exit(tmp_path, monkeypatch):
    released = threading.Event()

    def hang(*_, **__):
        released.wait()
        raise socket.gaierror

    monkeypatch.setattr(LinkPace, "timeout", lambda *_: 0.1)
    monkeypatch.setattr(forwarder, "_LAST_WAIT", 0.1)
    monkeypatch.setattr("drivers.history.historian._PATIENCE", 3600.0)
    monkeypatch.setattr(socket, "getaddrinfo", hang)
    try:
        with Historian(forwarding(f"http://localhost:{free_port()}"), tmp_path) as historian:
            record(historian, [scan(0)])
            assert "does not answer" in wait_for(lambda: historian.status().forward_error)
    finally:
        released.set()


def test_the_units_are_sent(tmp_path):
    sent = []
    recorded(tmp_path, [scan(0)])
    with (
        answering(lambda lines: (sent.extend(lines) or 204, "")) as (url, _),
        Historian(forwarding(url), tmp_path),
    ):
        units = wait_for(lambda: [line.rpartition(" ")[0] for line in sent if second_of(line)])
    assert sorted(units) == [
        'airlift_units,group=outputs,name=air_valve,site=Rig unit="1",label="Air valve"',
        'airlift_units,group=signals,name=air_flow,site=Rig unit="kg/s",label="Air flow"',
        'airlift_units,group=signals,name=slurry_flow,site=Rig unit="m^3/s",label="Slurry flow"',
    ]
