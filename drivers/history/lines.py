"""Records in InfluxDB's line protocol. Each field has one type, and unknown values are left out."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from controller.records.scan import Event
from controller.site.published import Published
from drivers.history.columns import to_stamp
from drivers.history.records import Scan

_PRINTABLE = dict.fromkeys(range(32), " ")
# The servers disagree about a backslash in a name.
_NAME = str.maketrans({"\\": "/", ",": r"\,", "=": r"\=", " ": r"\ "})
# A field cannot share the name of the tag or of the time. No signal's name has a hyphen.
_RENAMED = {"site": "site-value", "time": "time-value"}
_TEXT = str.maketrans({"\\": r"\\", '"': r"\""})
_FIELD = re.compile(r'[ ,](\w[\w-]*)=(?:"(?:[^"\\]|\\.)*")?')


def scan_lines(site: str, scan: Scan) -> list[str]:
    """One line for each group of series, so that a refused field costs no other group."""
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for series, value in scan.values.items():
        if value is not None:
            group, _, name = series.partition(".")
            if group == "outputs" and scan.values.get("status.shadow"):
                group = "proposed"  # so that no dashboard takes them for the plant's
            groups[group].append(f"{_RENAMED.get(name) or _name(name)}={value!r}")
    groups["status"].append(f"mode={_text(scan.mode)}")
    return [_line(group, site, fields, scan.clock) for group, fields in groups.items()]


def event_lines(site: str, stamped: tuple[float, Event]) -> list[str]:
    clock, event = stamped
    texts = {"subject": event.subject, "text": event.text, "user": event.user}
    fields = [f"{name}={_text(text)}" for name, text in texts.items() if text is not None]
    for name, value in (("old", event.old), ("new", event.new)):
        if isinstance(value, str):
            fields.append(f"{name}_text={_text(value)}")
        elif value is not None:
            fields.append(f"{name}_value={float(value)!r}")
    return [_line(f"events,kind={_name(event.kind)}", site, fields, clock)]


def unit_lines(site: str, values: Iterable[Published], clock: float) -> list[str]:
    """The units have a measurement of their own, since a new tag would begin new series."""
    return [
        _line(
            f"units,group={row.group},name={_name(row.name)}",
            site,
            [f"unit={_text(row.unit or '1')}", f"label={_text(row.label)}"],
            clock,
        )
        for row in values
    ]


def probe_line(site: str, clock: float) -> str:
    """A point that no working server has a reason to refuse."""
    return _line("probe", site, ["sent=1.0"], clock)


def measurement_of(line: str) -> str:
    return line.partition(",")[0]


def fields_of(line: str) -> tuple[str, ...]:
    """The measurement, and the names of the line's tags and fields."""
    return measurement_of(line), *_FIELD.findall(line)


def stamp_of(line: str) -> int:
    return int(line.rpartition(" ")[2])


def _line(measurement: str, site: str, fields: list[str], clock: float) -> str:
    return f"airlift_{measurement},site={_name(site)} {','.join(fields)} {to_stamp(clock)}000"


@lru_cache(maxsize=4096)
def _name(name: str) -> str:
    return name.translate(_PRINTABLE).translate(_NAME)


def _text(text: str) -> str:
    return f'"{text.translate(_PRINTABLE).translate(_TEXT)}"'
