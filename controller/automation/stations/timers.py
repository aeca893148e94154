"""A timer: a run of one or more steps, by interval, time of day or volume."""

from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field

from controller.automation.stations.machines import Seconds
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Event, ScanState
from controller.records.snapshot import TimerView
from controller.site import Site
from controller.site.stations.amounts import in_si
from controller.site.stations.tables import timer_settings

LATEST = 3600.0  # s after its time of day for which a run that was missed is still made
SET_BACK = 3 * 3600.0  # s: a clock that goes back by more was wrong, and its runs are made again
_ROUNDING = 1e-6  # s
_CALENDAR = 1e11  # s of Unix time within which a date can be worked out


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    since: Seconds | None = None  # the last run began; None until the plant first runs
    step: Annotated[int, Field(ge=0)] | None = None
    in_step: Seconds = 0.0
    volume: Seconds = 0.0
    served_until: float | None = None  # Unix time: earlier times of day are dealt with


class Timer:
    def __init__(self, site: Site, name: str) -> None:
        self.name, self.table = name, site.timers[name]
        self.settings = list(timer_settings(name, self.table))
        self.outputs = self.table.outputs
        self._steps = [step.outputs for step in self.table.run]
        self._names = {
            kind: [setting.name for setting in self.settings if setting.kind == kind]
            for kind in ("every", "at", "volume", "on_for")
        }
        self._zone: tzinfo = ZoneInfo(site.shifts.timezone) if site.shifts.timezone else UTC
        self._to_si = in_si(site, self.table.flow, "m^3/s").to_si if self.table.flow else float
        self._record, self._is_asked = _Record(), False
        self._next: tuple[float, list[float], float] | None = None  # after, for which times, when

    @property
    def is_running(self) -> bool:
        return self._record.step is not None

    @property
    def wanted(self) -> tuple[str, ...]:
        """The outputs that are on now."""
        return () if self._record.step is None else self._steps[self._record.step]

    def run_now(self, is_in_service: bool) -> None:
        if not is_in_service:
            raise CommandRefused(phrase("A timer can be run only while the plant runs."))
        if self.is_running:
            raise CommandRefused(phrase("This timer is running already."))
        self._is_asked = True

    def update(self, scan: ScanState, is_in_service: bool) -> None:
        """Time counts while the plant or the controller is down. Missed runs are made up once."""
        record, passed = self._record, scan.dt + scan.away
        if record.since is not None:
            record.since += passed
        elif is_in_service:
            record.since = 0.0
        if self.table.volume:
            flow = self.table.flow
            value = scan.values.get(flow) if flow else scan.estimates.get("slurry_flow")
            record.volume += 0.0 if value is None else max(self._to_si(value), 0.0) * scan.dt
        self._advance(scan, passed)
        is_time = self._is_time_of_day(scan)
        if not is_in_service:
            record.step, self._is_asked = None, False
        elif not self.is_running and (why := self._due(scan, is_time)):
            self._begin(scan, why)

    def _advance(self, scan: ScanState, passed: float) -> None:
        record, lengths = self._record, self._amounts(scan, "on_for")
        record.in_step += passed if self.is_running else 0.0
        while record.step is not None and record.in_step >= lengths[record.step] - _ROUNDING:
            record.in_step = max(record.in_step - lengths[record.step], 0.0)
            record.step = record.step + 1 if record.step + 1 < len(lengths) else None

    def _due(self, scan: ScanState, is_time: bool) -> str | None:
        record = self._record
        if self._is_asked:
            return phrase("The operator asked for a run")
        if is_time:
            return phrase("Its time of day has come")
        if any((record.since or 0.0) >= s - _ROUNDING for s in self._amounts(scan, "every")):
            return phrase("Its interval has passed")
        if any(record.volume >= volume for volume in self._amounts(scan, "volume")):
            return phrase("Its volume has passed")
        return None

    def _begin(self, scan: ScanState, why: str) -> None:
        record = self._record
        late = next(((record.since or 0.0) - s for s in self._amounts(scan, "every")), 0.0)
        record.since = late if 0 < late < scan.dt else 0.0  # so that the interval does not creep
        record.step, record.in_step, record.volume, self._is_asked = 0, 0.0, 0.0, False
        if record.served_until is not None:
            record.served_until = max(record.served_until, scan.epoch + scan.time)
        scan.events.append(Event("machine", self.name, why, new="ran"))

    def _is_time_of_day(self, scan: ScanState) -> bool:
        """Whether one has come that is not yet dealt with."""
        record, now = self._record, scan.epoch + scan.time
        if not self.table.at or abs(now) > _CALENDAR:
            return False
        if record.served_until is None or not -_CALENDAR < record.served_until < now + SET_BACK:
            record.served_until = now
        if self._after(record.served_until, scan) < now - LATEST:
            text = phrase("The plant did not run at its time of day")
            scan.events.append(Event("machine", self.name, text, new="missed"))
            record.served_until = now - LATEST
        if self._after(record.served_until, scan) <= now:
            return True
        record.served_until = max(record.served_until, now)
        return False

    def _after(self, moment: float, scan: ScanState) -> float:
        """The first of its times of day after a Unix time."""
        times = self._amounts(scan, "at")
        if not (self._next and self._next[1] == times and self._next[0] <= moment < self._next[2]):
            midnight = datetime.combine(
                datetime.fromtimestamp(moment, self._zone), time(), self._zone
            )
            coming = (
                (midnight + timedelta(days, seconds)).timestamp()
                for days in range(3)
                for seconds in times
            )
            self._next = moment, times, min(each for each in coming if each > moment)
        return self._next[2]

    def _amounts(self, scan: ScanState, kind: str) -> list[float]:
        return [scan.setpoints[name] for name in self._names[kind]]

    def view(self, scan: ScanState, is_in_service: bool) -> TimerView:
        record = self._record
        if record.step is not None:
            left = [sum(self._amounts(scan, "on_for")[record.step :]) - record.in_step]
        else:
            left = [every - (record.since or 0.0) for every in self._amounts(scan, "every")]
            if record.served_until is not None and self.table.at:
                left.append(self._after(record.served_until, scan) - scan.epoch - scan.time)
        return TimerView(
            step=record.step,
            left=max(min(left), 0.0) if left else None,
            volume=record.volume if self.table.volume else None,
            setpoints=[setting.name for setting in self.settings],
            can_run=is_in_service and not self.is_running,
        )

    def save(self) -> dict[str, Any]:
        return self._record.model_dump()

    def restore(self, saved: object) -> None:
        """None is no record. Raises ValueError if it is damaged."""
        self._record = record = _Record.model_validate({} if saved is None else saved)
        if record.step is not None and record.step >= len(self._steps):
            record.step = None
        if not abs(record.served_until or 0.0) < _CALENDAR:
            record.served_until = None
