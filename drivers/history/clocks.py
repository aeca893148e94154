"""Time labels: seconds since the Unix epoch, stored as whole microseconds, shown as ISO 8601."""

from datetime import UTC, datetime

from model.errors import AirliftError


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
