"""The historian under `airlift run` at 10 Hz: a month's trend, a day's backlog, and kill -9."""

import signal
import tempfile
import time
from pathlib import Path

import typer

from benchmarks.load.browsers import TRENDED
from benchmarks.load.plant import PERIOD, producing, site_at_10_hz
from drivers.history import Scan, database_in, read_scans
from drivers.history.reading import newest_clock
from tests.support.history import recorded
from tests.support.influx import Influxd
from tests.support.processes import Served

DAY = 86400


def past(folder: Path, like: Scan, seconds: int, every: int) -> None:
    """Fill a history with copies of a real scan, up to a minute ago."""
    start = time.time() - seconds - 60
    moments = range(0, seconds, every)
    recorded(folder, (like._replace(clock=start + t, time=t, number=t, calls=()) for t in moments))


def crashes(folder: Path, kills: int) -> Scan:
    site_file, lost, gaps = site_at_10_hz(folder), [], []
    with producing(site_file):
        for n in range(kills):
            launched = time.time()
            with Served("run", site_file, "--data-dir", folder, echo=False) as served:
                time.sleep(3 + 0.06 * n)
                killed_at = time.time()
                served.stop(signal.SIGKILL)
            lost.append(killed_at - (newest_clock(database_in(folder)) or 0.0))
            gaps.append(next(read_scans(database_in(folder), launched)).clock - launched)
    print(f"kill -9, {kills} times: the newest record was at most {max(lost):.2f} s old")
    print(f"From launch to the first scan: {min(gaps):.1f} to {max(gaps):.1f} s")
    return list(read_scans(database_in(folder)))[-1]


def trends(folder: Path, like: Scan, span: int) -> None:
    """One scan a minute fills the two coarser roll-ups, and long trends read nothing else."""
    site_file = site_at_10_hz(folder)
    past(folder, like, span * DAY, every=60)
    with producing(site_file), Served("run", site_file, "--data-dir", folder, echo=False) as served:
        for days in sorted({span, min(span, 7), 1}):
            began = time.time()
            trend = served.get("/api/trend", name=TRENDED, start=began - days * DAY, points=900)
            known = sum(value is not None for value in trend["series"][TRENDED[0]]["mean"])
            print(f"A trend of {days} days: {time.time() - began:.2f} s for {known} points")


def backlog(folder: Path, like: Scan, hours: int) -> None:
    folder.mkdir()
    past(folder, like, hours * 3600, every=1)
    print(f"{hours} h of 1 s scans take {database_in(folder).stat().st_size / 1e6:.0f} MB")
    with Influxd(folder / "influx") as influxd:
        site_file = site_at_10_hz(folder, history={"influxdb": {"url": influxd.url, "version": 1}})
        with (
            producing(site_file),
            Served("run", site_file, "--data-dir", folder, echo=False) as served,
        ):
            began = time.monotonic()
            served.scans(10)  # until the backlog has been counted
            while (seen := served.state()["diagnostics"])["history"]["backlog"] > 5 / PERIOD:
                time.sleep(1)
            took = time.monotonic() - began
        (row,) = influxd.query("SELECT count(mode) FROM airlift_status")
    print(
        f"That backlog drained in {took:.0f} s ({row['count']} scans arrived):"
        f" {seen['scan']['missed']} scans missed, p99 {1e3 * seen['scan']['p99']:.1f} ms"
    )


def main(kills: int = 5, trend_days: int = 30, backlog_hours: int = 24) -> None:
    with tempfile.TemporaryDirectory() as name:
        like = crashes(Path(name) / "crashes", kills)
        trends(Path(name) / "trends", like, trend_days)
        backlog(Path(name) / "backlog", like, backlog_hours)


if __name__ == "__main__":
    typer.run(main)
