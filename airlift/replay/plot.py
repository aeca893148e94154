"""What a replay has seen, in bounded memory, and its plot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from numpy.typing import NDArray

from airlift.replay.sources import ReplayedScan, spell_clock, spell_duration
from drivers.logs.times import DAY, is_dated

BUCKETS = 1500


class Trace(NamedTuple):
    clock: NDArray[np.float64]
    mean: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


class Traces:
    def __init__(self, names: Sequence[str], span: tuple[float, float]) -> None:
        self._names, self._start = list(names), span[0]
        self._width = (span[1] - span[0]) / BUCKETS or 1.0
        shape = BUCKETS, len(names) + 1  # the clock comes last
        self._sum, self._count = np.zeros(shape), np.zeros(shape)
        self._low, self._high = np.full(shape, np.nan), np.full(shape, np.nan)
        self._after_gap = np.zeros(BUCKETS, bool)

    def add(self, clock: float, values: Mapping[str, float | None], continues: bool) -> None:
        at = min(max(int((clock - self._start) / self._width), 0), BUCKETS - 1)
        row = np.array([*map(values.get, self._names), clock], float)
        known = np.isfinite(row)
        self._sum[at, known] += row[known]
        self._count[at] += known
        np.fmin(self._low[at], row, out=self._low[at])
        np.fmax(self._high[at], row, out=self._high[at])
        self._after_gap[at] |= not continues

    def get(self, name: str) -> Trace | None:
        """None if it was never known. NaN breaks the line at gaps and at unknown values."""
        if name not in self._names or not self._count[:, (at := self._names.index(name))].any():
            return None
        used = self._count[:, -1] > 0
        means = self._sum / np.where(self._count > 0, self._count, np.nan)
        gaps = np.flatnonzero(self._after_gap[used])
        columns = means[:, -1], means[:, at], self._low[:, at], self._high[:, at]
        return Trace(*(np.insert(column[used], gaps, np.nan) for column in columns))


@dataclass
class AlarmRecord:
    title: str
    priority: str
    count: int = 0
    duration: float = 0.0
    spans: list[list[float]] = field(default_factory=list)  # those too close to tell apart, merged


class AlarmTally:
    def __init__(self, span: tuple[float, float]) -> None:
        self.alarms: dict[str, AlarmRecord] = {}  # in the order first raised
        self._resolution = (span[1] - span[0]) / BUCKETS
        self._raised_at: dict[str, float] = {}
        self._active: set[str] = set()
        self._clock = span[0]

    def add(self, frame: ReplayedScan) -> None:
        standing = self._active if frame.continues else set()
        for name in standing:
            self.alarms[name].duration += max(frame.clock - self._clock, 0.0)
            self.alarms[name].spans[-1][1] = frame.clock
        alarms = frame.snapshot["alarms"]
        for alarm in alarms:
            name, title = alarm["id"], alarm["title"]
            # One that came and went between two frames shows only by its time.
            is_new = self._raised_at.get(name) != alarm["since"]
            if name not in standing and (is_new or alarm["active"]):
                about = f"{title}: {alarm['signal']}" if ":" in name and alarm["signal"] else title
                record = self.alarms.setdefault(name, AlarmRecord(about, alarm["priority"]))
                record.count += 1
                if not record.spans or frame.clock - record.spans[-1][1] > self._resolution:
                    record.spans.append([frame.clock, frame.clock])
            self._raised_at[name] = alarm["since"]
        self._active = {alarm["id"] for alarm in alarms if alarm["active"]}
        self._clock = frame.clock

    def lines(self) -> list[str]:
        if not self.alarms:
            return ["There would have been no alarm."]
        first = [spell_clock(record.spans[0][0]) for record in self.alarms.values()]
        width = max(5, *map(len, first))
        lines = [f"{'First':{width}}  Times  In all     Priority  Alarm"]
        for clock, record in zip(first, self.alarms.values(), strict=True):
            lines.append(
                f"{clock:{width}}  {record.count:5}  {spell_duration(record.duration):9}  "
                f"{record.priority:8}  {record.title}"
            )
        return lines


class ReplayPanel(NamedTuple):
    title: str
    factor: float  # from SI
    series: str  # names, separated by spaces


PANELS = (
    ReplayPanel(
        "Solids, t/h",
        3.6,
        "estimates.solids_fed estimates.solids_before_slug estimates.solids_after_slug "
        "estimates.capacity",
    ),
    ReplayPanel("Held in the pipe, t", 1e-3, "estimates.solids_holdup estimates.slug_holdup"),
    ReplayPanel(
        "Flow, m³/h", 3600, "signals.slurry_flow signals.discharge_flow estimates.slurry_flow"
    ),
    ReplayPanel("Air, kg/s", 1, "signals.air_flow signals.blower_flow signals.working_air_flow"),
    ReplayPanel("Air power, kW", 1e-3, "estimates.air_power"),
    ReplayPanel("Pressure, kPa abs", 1e-3, "signals.air_pressure signals.mixer_pressure"),
    ReplayPanel("Concentration, %", 100, "signals.concentration_lower signals.concentration_upper"),
    ReplayPanel("Model factors", 1, "estimates.friction estimates.feeder_fill"),
    ReplayPanel("Outlet, kPa abs", 1e-3, "signals.separator_pressure signals.vacuum_pressure"),
    ReplayPanel("Level, m", 1, "signals.separator_level signals.sump_level signals.bleed_level"),
    ReplayPanel(
        "Outputs, %",
        100,
        "outputs.air_valve outputs.feeder_command outputs.vent_valve outputs.discharge_valve",
    ),
)
_DRAWN = [name for panel in PANELS for name in panel.series.split()]
SERIES = [*_DRAWN, *(n.replace("estimates.", "sigmas.") for n in _DRAWN if "estimates." in n)]

_PRIORITY_COLOURS = {"high": "#c62828", "medium": "#ef8f00", "low": "#5c6bc0"}


def draw(
    path: Path, title: str, span: tuple[float, float], traces: Traces, tally: AlarmTally
) -> None:
    panels = [panel for panel in PANELS if any(map(traces.get, panel.series.split()))]
    heights = [*(1.5 for _ in panels), 0.4 + 0.22 * len(tally.alarms)]
    figure = Figure(figsize=(13, 1 + sum(heights)), layout="constrained")
    *charts, lanes = figure.subplots(
        len(heights), sharex=True, height_ratios=heights, squeeze=False
    )[:, 0]
    figure.suptitle(f"{title}\nBands: two standard deviations of an estimate", parse_math=False)
    dated = is_dated(span[0])
    tick = DAY if dated else 1.0  # matplotlib's dates are days since 1970
    for axes, panel in zip(charts, panels, strict=True):
        _chart(axes, panel, traces, tick)
    _lanes(lanes, tally, tick)
    lanes.set_xlabel("Time, UTC" if dated else "Time, s")
    if span[1] > span[0]:
        lanes.set_xlim(span[0] / tick, span[1] / tick)
    if dated:
        lanes.xaxis.set_major_locator(locator := AutoDateLocator())  # type: ignore[no-untyped-call]
        lanes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    figure.savefig(path, dpi=110)


def _chart(axes: Axes, panel: ReplayPanel, traces: Traces, tick: float) -> None:
    for name in panel.series.split():
        if (trace := traces.get(name)) is None:
            continue
        group, _, label = name.partition(".")
        low, high = trace.low, trace.high
        if group == "estimates":
            label += " (estimate)"
            if sigma := traces.get(name.replace("estimates.", "sigmas.")):
                low, high = low - 2 * sigma.mean, high + 2 * sigma.mean
        time, factor = trace.clock / tick, panel.factor
        (line,) = axes.plot(time, factor * trace.mean, label=label, linewidth=1)
        axes.fill_between(
            time, factor * low, factor * high, color=line.get_color(), alpha=0.2, lw=0
        )
    axes.set_ylabel(panel.title, fontsize="small")
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(alpha=0.3)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")


def _lanes(axes: Axes, tally: AlarmTally, tick: float) -> None:
    for lane, record in enumerate(tally.alarms.values()):
        bars = [(start / tick, (end - start) / tick) for start, end in record.spans]
        axes.broken_barh(bars, (lane - 0.3, 0.6), color=_PRIORITY_COLOURS[record.priority])
    titles = [record.title for record in tally.alarms.values()] or ["No alarms"]
    axes.set_yticks(range(len(titles)), titles, fontsize="small", parse_math=False)
    axes.yaxis.tick_right()
    axes.set_ylim(len(titles) - 0.5, -0.5)
    axes.set_ylabel("Alarms", fontsize="small")
    axes.grid(axis="x", alpha=0.3)
