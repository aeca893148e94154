"""Where a replay's scans come from: another logger's file, or our own history."""

import math
import statistics
from collections.abc import Generator, Iterator
from datetime import UTC, datetime
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple, Protocol

from airlift.runtime.playback import Playback
from controller import Controller, Site
from controller.records.snapshot import Snapshot
from drivers.history import read_scans
from drivers.history.reading import newest_clock
from drivers.logs import Log
from drivers.logs.times import is_dated
from model.errors import AirliftError


class ReplayedScan(NamedTuple):
    clock: float  # as the log labels it
    snapshot: Snapshot
    outputs: dict[str, float]  # those to show
    continues: bool  # False for the first frame, and after a gap


class FrameSource(Protocol):
    span: tuple[float, float]

    def frames(self) -> Iterator[ReplayedScan]: ...

    def remarks(self) -> list[str]:
        """What the user should know of this replay, once it has run."""


def spell_clock(clock: float) -> str:
    if is_dated(clock):
        return f"{datetime.fromtimestamp(clock, UTC):%Y-%m-%d %H:%M:%S}Z"
    return f"{clock:.10g} s"


def spell_duration(seconds: float) -> str:
    size, unit = next(
        (each for each in ((86400, "days"), (3600, "h"), (60, "min")) if seconds >= 2 * each[0]),
        (1, "s"),
    )
    return f"{seconds / size:.3g} {unit}"


Row = tuple[float, dict[str, float]]

_LEAST_GAP = 600.0  # seconds; a shorter silence is bridged
_GAP_IN_ROWS = 5
# Between slow rows, the controller is scanned on interpolated values.
_SCANS_BETWEEN_ROWS = 10
_LONGEST_STEP = 10  # scan periods
_MOST_SCANS_BETWEEN_ROWS = 720  # so that the work grows with the rows, and not with their dates


class ForeignLog:
    def __init__(self, site: Site, log: Log, start: float, end: float) -> None:
        if not log.timed:
            advice = "Name it: --column 'time=HEADING'. Steady points are for `airlift calibrate`."
            raise AirliftError(f"A replay needs the log's time column. {advice}")
        if not site.signals.keys() & log.names:
            raise AirliftError(f"The log has none of the signals of '{site.name}'.")
        self._site, self._log, self._window = site, log, (start, end)
        times = [time for time, _ in islice(self._rows(), 1000)]
        if len(times) < 2:
            raise AirliftError("A replay needs two rows or more. Check the log, --from and --to.")
        self.span = times[0], max(time for time, _ in self._rows())
        self._spacing = log.interval or statistics.median_low(b - a for a, b in pairwise(times))
        self._absent = [name for name in site.signals if name not in log.names]
        self._gaps, self._first_gap = 0, math.inf

    def frames(self) -> Iterator[ReplayedScan]:
        period = self._site.control.scan_period
        longest = max(_LEAST_GAP, _GAP_IN_ROWS * self._spacing)
        rows = self._rows()
        previous = next(rows)
        core = yield from self._begin(previous)
        for row in rows:
            elapsed = row[0] - previous[0]
            if elapsed < 0.9 * period:
                continue
            if elapsed > longest:
                self._gaps, self._first_gap = self._gaps + 1, min(self._first_gap, previous[0])
                core = yield from self._begin(row)
            else:
                step = min(max(elapsed / _SCANS_BETWEEN_ROWS, period), _LONGEST_STEP * period)
                steps = max(round(min(elapsed / step, _MOST_SCANS_BETWEEN_ROWS)), 1)
                for time, readings in _between(previous, row, steps):
                    self._scan(core, time, readings, self._outputs(previous))
                yield self._frame(core, row, continues=True)
            previous = row

    def remarks(self) -> list[str]:
        remarks = []
        if self._absent:
            remarks.append(f"Not in the log, and so unknown: {', '.join(self._absent)}.")
        if self._spacing > 1.5 * self._site.control.scan_period:
            remarks.append(
                f"Rows are {spell_duration(self._spacing)} apart, and were interpolated. "
                "Anything faster is not seen, and the uncertainties shown are too narrow."
            )
        if self._gaps:
            remarks.append(
                f"The estimator restarted after each gap in the log: {self._gaps}, "
                f"the first from {spell_clock(self._first_gap)}."
            )
        return remarks

    def _rows(self) -> Iterator[Row]:
        return (row for row in self._log if self._window[0] <= row[0] <= self._window[1])

    def _begin(self, row: Row) -> Generator[ReplayedScan, None, Controller]:
        core = Controller(self._site)
        self._scan(core, *row, self._outputs(row))
        yield self._frame(core, row, continues=False)
        return core

    def _scan(
        self, core: Controller, time: float, readings: dict[str, float], outputs: dict[str, float]
    ) -> None:
        core.track(outputs)
        core.scan(time - self.span[0], readings)

    def _outputs(self, row: Row) -> dict[str, float]:
        logged = {name: value for name, value in row[1].items() if name in self._site.outputs}
        return {name: value for name, value in logged.items() if not math.isnan(value)}

    def _frame(self, core: Controller, row: Row, continues: bool) -> ReplayedScan:
        snapshot = core.snapshot()
        core.command("acknowledge")  # as an operator would have
        unlogged = [f"instrument_failed:{name}" for name in self._absent]
        snapshot["alarms"] = [each for each in snapshot["alarms"] if each["id"] not in unlogged]
        return ReplayedScan(row[0], snapshot, self._outputs(row), continues)


def _between(first: Row, last: Row, steps: int) -> Iterator[Row]:
    """Even steps that end on `last`. A value is held if the next one is unknown."""
    for step in range(1, steps):
        share = step / steps
        values = {
            name: value if math.isnan(last[1][name]) else value + share * (last[1][name] - value)
            for name, value in first[1].items()
        }
        yield first[0] + share * (last[0] - first[0]), values
    yield last


def is_recording(path: Path) -> bool:
    if path.is_dir():
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


class Recording:
    def __init__(self, site: Site, path: Path, start: float, end: float) -> None:
        first, newest = next(read_scans(path, start, end), None), newest_clock(path)
        if first is None or newest is None:
            raise AirliftError(f"{path} holds no scans from that time.")
        self._site, self._path, self._start = site, path, start
        self.span = first.clock, min(end, newest)
        self._same = self._different = self._followed = 0
        self._first_difference = ""

    def frames(self) -> Iterator[ReplayedScan]:
        playback, expected = Playback(self._site), None
        for scan in read_scans(self._path, self._start, self.span[1]):
            outputs = playback.scan(scan)
            recorded = {name: scan.values.get(f"outputs.{name}") for name in outputs}
            if not playback.exact:
                self._followed += 1
                outputs = {name: value for name, value in recorded.items() if value is not None}
            elif outputs == recorded:
                self._same += 1
            else:
                self._different += 1
                name = next(name for name in outputs if outputs[name] != recorded[name])
                self._first_difference = self._first_difference or (
                    f"{name} at {spell_clock(scan.clock)}: {outputs[name]}, not {recorded[name]}"
                )
            yield ReplayedScan(
                scan.clock, playback.core.snapshot(), outputs, scan.number == expected
            )
            expected = scan.number + 1

    def remarks(self) -> list[str]:
        remarks = []
        if self._different:
            remarks.append(
                f"The outputs differ from the recorded ones in {self._different} of "
                f"{self._different + self._same} scans, first {self._first_difference}. "
                "Another site file, release or kind of processor would explain that."
            )
        elif self._same:
            remarks.append(f"The outputs are the same as the recorded ones in {self._same} scans.")
        if self._followed:
            remarks.append(
                f"{self._followed} scans lack the earlier part of their run, "
                "so the recorded outputs were followed there and not compared."
            )
        return remarks
