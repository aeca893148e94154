"""The tables of the services around the control: HMI, call-out, history, SCADA and shifts."""

import re
from datetime import time
from ipaddress import ip_address, ip_network
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)

from controller.records.snapshot import Priority
from controller.site import units as q
from controller.site.problems import Refusal, Section, shorten

_OPCUA_PORT = 4840


def _beside_site_file(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", "")) / path


def names_a_server(url: str, *schemes: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in schemes and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _endpoint_url(url: str) -> str:
    if "@" in url:
        raise ValueError("a login does not go in the url: use user, with password_env")
    if not names_a_server(url, "opc.tcp"):
        raise ValueError('expected an address such as "opc.tcp://192.168.0.10:4840/"')
    parts = urlsplit(url)
    return url if parts.port else parts._replace(netloc=f"{parts.netloc}:{_OPCUA_PORT}").geturl()


SitePath = Annotated[Path, AfterValidator(_beside_site_file)]
EndpointUrl = Annotated[str, AfterValidator(_endpoint_url)]


class Login(Section):
    """A user whose password is kept outside the site file."""

    user: str | None = Field(None, min_length=1, description="The login name.")
    password_env: str | None = Field(
        None, min_length=1, description="The variable with the password."
    )
    password_file: SitePath | None = Field(None, description="The file with the password.")

    @model_validator(mode="after")
    def _has_one_password(self) -> Self:
        sources = (self.password_env is not None) + (self.password_file is not None)
        if self.user and sources != 1:
            raise ValueError("a user needs either password_env or password_file")
        if sources and not self.user:
            raise ValueError("a password needs a user")
        return self


HostName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9.-]{1,253}$", to_lower=True)]


def _network(written: str) -> str:
    try:
        network = ip_network(written, strict=False)
    except ValueError:
        raise ValueError('expected an address such as "10.0.0.1" or "10.0.0.0/24"') from None
    return str(network)


def _sub_path(path: str) -> str:
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", path, re.ASCII):
        raise ValueError('expected a path such as "/lift"')
    return path.rstrip("/")


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class HmiSection(Section):
    host: str = Field("127.0.0.1", min_length=1, description="The address to listen on.")
    port: int = Field(8080, ge=0, le=65535, strict=True, description="The TCP port.")
    names: tuple[HostName, ...] = Field((), description="Host names that browsers may use.")
    certificate: SitePath | None = Field(None, description="The TLS certificate chain, as PEM.")
    key: SitePath | None = Field(None, description="The certificate's private key, as PEM.")
    tls_proxy: bool = Field(False, description="A reverse proxy in front provides TLS.")
    proxies: tuple[Annotated[str, AfterValidator(_network)], ...] = Field(
        (), description="Addresses of proxies on other hosts, whose X-Forwarded-For is believed."
    )
    path: Annotated[str, AfterValidator(_sub_path)] = Field(
        "", description="The sub-path under which a proxy offers the pages, such as /lift."
    )

    @model_validator(mode="after")
    def _private_on_the_network(self) -> Self:
        if (self.certificate is None) != (self.key is None):
            raise ValueError("certificate and key must be given together")
        if not (is_loopback(self.host) or self.encrypted):
            raise ValueError(
                f"serving on {self.host} needs TLS: give certificate and key, "
                "or set tls_proxy = true if a proxy provides it"
            )
        return self

    @property
    def encrypted(self) -> bool:
        return self.tls_proxy or self.certificate is not None

    @property
    def local_only(self) -> bool:
        """Whether only this machine's own users can reach the pages."""
        return is_loopback(self.host) and not (self.tls_proxy or self.names or self.proxies)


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


class ScadaSection(Login):
    """An OPC UA server for the site's SCADA."""

    url: EndpointUrl = Field("opc.tcp://127.0.0.1:4841/", description="Where it listens.")
    certificate: SitePath = Field(description="The server's certificate.")
    private_key: SitePath = Field(description="The key of that certificate.")
    trusted_clients: tuple[SitePath, ...] = Field(
        min_length=1, description="The clients' certificates."
    )


class MqttSection(Login):
    """A broker to which the state, alarms and events are published. No command comes from it."""

    url: str = Field(description='Such as "mqtt://broker:1883". Use mqtts for TLS.')
    topic: str | None = Field(
        None, max_length=500, description='The start of each topic. By default "airlift/SITE-NAME".'
    )
    every: q.Duration = Field(5.0, description="The time between two states.")
    client_id: str | None = Field(
        None, min_length=1, max_length=200, description="For a broker that demands a certain one."
    )
    ca_certificate: SitePath | None = Field(None, description="The broker's CA, if not public.")
    certificate: SitePath | None = Field(None, description="The controller's own certificate.")
    private_key: SitePath | None = Field(None, description="The key of that certificate.")

    @property
    def is_encrypted(self) -> bool:
        return urlsplit(self.url).scheme == "mqtts"

    @field_validator("url")
    @classmethod
    def _is_a_broker(cls, url: str) -> str:
        if "@" in url or "?" in url:
            raise ValueError("a login does not go in the url: use user, with password_env")
        if not names_a_server(url, "mqtt", "mqtts"):
            raise ValueError('expected an address such as "mqtt://broker:1883", or mqtts for TLS')
        if urlsplit(url).path.strip("/"):
            raise ValueError("a topic does not go in the url: use topic")
        return url.rstrip("/")

    @field_validator("topic")
    @classmethod
    def _can_be_published_to(cls, topic: str | None) -> str | None:
        if topic is None:
            return None
        topic = topic.rstrip("/")
        if not topic or not topic.isprintable() or set(topic) & set("+#") or topic[0] == "$":
            raise ValueError('expected a topic such as "mine/shaft-1", with no +, # or leading $')
        return topic

    @model_validator(mode="after")
    def _certificates_are_used(self) -> Self:
        if bool(self.certificate) != bool(self.private_key):
            raise ValueError("certificate and private_key go together")
        if (self.ca_certificate or self.certificate) and not self.is_encrypted:
            raise ValueError('certificates need a url that begins with "mqtts://"')
        return self


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        cause = f"'{shorten(name)}' is not a known time zone"
        raise Refusal(cause, advice="Use a name such as Europe/Kyiv or UTC.") from None
    return name


def _time_of_day(written: object) -> time:
    """Text, or TOML's own time."""
    if match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", str(written)):
        return time(int(match[1]), int(match[2]))
    cause = f"'{shorten(str(written))}' is not a time of day"
    raise Refusal(cause, advice='Write hours and minutes, from "00:00" to "23:59".')


TimeZone = Annotated[str, AfterValidator(_known_zone)]
TimeOfDay = Annotated[time, BeforeValidator(_time_of_day, json_schema_input_type=str)]


class ShiftsSection(Section):
    timezone: TimeZone | None = Field(
        None,
        description="Such as Europe/Kyiv. Left out, pages use the browser's, and call-out UTC.",
    )
    starts: tuple[TimeOfDay, ...] = Field(
        (time(6), time(18)),
        min_length=1,
        max_length=6,
        description="When each shift starts. The first also starts the production day.",
    )

    @field_validator("starts")
    @classmethod
    def _all_differ(cls, starts: tuple[time, ...]) -> tuple[time, ...]:
        if len(set(starts)) < len(starts):
            raise ValueError("two shifts start at the same time")
        return starts
