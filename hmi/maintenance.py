"""What the journal holds of maintenance: the bypasses of a period, and the loop check's record."""

from collections.abc import Collection
from typing import Any, Literal, TypedDict

from controller.alarms.manager import LONGEST_SHELVING
from controller.records.scan import Event
from controller.site import Site
from controller.site.changes import Change, needing_restart
from hmi.backend import MOST_EVENTS, Backend
from hmi.shifts import Period

_EXPIRED = "The bypass has expired"
_FILE_CHANGED = "The site file was changed"
_STROKE_TIME = "Loop check: stroke time, s"
_DEAD_BAND = "Loop check: dead band at most, %"
_NO_MOVEMENT = "Loop check: no movement was seen"


class Bypass(TypedDict):
    name: str
    start: float
    end: float  # of one that still stands, when it will expire
    reason: str
    user: str | None


class SignOff(TypedDict):
    time: float
    user: str | None
    state: Literal["valid", "rewired"]


async def bypasses_in(backend: Backend, period: Period) -> list[Bypass]:
    """Those that cover any of the period, oldest first. A renewal ends one and begins the next."""
    around = Period(period.start - LONGEST_SHELVING, period.end + LONGEST_SHELVING)
    found: list[Bypass] = []
    latest: dict[str, Bypass] = {}
    for time, event in await _entries(backend, around, ("bypass", "end_bypass", _EXPIRED)):
        name = str(event.new) if event.text == _EXPIRED else event.subject
        if earlier := latest.pop(name, None):
            earlier["end"] = min(earlier["end"], time)
        if event.text == "bypass":
            end, reason = time + float(event.old or 0.0), str(event.new)
            latest[name] = Bypass(name=name, start=time, end=end, reason=reason, user=event.user)
            found.append(latest[name])
    return [each for each in found if each["start"] < period.end and each["end"] > period.start]


async def loop_check_record(backend: Backend, period: Period) -> dict[str, Any]:
    """The latest sign-off and measurement of each point. A change of its wiring voids both."""
    signed: dict[str, SignOff] = {}
    measured: dict[str, dict[str, Any]] = {}
    texts = ("sign_off", _FILE_CHANGED, _STROKE_TIME, _DEAD_BAND, _NO_MOVEMENT)
    for time, (_, subject, text, _, new, user) in await _entries(backend, period, texts):
        if text == "sign_off":
            signed[subject] = SignOff(time=time, user=user, state="valid")
        elif text in (_STROKE_TIME, _NO_MOVEMENT):
            measured[subject] = {"time": time, "stroke_time": new, "dead_band": None}
        elif text == _DEAD_BAND and subject in measured:
            measured[subject]["dead_band"] = float(new or 0.0) / 100
        elif text == _FILE_CHANGED and _rewires(backend.site, subject.removeprefix("site:")):
            name = subject.split(".")[1]
            measured.pop(name, None)
            if name in signed:
                signed[name]["state"] = "rewired"
    return {"signed": signed, "measured": measured}


def _rewires(site: Site, key: str) -> bool:
    """Of a point's keys, those that the field link reads are the ones that need a restart."""
    is_of_a_point = key.startswith(("signals.", "outputs."))
    return is_of_a_point and bool(needing_restart(site, site, [Change(key, None, None)]))


async def _entries(
    backend: Backend, period: Period, texts: Collection[str]
) -> list[tuple[float, Event]]:
    """Oldest first."""
    events = await backend.events(*period, ["command", "system"], MOST_EVENTS)
    return [(time, event) for time, event in reversed(events) if event.text in texts]
