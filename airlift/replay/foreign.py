"""Another system's log, which the controller follows as it would in shadow mode."""

import math
import statistics
from collections.abc import Generator, Iterator
from itertools import islice, pairwise

from airlift.replay.source import ReplayedScan, spell_clock, spell_duration
from controller import Controller, Site
from drivers.logs import Log
from model.errors import AirliftError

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
