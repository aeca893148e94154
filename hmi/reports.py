"""Totals and alarm statistics over a period of history."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any, NamedTuple

from controller.records.phrases import phrase
from controller.records.scan import Event
from hmi.backend import MOST_EVENTS, Backend
from hmi.maintenance import bypasses_in
from hmi.shifts import Period

TEN_MINUTES = 600.0  # ISA-18.2 counts alarms in this window
LEAST_SOLIDS, LEAST_VOLUME = 1.0, 1e-3  # kg and m³ that are worth a specific energy
LATEST_WEIGHING = 3 * 86400.0  # s after its period: the controller accepts none that late

SOLIDS = "estimates.solids_delivered"
FLOW = "estimates.slurry_flow"
METERS = ("discharge_flow", "slurry_flow")  # the second counts water that is sent round again
POWER = "estimates.air_power"
PRODUCING = "status.producing"
WEIGHING = "weighing"  # the subject of its entry in the journal


class Weighing(NamedTuple):
    start: float
    end: float
    mass: float
    estimated: float  # for the same hours
    user: str | None


def weighing_event(clock: float, arguments: Mapping[str, Any], user: str) -> Event:
    """What a report needs of a `weighed` command: its period, as in ISO 8601, and its mass."""
    end = clock - arguments.get("ago", 0.0)
    period = "/".join(
        datetime.fromtimestamp(at, UTC).isoformat() for at in (end - arguments["duration"], end)
    )
    text = phrase("The report's tonnes were corrected")
    return Event("system", WEIGHING, text, period, arguments["mass"], user)


async def shift_report(backend: Backend, period: Period) -> dict[str, Any]:
    site = backend.site
    meters = [f"signals.{name}" for name in METERS if name in site.signals]
    product = [f"signals.{site.process.product}"] if site.process and site.process.product else []
    quantities = [[PRODUCING], [SOLIDS], [POWER], [FLOW, *meters[:1]], product]
    running = [[f"status.running_{name}"] for name in site.machines]
    totals = await backend.totals([*quantities, *running], *period)
    seconds, counts = totals["seconds"], Counter(totals["events"])
    producing, estimated, energy, slurry, made, *run_times = (
        integral if known else None
        for integral, known in zip(totals["integrals"], seconds, strict=True)
    )
    weighings = await _weighings(backend, period) if estimated else []
    solids = estimated and estimated + await _correction(backend, period, weighings)
    machines = {
        name: {"run_time": run_time, "starts": counts[f"started:{name}"]}
        for name, run_time in zip(site.machines, run_times, strict=True)
    }
    notes = [
        {"time": time, **event._asdict()}
        for time, event in reversed(await backend.events(*period, ["note"], MOST_EVENTS))
        if time > period.start  # one at the change of shift belongs to the shift that ends
    ]
    return {
        **period._asdict(),
        "recorded": seconds[0],
        "gaps": [Period(*gap)._asdict() for gap in totals["gaps"]],
        "producing": producing,
        "availability": _ratio(producing, seconds[0]),
        "solids": solids,
        "solids_estimated": estimated,
        "weighings": [weighing._asdict() for weighing in weighings],
        "slurry": slurry,
        "energy": energy,
        "energy_per_solids": _ratio(energy, solids, LEAST_SOLIDS),
        "energy_per_slurry": _ratio(energy, slurry, LEAST_VOLUME),
        **({"product_mean": _ratio(made, seconds[4])} if product else {}),
        **({"machines": machines} if machines else {}),
        "trips": counts["trip"],
        "alarms": counts["alarm"],
        "bypasses": await bypasses_in(backend, period),
        "notes": notes,
        "notes_left_out": max(counts["note"] - len(notes), 0),
    }


async def alarm_statistics(backend: Backend, period: Period) -> dict[str, Any]:
    events = await backend.events(*period, ["alarm"], MOST_EVENTS)
    # In a flood the newest events fill the limit, and the rate is that of their stretch.
    start = events[-1][0] if len(events) == MOST_EVENTS else period.start
    (watched,) = (await backend.totals([[PRODUCING]], start, period.end))["seconds"]
    raised = [(time, event) for time, event in events if event.new == "raised"]
    times = sorted(time for time, _ in raised)
    windows = (bisect_left(times, time + TEN_MINUTES) - i for i, time in enumerate(times))
    offenders = Counter((event.subject, event.text) for _, event in raised)
    return {
        "start": start,
        "end": period.end,
        "raised": len(raised),
        "mean_rate": len(raised) * TEN_MINUTES / max(watched, TEN_MINUTES),
        "peak_rate": max(windows, default=0),
        "last_rate": len(times) - bisect_left(times, period.end - TEN_MINUTES),
        "worst": [
            {"id": alarm, "title": title, "count": count}
            for (alarm, title), count in offenders.most_common(10)
        ],
    }


async def _weighings(backend: Backend, period: Period) -> list[Weighing]:
    """Those that cover any of the period, in the order in which they were entered."""
    events = await backend.events(
        period.start, period.end + LATEST_WEIGHING, ["system"], MOST_EVENTS
    )
    found = []
    for event in (event for _, event in reversed(events) if event.subject == WEIGHING):
        start, end = (datetime.fromisoformat(at).timestamp() for at in str(event.old).split("/"))
        if start < period.end and end > period.start:
            estimated = await _estimated(backend, start, end)
            if estimated > LEAST_SOLIDS:
                found.append(Weighing(start, end, float(event.new or 0.0), estimated, event.user))
    return found


async def _correction(backend: Backend, period: Period, weighings: list[Weighing]) -> float:
    """A weighing scales the estimates of its hours. Where two overlap, the later entry counts."""
    inner = {at for each in weighings for at in each[:2] if period.start < at < period.end}
    correction = 0.0
    for start, end in pairwise(sorted({*period, *inner})):
        if covering := [each for each in weighings if each.start <= start and end <= each.end]:
            error = covering[-1].mass / covering[-1].estimated - 1
            correction += error * await _estimated(backend, start, end)
    return correction


async def _estimated(backend: Backend, start: float, end: float) -> float:
    return (await backend.totals([[SOLIDS]], start, end))["integrals"][0]


def _ratio(part: float | None, whole: float | None, least: float = 0.0) -> float | None:
    return part / whole if part is not None and whole is not None and whole > least else None
