"""How long the scans take, and in how much memory. The computer must be otherwise idle."""

import statistics
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from pathlib import Path
from tempfile import TemporaryDirectory

from airlift.examples import EXAMPLES
from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from benchmarks import scan_load
from benchmarks.aims import judged
from benchmarks.load.plant import site_at_10_hz
from controller import Controller, Site, load_site
from controller.records.scan import InlineJobs, Result
from model.simulation.roughness import CALM, Roughness

LIVE = 60.0  # s of real time


class _TimedJobs(InlineJobs):
    seconds = 0.0

    def submit(self, job: Callable[[], Result], /) -> Future[Result]:
        started = time.perf_counter()
        future = super().submit(job)
        self.seconds += time.perf_counter() - started
        return future


class _Timed(Controller):
    """Planning is left out of each duration, because a live controller plans outside the scan."""

    def __init__(self, site: Site) -> None:
        self.planning = _TimedJobs()
        self.durations: list[float] = []
        super().__init__(site, self.planning)

    def scan(self, now: float, readings: Mapping[str, object], /) -> dict[str, float]:
        started = time.perf_counter() - self.planning.seconds
        outputs = super().scan(now, readings)  # type: ignore[arg-type]
        self.durations.append(time.perf_counter() - self.planning.seconds - started)
        return outputs


def scans(pool: Executor) -> Iterator[Sequence[str]]:
    yield "Measure", "Aim", "Result"
    slowest = pool.submit(_slowest_through_upsets).result()
    yield (
        "Slowest scan at 10 Hz, through two upsets",
        "50 ms",
        judged(f"{1e3 * slowest:.0f} ms", slowest <= 0.05),
    )
    with TemporaryDirectory() as folder:
        run = scan_load.measure(Path(folder), copies=1, seconds=LIVE)
    own, bare = scan_load.p99(run.durations), scan_load.p99(run.bare)
    ratio = f"{own / bare:.2f} ({1e3 * own:.1f} and {1e3 * bare:.1f} ms)"
    yield "Live at 10 Hz: p99 over the bare loop's", "1.5", judged(ratio, own <= 1.5 * bare)
    median, most = 1e3 * statistics.median(run.durations), 1e3 * max(run.durations)
    yield (
        "Live at 10 Hz: median and slowest scan",
        "50 ms",
        judged(f"{median:.1f} and {most:.0f} ms", most <= 50),
    )
    yield (
        "Live at 10 Hz: most memory in use",
        "250 MB",
        judged(f"{run.memory / 1e6:.0f} MB", run.memory <= 250e6),
    )
    calm, rough = (pool.submit(_speed, one).result() for one in (CALM, Roughness.draw()))
    yield (
        "Closed loop at 1 Hz, times real time",
        "2000",
        judged(f"{calm:.0f} calm, {rough:.0f} rough", min(calm, rough) >= 2000),
    )


def _slowest_through_upsets() -> float:
    with TemporaryDirectory() as folder:
        site = load_site(site_at_10_hz(Path(folder)))
    upsets = {"at": 2400, "upset": "overfull_feeder"}, {"at": 3000, "upset": "air_leak"}
    pilot = _Timed(site)
    run_scenario(site, scenario_of(3600.0, *upsets), pilot=pilot, roughness=Roughness.draw())
    return max(pilot.durations)


def _speed(roughness: Roughness, duration: float = 14400.0) -> float:
    site = load_site(EXAMPLES["deep-sea"])
    run_scenario(site, scenario_of(10.0), roughness=roughness)  # loads the compiled kernels
    started = time.process_time()
    run_scenario(site, scenario_of(duration), roughness=roughness)
    return duration / (time.process_time() - started)
