"""Stroking one output of a plant at rest, for a loop check. The protection stays in force."""

from collections.abc import Callable, Generator
from statistics import fmean, pstdev

import numpy as np

from controller.instruments.outputs import OutputRecords
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Event, Outputs, ScanState
from controller.records.signals import FEEDS
from controller.records.snapshot import StrokeResult, StrokeView
from controller.site import Site

LONGEST, LONGEST_FEED = 600.0, 30.0  # s. What a feeder puts in has no flow to carry it
SOFT_AIR = 0.3  # of the travel: the most for a test of the air, which has had no soft start
TIMED = 0.2, 0.8  # of the move: its ends are lost in the feedback's delay and noise
REVERSALS = (0.0025, 0.005, 0.01, 0.015, 0.02, 0.03, 0.04, 0.06, 0.08, 0.12)  # of the travel
NO_MOVE = 0.05  # of the move that was asked for

_Test = Generator[float, None, StrokeResult]


class LoopCheck:
    """Writes the scan state's `stroking`."""

    def __init__(
        self,
        site: Site,
        scan: ScanState,
        records: OutputRecords,
        barred: Callable[[], str | None],
        journal: Callable[[Event], None],
    ) -> None:
        self._site, self._scan, self._records = site, scan, records
        self._barred, self._journal = barred, journal
        self._value = self._left = 0.0
        self._test: _Test | None = None
        self._results: dict[str, StrokeResult] = {}

    def commands(self) -> dict[str, Callable[..., None]]:
        return {"stroke": self._stroke, "end_stroke": self._end, "sign_off": self._sign_off}

    def outputs(self) -> Outputs:
        """Call once a scan. A trip, a start or a panel in Local ends the stroke."""
        scan = self._scan
        if (name := scan.stroking) is None:
            return {}
        self._left -= scan.dt + scan.away
        if self._left < 0 or scan.mode != "stopped" or scan.tripped or scan.tracking:
            self._end()
        elif self._test is not None:
            try:
                self._value = next(self._test)
            except StopIteration as done:
                self._results[name] = done.value
                self._end()
                self._tell(name, done.value)
        return {name: self._value} if scan.stroking else {}

    def view(self) -> StrokeView:
        name, outputs = self._scan.stroking, self._scan.applied
        return StrokeView(
            output=name,
            remaining=self._left if name and not self._test else None,
            refusal=self._refusal(),
            testable=[name for name in outputs if self._is_testable(name)],
            results=dict(self._results),
        )

    def _stroke(self, name: str, value: object = None, duration: object = 60.0) -> None:
        """With no `value`, it measures the stroke time and the dead band."""
        if not isinstance(name, str) or name not in self._scan.applied:
            raise CommandRefused(phrase("There is no such output."), f"{name!r}.")
        if refusal := self._refusal():
            raise CommandRefused(refusal)
        if value is None:
            if not self._is_testable(name):
                raise CommandRefused(phrase("This output has no feedback to measure it by."))
            self._test, self._left = self._measure(name), 10 * LONGEST
        else:
            longest = LONGEST_FEED if name in FEEDS else LONGEST
            position, seconds = _within(value, 1.0, "value"), _within(duration, longest, "duration")
            self._value, self._left, self._test = position, seconds, None
        self._scan.stroking = name

    def _end(self) -> None:
        self._scan.stroking = self._test = None

    def _sign_off(self, name: str) -> None:
        """It changes nothing here. The journal keeps who did it, and when."""
        if name not in (*self._site.signals, *self._scan.applied):
            raise CommandRefused(phrase("There is no such signal."), f"{name!r}.")

    def _refusal(self) -> str | None:
        scan = self._scan
        if scan.mode != "stopped" or scan.tripped or scan.tracking:
            return self._barred() or phrase(
                "Outputs can be stroked only while the plant is stopped."
            )
        if scan.loaded and not scan.stroking:
            return phrase("The pipe may hold solids. Flush it first.")
        return self._barred()

    def _is_testable(self, name: str) -> bool:
        is_switched = self._site.outputs[name].data_type == "bool"
        return self._records.travel_shown(name) is not None and not (name in FEEDS or is_switched)

    def _measure(self, name: str) -> _Test:
        top = SOFT_AIR if name == "air_valve" else 1.0
        wait = 3 * self._site.control.response
        low = _settled((yield from self._hold(name, 0.0, wait)))
        rising = yield from self._hold(name, top, wait)
        move = _settled(rising) - low
        if not move > NO_MOVE * top:
            return StrokeResult(stroke_time=None, dead_band=None)
        times, shares = zip(*((at, (shown - low) / move) for at, shown in rising), strict=True)
        began, arrived = np.interp(TIMED, np.maximum.accumulate([0.0, *shares]), [0.0, *times])
        seconds = float(arrived - began) / ((TIMED[1] - TIMED[0]) * top)
        result = StrokeResult(stroke_time=seconds, dead_band=None)
        # It comes down to the middle, so the next move up must take up all of its play.
        middle = yield from self._hold(name, top / 2, wait)
        noise = pstdev([shown for _, shown in middle[len(middle) // 2 :]] or [0.0])
        for step in REVERSALS:
            found = _settled((yield from self._hold(name, top / 2 + step, wait / 3)))
            if found - _settled(middle) > max(2 * noise, 0.2 * step * move / top):
                return StrokeResult(stroke_time=seconds, dead_band=step)
        return result

    def _hold(
        self, name: str, position: float, seconds: float
    ) -> Generator[float, None, list[tuple[float, float]]]:
        """Returns the feedback meanwhile, with its times."""
        elapsed, samples = 0.0, []
        while elapsed < seconds:
            yield position
            elapsed += self._scan.dt
            if (shown := self._records.travel_shown(name)) is not None:
                samples.append((elapsed, shown))
        return samples

    def _tell(self, name: str, result: StrokeResult) -> None:
        if (seconds := result["stroke_time"]) is None:
            self._journal(Event("system", name, phrase("Loop check: no movement was seen")))
            return
        self._journal(Event("system", name, phrase("Loop check: stroke time, s"), new=seconds))
        if (band := result["dead_band"]) is not None:
            text = phrase("Loop check: dead band at most, %")
            self._journal(Event("system", name, text, new=100 * band))


def _settled(samples: list[tuple[float, float]]) -> float:
    """NaN if the feedback was lost."""
    return fmean([shown for _, shown in samples[-max(len(samples) // 3, 1) :]] or [float("nan")])


def _within(value: object, most: float, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= most:
        reason = phrase("The value is outside its limits.")
        raise CommandRefused(reason, f"{name} must be between 0 and {most:g}.")
    return float(value)
