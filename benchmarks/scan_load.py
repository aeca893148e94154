"""`airlift run` at 10 Hz on Modbus TCP and OPC UA, with history and five browser clients.

A bare read-write loop runs at the same time against a second plant. Then the run is repeated,
shorter, with every instrument mapped 5 and 10 times.
"""

import multiprocessing
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import typer

from benchmarks.load.bare import bare_scans
from benchmarks.load.browsers import browsing
from benchmarks.load.plant import PERIOD, producing, site_at_10_hz
from drivers.history import database_in, read_scans
from tests.support.processes import Served


class Run(NamedTuple):
    durations: list[float]
    bare: list[float]
    missed: int
    modes: set[str]
    processor: float  # seconds a scan, of the whole process
    memory: float  # bytes resident at the peak


def measure(folder: Path, copies: int, seconds: float) -> Run:
    site_file = site_at_10_hz(folder / f"times {copies}", copies)
    data = site_file.parent
    with (
        producing(site_file),
        producing(site_at_10_hz(folder / "bare")) as other,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
    ):
        devices: Any = other.devices
        loop = partial(bare_scans, devices["topside"].port, devices["subsea"].url, PERIOD)
        pool.submit(loop, PERIOD).result()  # its imports are no part of the load
        with Served("run", site_file, "--data-dir", data, echo=False) as served:
            process, memory = psutil.Process(served.process.pid), 0
            with browsing(served.http.base_url):
                bare = pool.submit(loop, seconds)
                first, used = served.state()["scan"], sum(process.cpu_times()[:2])
                while not bare.done():
                    memory = max(memory, process.memory_info().rss)
                    time.sleep(1)
                last, used = served.state(), sum(process.cpu_times()[:2]) - used
            served.stop()
    scans = list(read_scans(database_in(data)))[: last["scan"]]
    durations = [scan.values["status.previous_scan_seconds"] or 0.0 for scan in scans[1:]]
    missed, modes = last["diagnostics"]["scan"]["missed"], {scan.mode for scan in scans}
    return Run(durations, bare.result(), missed, modes, used / (last["scan"] - first), memory)


def p99(durations: list[float]) -> float:
    return statistics.quantiles(durations, n=100)[-1]


def main(seconds: float = 600.0, seconds_with_copies: float = 60.0) -> None:
    with tempfile.TemporaryDirectory() as name:
        run = measure(Path(name), 1, seconds)
        print(f"Simulated plant, {', '.join(run.modes)}; {run.memory / 1e6:.0f} MB at the peak")
        print(f"{len(run.durations)} scans, {run.missed} missed")
        for label, durations in (("Airlift", run.durations), ("Bare loop", run.bare)):
            median, slowest = statistics.median(durations), max(durations)
            print(
                f"{label}: median {1e3 * median:.1f} ms, p99 {1e3 * p99(durations):.1f} ms,"
                f" slowest {1e3 * slowest:.1f} ms"
            )
        print(f"p99 is {p99(run.durations) / p99(run.bare):.1f} times the bare loop's")
        for copies in (1, 5, 10) if seconds_with_copies else ():
            # The trends cost more as the history grows, so runs of one length are compared.
            more = measure(Path(tempfile.mkdtemp(dir=name)), copies, seconds_with_copies)
            print(
                f"{10 * copies} signals: {1e3 * more.processor:.1f} ms of processor time a scan,"
                f" median scan {1e3 * statistics.median(more.durations):.1f} ms,"
                f" {more.memory / 1e6:.0f} MB, {more.missed} missed"
            )


if __name__ == "__main__":
    typer.run(main)
