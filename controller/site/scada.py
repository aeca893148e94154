"""The tables that publish the state: an OPC UA server for the site's SCADA, and MQTT."""

from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from controller.site import quantities as q
from controller.site.access import EndpointUrl, Login, SitePath, names_a_server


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
