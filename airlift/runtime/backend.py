"""The running controller, as the HMI sees it."""

from collections.abc import Mapping, Sequence
from typing import Any

from airlift.runtime.metrics import metrics_text
from airlift.runtime.reload import Reloader
from airlift.runtime.scan import Scanner
from airlift.runtime.workers import Worker
from controller import CommandRefused
from controller.alarms import Definition
from controller.records.phrases import phrase
from controller.records.scan import Event
from controller.records.snapshot import Forecast
from drivers.device import longest_silence
from drivers.history.reading import latest_events
from drivers.history.totals import read_totals
from drivers.history.trends import read_trend
from hmi.backend import Caller, Instructor, ReloadPreview, Series, Totals, Trend

QUERIES_BOUND = 32
FORECASTS_BOUND = 4


class LiveBackend:
    def __init__(
        self,
        scanner: Scanner,
        instructor: Instructor | None,
        caller: Caller | None = None,
        reloader: Reloader | None = None,
    ) -> None:
        self.site = scanner.site
        self.instructor = instructor
        self.caller = caller
        self._scanner = scanner
        self._reloader = reloader
        self._queries = Worker("history query", QUERIES_BOUND, scanner.lull, self.report_error)
        self._forecasts = Worker("forecast", FORECASTS_BOUND, scanner.lull, self.report_error)
        if reloader:
            reloader.listeners.append(lambda file: setattr(self, "site", file.site))

    def state(self) -> Mapping[str, Any]:
        scanner = self._scanner
        timing, history = scanner.timing, scanner.historian.status()
        mqtt, reloader = scanner.monitors.get("mqtt_failed"), self._reloader
        diagnostics = {
            "links": {
                name: {"up": link.up, "detail": link.reason, "errors": link.failures}
                for name, link in scanner.link.status().items()
            },
            "scan": {
                "period": self.site.control.scan_period,
                "last": timing.last,
                "p99": timing.p99,
                "missed": timing.missed,
            },
            "history": {
                "backlog": history.queued + history.backlog,
                "dropped": history.dropped + history.rejected,
                "error": history.store_error or history.forward_error,
            },
            "callout": self.caller.recipients() if self.caller else [],
            "checkpoint": {"error": scanner.checkpoint_fault},
            "mqtt": mqtt and {"error": mqtt()},
            "site_file": reloader and {"loaded": reloader.loaded},
        }
        return {
            **scanner.snapshot,
            "signals": {
                name: {**view, "raw": scanner.link.raw(name)}
                for name, view in scanner.snapshot["signals"].items()
            },
            "scan": timing.scans,
            "clock": scanner.clock,
            "shadow": scanner.shadow,
            "diagnostics": diagnostics,
        }

    def alarm_definitions(self) -> Sequence[Definition]:
        return self._scanner.controller.core.alarm_definitions()

    def healthy(self) -> bool:
        return self._scanner.timing.idle < longest_silence(self._scanner.pace.interval)

    def metrics(self) -> str:
        return metrics_text(self._scanner)

    async def command(self, user: str, command: str, arguments: Mapping[str, Any]) -> None:
        scanner = self._scanner
        if command == "reload":
            with scanner.journal.command(user, command, {}, scanner.snapshot):
                if arguments.keys() - {"digest"}:
                    raise CommandRefused(phrase("The command's arguments are wrong."))
                await self._reloading().reload(user, arguments.get("digest"))
        elif command == "reset" and scanner.has_failed:
            with scanner.journal.command(user, command, {}, scanner.snapshot):
                await self._reloading().restart_control()
        else:
            scanner.command(user, command, arguments)

    async def preview_reload(self) -> ReloadPreview:
        return await self._reloading().preview()

    def report_error(self, place: str, error: Exception) -> None:
        self._scanner.journal.error(place, error)

    def journal(self, event: Event) -> None:
        self._scanner.journal.add(event)

    async def forecast(self, solids_target: float) -> Forecast:
        return await self._forecasts.run(self._scanner.controller.core.what_if(solids_target))

    async def trend(self, names: Sequence[str], start: float, end: float, points: int) -> Trend:
        time, columns = await self._queries.run(
            lambda: self._scanner.historian.query(read_trend, names, start, end, points)
        )
        series = {n: Series(mean=m, low=low, high=high) for n, (m, low, high) in columns.items()}
        return Trend(time=time, series=series)

    async def totals(self, quantities: Sequence[Sequence[str]], start: float, end: float) -> Totals:
        integrals, seconds, gaps, events = await self._queries.run(
            lambda: self._scanner.historian.query(read_totals, quantities, start, end)
        )
        return Totals(integrals=integrals, seconds=seconds, gaps=gaps, events=events)

    async def events(
        self, start: float, end: float, kinds: Sequence[str], limit: int
    ) -> list[tuple[float, Event]]:
        return await self._queries.run(
            lambda: self._scanner.historian.query(latest_events, start, end, kinds, limit)
        )

    def close(self) -> None:
        self._queries.close()
        self._forecasts.close()

    def _reloading(self) -> Reloader:
        if self._reloader is None:
            raise CommandRefused(phrase("There is no such command."))
        return self._reloader
