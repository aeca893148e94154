"""The text of messages, in the recipient's language and the plant's time."""

import json
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from airlift.callout.outbox import Call, Change, News, ToldAlarm
from controller import Site
from controller.alarms.definition import RANK
from controller.records.phrases import phrase
from controller.records.snapshot import Priority
from controller.site.services import CalloutSection, ReportSpan
from hmi.routes.pages import STATIC
from hmi.tags import heartbeat_labels

MOST_PARTS = 10  # of one call, to a service whose messages are short
_BREAKS = re.compile(r"\s*[\n-\r\x1c-\x1e\x85\u2028\u2029]\s*")
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")  # steer the display

_PRIORITIES: dict[Priority, str] = {
    "high": phrase("High"),
    "medium": phrase("Medium"),
    "low": phrase("Low"),
}
_CHANGES: dict[Change, str] = {
    "raised": phrase("Alarm"),
    "acknowledged": phrase("Acknowledged"),
    "cleared": phrase("Cleared"),
    "shelved": phrase("Shelved"),
    "out_of_service": phrase("Out of service"),
    "suppressed": phrase("Suppressed"),
}
_REPORTS: dict[ReportSpan, str] = {"shift": phrase("Shift report"), "day": phrase("Daily report")}
_OF_A_LIFT = ("solids", "slurry", "energy")
_FIGURES = {
    "solids": phrase("Solids delivered"),
    "slurry": phrase("Volume lifted"),
    "energy": phrase("Compression energy"),
    "availability": phrase("Availability"),
    "recorded": phrase("Time recorded"),
}
# For each figure: its unit, and that unit in SI.
_METRIC = {
    "solids": (phrase("t"), 1e3),
    "slurry": (phrase("m³"), 1.0),
    "energy": (phrase("kWh"), 3.6e6),
    "availability": ("%", 0.01),
    "recorded": (phrase("h"), 3600.0),
}
_US = _METRIC | {"solids": (phrase("US ton"), 907.18474), "slurry": (phrase("US gal"), 3.785412e-3)}


class Wording:
    """`labels` are the English names of signals and outputs.

    `part_size` is the length of the service's longest message.
    """

    def __init__(
        self, site: Site, table: CalloutSection, labels: Mapping[str, str], part_size: int
    ) -> None:
        self._site, self._part_size = site, part_size
        self._labels = {**{name: name for name in site.devices}, **heartbeat_labels(site), **labels}
        self._absent = () if site.is_fed else ("solids",) if site.lift else _OF_A_LIFT
        self._units = _US if table.units == "us" else _METRIC
        self._zone = ZoneInfo(site.shifts.timezone or "UTC")
        path, is_english = STATIC / "lang" / f"{table.language}.json", table.language == "en"
        self._catalogue: dict[str, str] = {} if is_english else json.loads(path.read_bytes())

    def alarms(self, news: Sequence[News]) -> Call:
        """One call for all of `news`, which is oldest first. The most urgent alarms lead."""
        latest = {item.alarm.id: item for item in news}
        ranked = sorted(
            latest.values(), key=lambda n: (n.change != "raised", RANK[n.alarm.priority])
        )
        first, more = ranked[0], len(ranked) - 1
        title = f"{self._t(_CHANGES[first.change])}: {self._name(first.alarm)}"
        title += f" (+{more})" * bool(more)
        place = {item.alarm.id: n for n, item in enumerate(ranked)}
        news = sorted(news, key=lambda item: place[item.alarm.id])
        lines = [self._line(item, with_advice=True) for item in news]
        if len("\n".join([self._site.name, title, *lines])) > self._part_size:
            lines = [self._line(item, with_advice=False) for item in news]
        return self._call(title, lines, first.change == "raised")

    def report(self, by: ReportSpan, totals: Mapping[str, Any]) -> Call:
        t, lines = self._t, [self._span(totals)]
        for key, label in _FIGURES.items():
            if key not in self._absent:
                lines.append(f"{t(label)}: {self._amount(totals[key], key)}")
            if key == "solids" and totals["weighings"]:
                before = self._amount(totals["solids_estimated"], key)
                lines.append(f"{t(phrase('Estimated before weighing'))}: {before}")
        lines.append(f"{t(phrase('Trips'))}: {totals['trips']}")
        lines.append(f"{t(phrase('Alarms raised'))}: {totals['alarms']}")
        lines += (f"{t(phrase('Controller down'))}: {self._span(gap)}" for gap in totals["gaps"])
        for bypass in totals["bypasses"]:
            label = t(self._labels.get(bypass["name"], bypass["name"]))
            why = f"{bypass['user']}: {bypass['reason']}"
            lines.append(f"{t(phrase('Bypassed'))}: {label}, {self._span(bypass)}, {why}")
        if notes := totals["notes"]:
            lines.append(f"{t(phrase('Notes'))}: {len(notes) + totals['notes_left_out']}")
        lines += (f"{self._time(note['time'])} {note['user']}: {note['text']}" for note in notes)
        return self._call(t(_REPORTS[by]), lines, left_out=totals["notes_left_out"])

    def test(self, user: str, clock: float) -> Call:
        title = self._t(phrase("Test call"))
        return self._call(title, [f"{self._time(clock)} {title}: {user}"])

    def _call(
        self, title: str, lines: Sequence[str], urgent: bool = False, left_out: int = 0
    ) -> Call:
        """Lines for which there is no room are counted."""
        kept: list[str] = []
        room = MOST_PARTS * self._part_size
        for line in map(_one_line, lines):
            room -= len(line) + 1
            if kept and room < 0:
                break
            kept.append(line)
        if left_out := left_out + len(lines) - len(kept):
            kept.append(f"… +{left_out}")
        title = _one_line(f"{self._site.name}: {title}")
        return Call(title=title, body="\n".join(kept), urgent=urgent)

    def _line(self, news: News, with_advice: bool) -> str:
        t, alarm = self._t, news.alarm
        line = f"{self._time(news.clock)} {t(_CHANGES[news.change])}: {self._name(alarm)}"
        if news.change != "raised":
            return line
        return f"{line} ({t(_PRIORITIES[alarm.priority])}). {t(alarm.action) * with_advice}"

    def _name(self, alarm: ToldAlarm) -> str:
        label = self._labels.get(alarm.id.partition(":")[2])
        return f"{self._t(alarm.title)}: {self._t(label)}" if label else self._t(alarm.title)

    def _amount(self, value: float | None, figure: str) -> str:
        unit, size = self._units[figure]
        return (
            self._t(phrase("Unknown")) if value is None else f"{value / size:.1f} {self._t(unit)}"
        )

    def _span(self, period: Mapping[str, float]) -> str:
        return f"{self._time(period['start'])} – {self._time(period['end'])}"

    def _time(self, clock: float) -> str:
        return f"{datetime.fromtimestamp(clock, self._zone):%Y-%m-%d %H:%M %Z}"

    def _t(self, english: str) -> str:
        return self._catalogue.get(english, english)


def _one_line(text: str) -> str:
    """What a user typed must not begin a line, where it would pass for the report's own."""
    return " ".join(_UNSEEN.sub(" ", _BREAKS.sub(" / ", text.strip())).split())
