"""The headings and times of an export."""

from collections.abc import Sequence
from datetime import UTC, datetime

from controller.records.signals import OUTPUTS, SETPOINTS, SIGNALS
from controller.records.snapshot import ESTIMATES
from controller.site.problems import suggest
from model.errors import AirliftError

GROUPS = ("signals", "outputs", "setpoints", "estimates", "sigmas", "quality", "status")
_UNITS = {
    "signals": {name: kind.unit for name, kind in SIGNALS.items()},
    "outputs": {name: kind.unit for name, kind in OUTPUTS.items()},
    "setpoints": {name: kind.unit for name, kind in SETPOINTS.items()},
    "estimates": ESTIMATES,
    "sigmas": ESTIMATES,
}


def chosen_series(recorded: list[str], wanted: Sequence[str]) -> list[str]:
    """`wanted` names columns or whole groups. If it is empty, all are chosen."""
    chosen = []
    for word in wanted or GROUPS:
        found = [name for name in recorded if word in (name, _column(name), name.split(".")[0])]
        if wanted and not found:
            advice = suggest(word, [*GROUPS, *map(_column, recorded)])
            raise AirliftError(f"The history has no column '{word}'. {advice}")
        chosen += found
    return chosen


def column_heading(series: str) -> str:
    group, _, name = series.partition(".")
    unit = _UNITS.get(group, {}).get(name)
    if unit is None:
        return _column(series)
    return f"{_column(series)} [{ {'': '1', 'Pa': 'Pa abs'}.get(unit, unit) }]"


def _column(series: str) -> str:
    """Signals and outputs go by their own names, as in a log that `airlift replay` reads."""
    group, _, name = series.partition(".")
    return name if group in ("signals", "outputs") else series


def to_stamp(clock: float) -> int:
    return round(max(-1e12, min(clock, 1e12)) * 1e6)


def to_clock(stamp: int) -> float:
    return stamp / 1e6


def to_iso(clock: float) -> str:
    return f"{datetime.fromtimestamp(clock, UTC):%Y-%m-%dT%H:%M:%S.%f}Z"


def read_clock(text: str | None) -> float | None:
    """A time as a user types it: UTC unless it has an offset."""
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise AirliftError(f"'{text}' is not a time: write it as 2026-03-01T06:00.") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
