"""The plant as it was."""

from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Depends, HTTPException, Query

from controller.records.phrases import phrase
from controller.records.scan import EventKind
from controller.site.services import ReportSpan, TimeZone
from hmi.backend import MOST_EVENTS, Backend
from hmi.maintenance import loop_check_record
from hmi.replies import Json
from hmi.reports import alarm_statistics, shift_report
from hmi.shifts import Period, periods_in

LONGEST_PERIOD = 400 * 86400.0
MOST_REPORTS = 100
Time = Annotated[float | None, Query(ge=0, le=1e11, allow_inf_nan=False)]


def routes(backend: Backend) -> APIRouter:
    router = APIRouter()

    async def read_period(start: Time = None, end: Time = None) -> Period:
        end = backend.state()["clock"] if end is None else end
        start = end - 3600 if start is None else start
        if not 1 <= end - start <= LONGEST_PERIOD:
            raise HTTPException(422, phrase("A period lasts from one second to 400 days."))
        return Period(start, end)

    @router.get("/api/trend")
    async def trend(
        period: Annotated[Period, Depends(read_period)],
        name: Annotated[list[str], Query(min_length=1, max_length=24)],
        points: Annotated[int, Query(ge=2, le=5000)] = 600,
    ) -> Json:
        return Json(await backend.trend(list(dict.fromkeys(name)), *period, points))

    @router.get("/api/events")
    async def events(
        period: Annotated[Period, Depends(read_period)],
        kind: Annotated[list[EventKind] | None, Query()] = None,
        limit: Annotated[int, Query(ge=1, le=MOST_EVENTS)] = 500,
    ) -> Json:
        found = await backend.events(*period, kind or (), limit)
        return Json([{"time": time, **event._asdict()} for time, event in found])

    @router.get("/api/report")
    async def report(period: Annotated[Period, Depends(read_period)]) -> Json:
        return Json(await shift_report(backend, period))

    @router.get("/api/reports")
    async def reports(
        period: Annotated[Period, Depends(read_period)],
        by: ReportSpan = "shift",
        timezone: TimeZone = "UTC",
    ) -> Json:
        shifts, now = backend.site.shifts, backend.state()["clock"]
        whole = periods_in(period, by, shifts.starts, ZoneInfo(shifts.timezone or timezone))
        if len(whole) > MOST_REPORTS:
            raise HTTPException(422, phrase("Choose a period of at most 100 shifts or days."))
        return Json(
            [
                await shift_report(backend, Period(start, min(end, now))) | {"ends": end}
                for start, end in whole
                if start + 1 <= now
            ]
        )

    @router.get("/api/alarm-statistics")
    async def statistics(period: Annotated[Period, Depends(read_period)]) -> Json:
        return Json(await alarm_statistics(backend, period))

    @router.get("/api/loop-check")
    async def loop_check(period: Annotated[Period, Depends(read_period)]) -> Json:
        return Json(await loop_check_record(backend, period))

    return router
