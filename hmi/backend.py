"""What the HMI needs from the running controller. Times are seconds since the Unix epoch."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypedDict

from controller.alarms import Definition
from controller.records.scan import Event
from controller.records.snapshot import Forecast
from controller.site import Site

MOST_EVENTS = 5000  # that are read at once


class Series(TypedDict):
    """One value for each of the trend's times; None is a gap."""

    mean: list[float | None]
    low: list[float | None]
    high: list[float | None]


class Trend(TypedDict):
    time: list[float]  # evenly spaced
    series: dict[str, Series]


class Totals(TypedDict):
    integrals: list[float]  # of each quantity
    seconds: list[float]  # for which each was known
    gaps: list[tuple[float, float]]  # in which nothing was recorded
    events: dict[str, int]  # by kind; of alarms, only those raised; of machines, as `started:NAME`


class ReloadPreview(TypedDict):
    changes: list[dict[str, str | None]]  # each with its `key`, and its `old` and `new` value
    warnings: list[str]  # of the new file, as `airlift check` gives them
    digest: str  # names this version of the file
    refusal: dict[str, str] | None  # the `error` and `reason` that a reload would give now


class Instructor(Protocol):
    """Injects upsets into a simulated plant."""

    def upsets(self) -> Mapping[str, str]:
        """Name and English description of each upset on offer."""

    async def inject(self, name: str) -> None: ...

    async def clear(self) -> None: ...


class RecipientView(TypedDict):
    """Never holds a URL, nor any part of one."""

    name: str
    priority: str | None  # the lowest that it is told of; None for the ping
    after: float  # seconds for which an alarm may stay unacknowledged, or between pings
    waiting: int  # messages not yet delivered
    delivered: float | None  # when the last one was
    error: str | None  # why the last attempt failed


class Caller(Protocol):
    """Sends alarms to people who are not at a screen."""

    def recipients(self) -> list[RecipientView]: ...

    def test(self, user: str) -> None:
        """Queue a test message for every recipient."""


class Backend(Protocol):
    site: Site
    instructor: Instructor | None
    caller: Caller | None

    def state(self) -> Mapping[str, Any]:
        """The last scan's snapshot, never changed once returned, with four more keys.

        `scan` counts scans, `clock` is the scan's time label, `shadow` says that nothing is
        written, and `diagnostics` holds `links` (name: up, detail, errors), `scan` (period, last,
        p99, missed), `history` (backlog, dropped, error), `checkpoint` and `mqtt` (error),
        `site_file` (loaded) and `callout` (each RecipientView).
        """

    def alarm_definitions(self) -> Sequence[Definition]: ...

    def healthy(self) -> bool:
        """Whether scans are being completed."""

    def metrics(self) -> str:
        """In the Prometheus text format."""

    async def command(self, user: str, command: str, arguments: Mapping[str, Any]) -> None:
        """Pass a command to the controller and journal it. A refusal raises AirliftError."""

    async def preview_reload(self) -> ReloadPreview:
        """What the command `reload` would do. A bad site file raises AirliftError."""

    def report_error(self, place: str, error: Exception) -> None:
        """Journal an error of the program's own, and raise the alarm for it."""

    def journal(self, event: Event) -> None:
        """Record something that happened in the HMI itself, such as a login."""

    async def forecast(self, solids_target: float) -> Forecast: ...

    async def trend(self, names: Sequence[str], start: float, end: float, points: int) -> Trend:
        """Names are `signals.X`, `outputs.X`, `setpoints.X`, `estimates.X` and `sigmas.X`."""

    async def totals(self, quantities: Sequence[Sequence[str]], start: float, end: float) -> Totals:
        """A quantity is a list of trend names, of which the first that a scan knows counts."""

    async def events(
        self, start: float, end: float, kinds: Sequence[str], limit: int
    ) -> list[tuple[float, Event]]:
        """Newest first. No kinds means all."""
