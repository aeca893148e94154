"""The controller's resident memory through a simulated week, with history and five clients."""

import tempfile
import time
from pathlib import Path

import psutil
import typer

from benchmarks.load.browsers import browsing
from tests.support.processes import Served
from tests.support.sites import DEEP_SEA

DAY = 86400.0
SAMPLES = 14


def main(days: float = 7.0, scan_period: float = 1.0) -> None:
    with tempfile.TemporaryDirectory() as name:
        site_file = Path(name) / "site.toml"
        text = DEEP_SEA.read_text()
        site_file.write_text(
            text.replace('scan_period = "1 s"', f'scan_period = "{scan_period} s"')
        )
        with Served("demo", site_file, "--no-browser", "--speed", 1e6, echo=False) as demo:
            process = psutil.Process(demo.process.pid)
            with browsing(demo.http.base_url):
                for sample in range(1, SAMPLES + 1):
                    while (state := demo.state())["time"] < days * DAY * sample / SAMPLES:
                        time.sleep(1)
                    print(
                        f"Day {state['time'] / DAY:.2f}, scan {state['scan']}, {state['mode']}:"
                        f" {process.memory_info().rss / 1e6:.1f} MB, {process.num_fds()} files",
                        flush=True,
                    )
            demo.stop()


if __name__ == "__main__":
    typer.run(main)
