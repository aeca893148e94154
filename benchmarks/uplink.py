"""A day's backlog of the simulated reference plant, sent to a real InfluxDB over a slow line."""

import socket
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import typer

from controller import Controller, load_site
from controller.site.published import series_of
from drivers.history import Historian, Scan
from model.simulation import SimulatedPlant
from tests.support.history import forwarding, recorded
from tests.support.influx import Influxd
from tests.support.sites import DEEP_SEA

DAY = 86400
_START_UP, _KEPT = 2400, 1000  # scans; more are kept than gzip can look back over
_SEGMENT = 1400  # bytes


class Line:
    """A relay on loopback, with a rate towards the server and a delay."""

    def __init__(self, server_port: int, bits_a_second: float, round_trip: float) -> None:
        self.carried = 0  # bytes
        self._server_port, self._rate, self._delay = server_port, bits_a_second / 8, round_trip
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        while True:
            near = self._listener.accept()[0]
            far = socket.create_connection(("127.0.0.1", self._server_port))
            for ends in ((near, far, True), (far, near, False)):
                threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source: socket.socket, sink: socket.socket, is_up: bool) -> None:
        with suppress(OSError), sink:
            while data := source.recv(_SEGMENT):
                time.sleep(len(data) / self._rate if is_up else self._delay)
                self.carried += len(data) * is_up
                sink.sendall(data)


def production() -> list[Scan]:
    site = load_site(DEEP_SEA)
    plant, core, scans = SimulatedPlant(site.plant), Controller(site), []
    core.command("start")
    for n in range(_START_UP + _KEPT):
        plant.advance(outputs := core.scan(n, plant.readings()), 1.0)
        if n >= _START_UP:
            scans.append(Scan(0.0, n, n, "running", series_of(core.snapshot(), outputs), {}))
    return scans


def drain(folder: Path, scans: list[Scan], kbit: float, round_trip: float, seconds: int) -> None:
    began = time.time() - DAY - 60
    recorded(folder, (scans[n % _KEPT]._replace(clock=began + n) for n in range(DAY)))
    with Influxd(folder / "influx") as influxd:
        line, ages = Line(influxd.port, 1000 * kbit, round_trip), []
        with Historian(forwarding(line.url), folder) as historian:
            began = time.time()
            for n in range(seconds):
                historian.record(scans[n % _KEPT]._replace(clock=time.time()))
                time.sleep(max(began + n + 1 - time.time(), 0.0))
                for row in influxd.query("SELECT last(mode) FROM airlift_status"):
                    ages.append(time.time() - max(row["time"] / 1e6, began))
            took, carried = time.time() - began, line.carried
            (row,) = influxd.query(
                f"SELECT count(mode) FROM airlift_status WHERE time < {began:.0f}s"
            )
    rate, share = row["count"] / took, 8 * carried / took / (1000 * kbit)
    print(
        f"{kbit:g} kbit/s, {round_trip:g} s round trip: the line was {share:.0%} full,"
        f" {rate:.0f} old scans a second at {carried / row['count']:.0f} bytes each,"
        f" a day in {DAY / rate / 60:.0f} min; the newest scan was at most {max(ages):.1f} s old"
    )


def main(kbit: list[float] | None = None, round_trip: float = 0.6, seconds: int = 60) -> None:
    scans = production()
    for each in kbit or (64, 256):
        with tempfile.TemporaryDirectory() as name:
            drain(Path(name), scans, each, round_trip, seconds)


if __name__ == "__main__":
    typer.run(main)
