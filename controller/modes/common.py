"""The steps that every kind of lift has. Each says for itself when they are done."""

from collections.abc import Callable

from controller.modes.step import Step
from controller.records.phrases import phrase
from controller.records.scan import ScanState

METER_SETTLES = 90.0  # s in which a damped meter falls to nothing


def check_instruments(waiting_for: str, can_see: Callable[[ScanState], bool]) -> Step:
    return Step("check", phrase("Check the instruments"), waiting_for, can_see, timeout=120.0)


def prove_flow(
    waiting_for: str, is_proved: Callable[[ScanState], bool], timeout: float, hold: float
) -> Step:
    title = phrase("Prove the water flow")
    return Step("prove_flow", title, waiting_for, is_proved, timeout, hold, order=30)


def air_off(timeout: float) -> Step:
    return Step(
        "air_off",
        phrase("Take the air off"),
        phrase("The air to stop"),
        lambda scan: not (scan.applied["air_valve"] or scan.is_seen_on("air_valve")),
        timeout + METER_SETTLES,
        commands=("air_valve",),
    )
