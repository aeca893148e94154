"""The table that says where history goes."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from controller.site import quantities as q
from controller.site.access import Login, SitePath, names_a_server
from controller.site.section import Section

_DAY = 86400.0


class InfluxSection(Login):
    url: str = Field(description='Such as "http://historian:8086".')
    version: Literal[1, 2, 3] = Field(2, description="The server's major version.")
    database: str = Field(
        "airlift", pattern=r'^[^"\\\x00-\x1f]+$', description="The database, or bucket."
    )
    org: str | None = Field(None, min_length=1, description="The organisation, for version 2.")
    token_env: str | None = Field(None, min_length=1, description="The variable with the token.")
    token_file: SitePath | None = Field(None, description="The file with the token.")
    ca_certificate: SitePath | None = Field(None, description="The CA of an https server.")
    max_backlog: q.Duration = Field(90 * _DAY, description="How long unsent records are kept.")

    @field_validator("url")
    @classmethod
    def _is_a_server(cls, url: str) -> str:
        if "@" in url or "?" in url:
            raise ValueError("a login does not go in the url: use token_env, or user")
        if not names_a_server(url, "http", "https"):
            raise ValueError('expected an address such as "http://historian:8086"')
        return url.rstrip("/")

    @model_validator(mode="after")
    def _logs_in_one_way(self) -> Self:
        if sum(way is not None for way in (self.user, self.token_env, self.token_file)) > 1:
            raise ValueError("give only one of user, token_env and token_file")
        if self.version == 2 and self.org is None:
            raise ValueError("InfluxDB 2 needs org; for another server set version = 1 or 3")
        return self


class HistorySection(Section):
    keep_scans: q.Duration = Field(30 * _DAY, description="How much of every scan is kept.")
    keep_trends: q.Duration = Field(400 * _DAY, description="The same for trends and the journal.")
    influxdb: InfluxSection | None = None

    @model_validator(mode="after")
    def _trends_outlast_scans(self) -> Self:
        if self.keep_trends < self.keep_scans:
            raise ValueError("keep_trends must be at least as long as keep_scans")
        return self
