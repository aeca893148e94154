"""Totals and alarm statistics over a period of history."""

import asyncio
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from controller.records.events import Event
from controller.records.phrases import phrase
from hmi.backend import Backend, Trend
from hmi.shifts import Period

MOST_EVENTS = 5000
MOST_NOTES = 200
REPORT_POINTS = 3000
RATE_POINTS = 300
TEN_MINUTES = 600.0  # ISA-18.2 counts alarms in this window
LEAST_SOLIDS, LEAST_VOLUME = 1.0, 1e-3  # kg and m³ that are worth a specific energy

SOLIDS = "estimates.solids_delivered"
FLOW = "estimates.slurry_flow"
METERS = ("signals.discharge_flow", "signals.slurry_flow")  # best first
POWER = "estimates.air_power"
PRODUCING = "status.producing"
WEIGHING = "weighing"  # the subject of its entry in the journal


class Total(NamedTuple):
    integral: float | None  # None: nothing was recorded
    seconds: float  # for which something was


def weighing_event(clock: float, arguments: Mapping[str, Any], user: str) -> Event:
    """What a report needs of a `weighed` command: its period, as in ISO 8601, and its mass."""
    end = clock - arguments.get("ago", 0.0)
    period = "/".join(
        datetime.fromtimestamp(at, UTC).isoformat() for at in (end - arguments["duration"], end)
    )
    text = phrase("The report's tonnes were corrected")
    return Event("system", WEIGHING, text, period, arguments["mass"], user)


async def shift_report(backend: Backend, period: Period) -> dict[str, Any]:
    process = backend.site.process
    product = [f"signals.{process.product}"] if process and process.product else []
    trend, trips, notes, alarms = await asyncio.gather(
        backend.trend((SOLIDS, POWER, PRODUCING, FLOW, *METERS, *product), *period, REPORT_POINTS),
        backend.events(*period, ["trip"], MOST_EVENTS),
        backend.events(*period, ["note"], MOST_NOTES),
        alarm_statistics(backend, period),
    )
    solids, energy, producing = (_total(trend, period, name) for name in (SOLIDS, POWER, PRODUCING))
    meter = next((name for name in METERS if _total(trend, period, name).seconds), FLOW)
    slurry = _total(trend, period, FLOW, meter)
    return {
        **period._asdict(),
        "recorded": producing.seconds,
        "producing": producing.integral,
        "availability": _ratio(producing.integral, producing.seconds),
        "solids": solids.integral,
        "slurry": slurry.integral,
        "energy": energy.integral,
        "energy_per_solids": _ratio(energy.integral, solids.integral, LEAST_SOLIDS),
        "energy_per_slurry": _ratio(energy.integral, slurry.integral, LEAST_VOLUME),
        **({"product_mean": _ratio(*_total(trend, period, *product))} if product else {}),
        "trips": len(trips),
        "alarms": alarms["raised"],
        "notes": [{"time": time, **event._asdict()} for time, event in reversed(notes)],
    }


async def alarm_statistics(backend: Backend, period: Period) -> dict[str, Any]:
    events = await backend.events(*period, ["alarm"], MOST_EVENTS)
    # In a flood the newest events fill the limit, and the rate is that of their stretch.
    start = events[-1][0] if len(events) == MOST_EVENTS else period.start
    stretch = Period(start, period.end)
    watched = _total(await backend.trend([PRODUCING], *stretch, RATE_POINTS), stretch, PRODUCING)
    raised = [(time, event) for time, event in events if event.new == "raised"]
    times = sorted(time for time, _ in raised)
    windows = (bisect_left(times, time + TEN_MINUTES) - i for i, time in enumerate(times))
    offenders = Counter((event.subject, event.text) for _, event in raised)
    return {
        "start": start,
        "end": period.end,
        "raised": len(raised),
        "mean_rate": len(raised) * TEN_MINUTES / max(watched.seconds, TEN_MINUTES),
        "peak_rate": max(windows, default=0),
        "last_rate": len(times) - bisect_left(times, period.end - TEN_MINUTES),
        "worst": [
            {"id": alarm, "title": title, "count": count}
            for (alarm, title), count in offenders.most_common(10)
        ],
    }


def _total(trend: Trend, period: Period, *names: str) -> Total:
    """Each interval counts by the first of `names` that is known in it. Gaps are not guessed."""
    times = trend["time"]
    step = times[1] - times[0] if len(times) > 1 else period.end - period.start
    integral = seconds = 0.0
    for time, *means in zip(times, *(trend["series"][name]["mean"] for name in names), strict=True):
        mean = next((mean for mean in means if mean is not None), None)
        width = min(time + step, period.end) - max(time, period.start)
        if mean is not None and width > 0:
            integral += mean * width
            seconds += width
    return Total(integral if seconds else None, seconds)


def _ratio(part: float | None, whole: float | None, least: float = 0.0) -> float | None:
    return part / whole if part is not None and whole is not None and whole > least else None
