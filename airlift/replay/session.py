"""A replay from its first scan to its report and its table of estimates."""

import csv
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

from airlift.progress import progress_bar
from airlift.replay.plot import SERIES, AlarmTally, Traces, draw
from airlift.replay.sources import FrameSource, ReplayedScan, spell_clock, spell_duration
from controller.site.published import series_of
from drivers.history.columns import column_heading
from drivers.logs.times import is_dated


class CsvWriter:
    def __init__(self, file: TextIO) -> None:
        self._writer = csv.writer(file)
        self._series: list[str] = []

    def add(self, frame: ReplayedScan, values: Mapping[str, float | None]) -> None:
        dated = is_dated(frame.clock)
        if not self._series:
            self._series = [name for name in values if not name.startswith(("quality.", "status."))]
            headings = map(column_heading, self._series)
            self._writer.writerow(["time" if dated else "time [s]", *headings, "mode", "alarms"])
        time = datetime.fromtimestamp(frame.clock, UTC).isoformat() if dated else frame.clock
        alarms = " ".join(alarm["id"] for alarm in frame.snapshot["alarms"] if alarm["active"])
        self._writer.writerow(
            [time, *map(values.get, self._series), frame.snapshot["mode"], alarms]
        )


def run_replay(source: FrameSource, title: str, plot: Path, csv: Path | None) -> list[str]:
    """Writes the files, and returns the lines of the report."""
    start, end = span = source.span
    traces, tally = Traces(SERIES, span), AlarmTally(span)
    with ExitStack() as stack:
        table = csv and CsvWriter(stack.enter_context(csv.open("w", encoding="utf-8", newline="")))
        progress = stack.enter_context(progress_bar("Replaying"))
        for count, frame in enumerate(source.frames()):
            values = series_of(frame.snapshot, frame.outputs)
            traces.add(frame.clock, values, frame.continues)
            tally.add(frame)
            if table:
                table.add(frame, values)
            if count % 100 == 0:
                progress((frame.clock - start) / (end - start or 1.0))
    draw(plot, title, span, traces, tally)
    return [
        f"Replayed {spell_duration(end - start)}, from {spell_clock(start)}.",
        *source.remarks(),
        "",
        *tally.lines(),
        "",
        f"Wrote {plot} and {csv}." if csv else f"Wrote {plot}.",
    ]
