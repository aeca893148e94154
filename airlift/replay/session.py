"""A replay from its first frame to its report, in memory that does not grow with the log."""

from contextlib import ExitStack
from pathlib import Path

from airlift.progress import progress_bar
from airlift.replay.plot import SERIES, draw
from airlift.replay.source import FrameSource, spell_clock, spell_duration
from airlift.replay.table import CsvWriter
from airlift.replay.tally import AlarmTally
from airlift.replay.traces import Traces
from controller.site.published import series_of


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
