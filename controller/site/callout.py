"""The tables that say who is told of alarms, and who watches the controller itself."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from controller.records.alarm_views import Priority
from controller.site import quantities as q
from controller.site.access import SitePath
from controller.site.section import Section

ReportSpan = Literal["shift", "day"]


class Destination(Section):
    """A URL, which usually holds a secret."""

    url: str | None = Field(None, min_length=1, repr=False, description="The URL itself.")
    url_env: str | None = Field(None, min_length=1, description="The variable with the URL.")
    url_file: SitePath | None = Field(None, description="The file with the URL.")

    @model_validator(mode="after")
    def _has_one_url(self) -> Self:
        if sum(way is not None for way in (self.url, self.url_env, self.url_file)) != 1:
            raise ValueError("give exactly one of url, url_env and url_file")
        if re.search(r"\w\w:/", f"{self.url_env} {self.url_file}"):  # which errors would quote
            raise ValueError("url_env names a variable and url_file a file: a URL goes in url")
        return self


class CalloutSection(Destination):
    name: str | None = Field(
        None, min_length=1, max_length=60, description="What pages and the journal call it."
    )
    priority: Priority = Field("high", description="The lowest priority that it is told of.")
    after: Annotated[float, Field(ge=0), q.in_unit("s")] = Field(
        0.0, description="How long an alarm may stay unacknowledged first."
    )
    reports: tuple[ReportSpan, ...] = Field((), description="The reports that it is sent.")
    language: Literal["en", "ru", "uk"] = Field("en", description="Of its messages.")
    units: Literal["metric", "us"] = Field("metric", description="Of its reports.")


class PingSection(Destination):
    every: Annotated[float, Field(ge=1), q.in_unit("s")] = Field(
        60.0, description="The time between two requests."
    )
