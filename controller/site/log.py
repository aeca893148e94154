"""The table that says how to read the site's own logs."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from controller.site import units as q
from controller.site.problems import Refusal, Section, shorten
from controller.site.units import DecimalMark

_OFFSET = re.compile(r"(?i)(?:UTC|GMT)? ?([-+−]) ?(0?\d|1[0-4])(?::?([0-5]\d))?")


def zone_named(name: str) -> tzinfo | None:
    """A zone such as Europe/Kyiv, or a fixed offset such as UTC+2 or -05:00."""
    if offset := _OFFSET.fullmatch(name):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(ahead if offset[1] == "+" else -ahead)
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        return None


class LogSection(Section):
    columns: dict[str, str] = Field(
        default_factory=dict,
        description="For a signal or an output: its heading or tag, and optionally [its unit]. "
        "Also the headings of time, date, tag, value, unit and quality.",
    )
    sheet: str | None = Field(None, description="The sheet of a workbook that holds the log.")
    encoding: str | None = Field(None, description="Left out, it is detected.")
    decimal: DecimalMark | None = Field(None, description="Left out, it is detected.")
    dates: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="The order of day, month and year, where the dates do not show it."
    )
    timezone: str | None = Field(
        None, description="Of times that name none, such as Europe/Kyiv or UTC+2. Left out: UTC."
    )
    overlap: Literal["first", "second", "skip"] | None = Field(
        None, description="For rows in the hour that comes twice, if their order does not tell."
    )
    epoch: str | None = Field(
        None, description='From when a column of numbers counts, such as "1904-01-01T00:00Z".'
    )
    pattern: str | None = Field(
        None, max_length=100, description='How times are written, such as "%Y %j %H%M".'
    )
    repeats: Literal["refuse", "first", "last", "mean"] = Field(
        "refuse", description="What to do with rows that give different values for one time."
    )
    good: str | None = Field(
        None, description='The codes of a quality column that mean good, such as "0,1".'
    )
    hold: q.Duration | None = Field(
        None, description="For a log that records only changes: how long a value stands."
    )

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        if name is not None and zone_named(name) is None:
            cause = f"'{shorten(name)}' is not a known time zone"
            raise Refusal(cause, advice="Use a name such as Europe/Kyiv, or UTC+2.")
        return name

    @field_validator("epoch")
    @classmethod
    def _is_a_time(cls, epoch: str | None) -> str | None:
        try:
            return epoch if epoch is None else datetime.fromisoformat(epoch).isoformat()
        except ValueError:
            cause = f"'{shorten(epoch or '')}' is not a time"
            raise Refusal(cause, advice="Write it as 2026-03-14T10:00.") from None

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            cause = f"'{shorten(name)}' is not a known encoding"
            raise Refusal(cause, advice="Use utf-8, cp1251, cp1252 or the like.") from None
        return name
