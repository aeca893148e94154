"""A simulated run as a log: what the instruments read and what was commanded, and no true value."""

import csv
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from controller import Controller, Site
from controller.records.scan import Outputs
from controller.site.wiring import is_heartbeat
from drivers.history.columns import column_heading
from model.errors import AirliftError


class LoggingController(Controller):
    """Writes a row for each scan, with the columns of `airlift export`."""

    def __init__(self, site: Site, file: TextIO) -> None:
        super().__init__(site)
        self._log = csv.writer(file, lineterminator="\n")
        self._logged_signals = list(site.signals)
        self._logged_outputs = [name for name in site.outputs if not is_heartbeat(name)]
        series = [f"signals.{name}" for name in self._logged_signals]
        series += (f"outputs.{name}" for name in self._logged_outputs)
        self._log.writerow(["time [s]", *map(column_heading, series)])

    def scan(self, time: float, readings: Mapping[str, Any]) -> Outputs:
        outputs = super().scan(time, readings)
        values = [*map(readings.get, self._logged_signals), *map(outputs.get, self._logged_outputs)]
        self._log.writerow([f"{time:.10g}", *map(_cell, values)])
        return outputs


def _cell(value: float | None) -> str:
    """A blank would mean that nothing was sampled, and the last reading would stand."""
    return "NaN" if value is None or math.isnan(value) else f"{value:.6g}"


@contextmanager
def controller_for(site: Site, log: Path | None) -> Iterator[Controller]:
    """It writes to `log`, if there is one. A run that fails leaves no file."""
    if log is None:
        yield Controller(site)
        return
    if log.exists():
        raise AirliftError(f"{log} exists already. Name another file with --log.")
    with log.open("x", encoding="utf-8", newline="") as file:
        try:
            yield LoggingController(site, file)
        except AirliftError:
            file.close()
            log.unlink()
            raise
