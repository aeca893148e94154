"""Keys that say where an OPC UA endpoint is and who may use it."""

from pathlib import Path
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from controller.site.section import Section

OPCUA_PORT = 4840


def _beside_site_file(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", "")) / path


def _checked_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        usable = parts.scheme == "opc.tcp" and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if "@" in url:
        raise ValueError("a login does not go in the url: use user, with password_env")
    if not usable:
        raise ValueError('expected an address such as "opc.tcp://192.168.0.10:4840/"')
    return url if parts.port else parts._replace(netloc=f"{parts.netloc}:{OPCUA_PORT}").geturl()


SitePath = Annotated[Path, AfterValidator(_beside_site_file)]
EndpointUrl = Annotated[str, AfterValidator(_checked_url)]


class Login(Section):
    """A user whose password is kept outside the site file."""

    user: str | None = Field(None, min_length=1)
    password_env: str | None = Field(None, min_length=1)
    password_file: SitePath | None = None

    @model_validator(mode="after")
    def _has_one_password(self) -> Self:
        sources = (self.password_env is not None) + (self.password_file is not None)
        if self.user and sources != 1:
            raise ValueError("a user needs either password_env or password_file")
        if sources and not self.user:
            raise ValueError("a password needs a user")
        return self
