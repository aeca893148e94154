"""Time and memory to read a day and a month of a 1 Hz log, in order and reversed.

python -m benchmarks.logs [DAYS]
"""

import os
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from airlift.examples import EXAMPLES
from airlift.log_input import open_log
from controller import load_site

DAY = 86400
COLUMNS = {
    "air_flow [kg/s]": 3.85,
    "air_pressure [bar gauge]": 160.0,
    "mixer_pressure [MPa abs]": 15.3,
    "slurry_flow [m3/h]": 318.0,
    "concentration_lower [%]": 5.2,
    "concentration_upper [%]": 4.1,
    "feeder_speed [rpm]": 29.0,
    "separator_pressure [kPa gauge]": 48.7,
    "separator_level [m]": 2.0,
    "discharge_flow [m3/h]": 318.0,
}


def write_log(path: Path, days: int, newest_first: bool) -> None:
    """Semicolons, decimal commas and dotted dates: the reader's slow way."""
    noise = np.random.default_rng(0).normal(list(COLUMNS.values()), 0.01, (1000, len(COLUMNS)))
    cells = [";".join(f"{value:.4f}" for value in row).replace(".", ",") for row in noise]
    seconds = range(days * DAY)
    with path.open("w") as file:
        file.write(f"time;{';'.join(COLUMNS)}\n")
        for second in reversed(seconds) if newest_first else seconds:
            moment = datetime(2026, 3, 1) + timedelta(seconds=second)
            file.write(f"{moment:%d.%m.%Y %H:%M:%S};{cells[second % len(cells)]}\n")


def read_all(path: Path, rows: int) -> None:
    with open_log(path, load_site(EXAMPLES["deep-sea"])) as log:
        assert sum(1 for _ in log) == rows


def measure(path: Path, rows: int) -> tuple[float, float]:
    """CPU seconds and peak megabytes, in a process of its own."""
    child = subprocess.Popen([sys.executable, "-m", __spec__.name, str(path), str(rows)])
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit("The log was not read whole.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(days: int) -> None:
    print("Days  Order         File, MB  CPU, s  Peak memory, MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for length, newest_first in ((1, False), (days, False), (days, True)):
            write_log(path, length, newest_first)
            seconds, megabytes = measure(path, length * DAY)
            order, size = "newest first" if newest_first else "oldest first", path.stat().st_size
            print(f"{length:4}  {order}  {size / 1e6:8.0f}  {seconds:6.0f}  {megabytes:15.0f}")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        read_all(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 30)
