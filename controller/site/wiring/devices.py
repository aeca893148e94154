"""The [devices] tables: how each PLC or instrument is reached, and which protocol it speaks.

Code that differs by protocol looks a device's `family` up in a table, and never guesses it.
"""

from typing import Annotated, ClassVar, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from controller.site import units as q
from controller.site.problems import Section
from controller.site.services import EndpointUrl, Login, SitePath

Family = Literal["Modbus", "OPC UA"]
# The keys of a signal or an output that say where it is.
ADDRESS_KEYS: dict[Family, tuple[str, ...]] = {
    "Modbus": ("address", "order", "table"),
    "OPC UA": ("index", "node"),
}


class ModbusDevice(Section):
    """The keys that every Modbus device has."""

    family: ClassVar[Family] = "Modbus"

    device_id: int = Field(1, ge=0, le=255, strict=True, description="The unit id.")
    timeout: q.Duration = Field(0.5, description="The wait for each reply.")
    max_registers: int = Field(125, ge=1, le=125, strict=True, description="In one request.")
    max_bits: int = Field(2000, ge=1, le=2000, strict=True, description="In one request.")
    max_gap: int = Field(0, ge=0, le=2000, strict=True, description="Unused addresses in a read.")
    single_writes: bool = Field(False, description="Write with functions 5 and 6, not 15 and 16.")
    request_gap: q.Duration | None = Field(None, description="The least pause after a reply.")
    connect_delay: q.Duration | None = Field(None, description="The pause after connecting.")
    high_addresses: bool = Field(False, description="Addresses such as 40001 are meant as written.")

    @property
    def is_rtu(self) -> bool:
        return True

    @property
    def link(self) -> str:
        """The address of the line. Devices that differ only in their id have the same."""
        raise NotImplementedError

    @property
    def listens_at(self) -> str:
        return self.link

    def stand_in(self, host: str, port: int) -> "Device":
        """The same device as a simulation serves it."""
        return ModbusNetworkDevice.model_construct(
            protocol="modbus-tcp", host=host, port=port, device_id=self.device_id
        )

    @model_validator(mode="after")
    def _is_no_broadcast(self) -> Self:
        if getattr(self, "protocol", None) != "modbus-tcp" and self.device_id == 0:
            raise ValueError("device_id 0 is the broadcast address, which no device answers")
        return self


class ModbusNetworkDevice(ModbusDevice):
    """A Modbus device or gateway on the network."""

    protocol: Literal["modbus-tcp", "modbus-rtu-over-tcp", "modbus-ascii-over-tcp"] = Field(
        description="How the device is reached."
    )
    host: str = Field(min_length=1, description="A name or an IP address.")
    port: int = Field(502, ge=1, le=65535, strict=True, description="The TCP port.")
    one_connection: bool = Field(False, description="All ids at this address share one.")

    @property
    def is_rtu(self) -> bool:
        return self.protocol == "modbus-rtu-over-tcp"

    @property
    def link(self) -> str:
        return f"{self.host}:{self.port}"

    @model_validator(mode="after")
    def _host_is_bare(self) -> Self:
        if self.host.count(":") == 1 or any(mark in self.host for mark in "/ "):
            raise ValueError('host is a name or an address alone, such as "192.168.0.10"')
        return self


class ModbusSerialDevice(ModbusDevice):
    """A Modbus device on a serial line."""

    protocol: Literal["modbus-rtu", "modbus-ascii"] = Field(
        description="How the device is reached."
    )
    port: str = Field(min_length=1, description='Such as "/dev/ttyUSB0".')
    baudrate: int = Field(19200, ge=300, le=4_000_000, strict=True, description="In bit/s.")
    parity: Literal["N", "E", "O"] = Field("N", description="None, even or odd.")
    stop_bits: Literal[1, 2] = Field(1, description="After each character.")
    data_bits: Literal[7, 8] = Field(8, description="7 is for ASCII only.")

    @property
    def is_rtu(self) -> bool:
        return self.protocol == "modbus-rtu"

    @property
    def link(self) -> str:
        return self.port

    @model_validator(mode="after")
    def _characters_fit(self) -> Self:
        if self.is_rtu and self.data_bits != 8:
            raise ValueError('RTU needs 8 data bits; 7 are for protocol = "modbus-ascii"')
        return self


class OpcUaDevice(Login):
    """An OPC UA server."""

    family: ClassVar[Family] = "OPC UA"

    protocol: Literal["opcua"] = Field(description="How the device is reached.")
    url: EndpointUrl = Field(description='Such as "opc.tcp://192.168.0.11:4840/".')
    timeout: q.Duration = Field(2.0, description="The wait for each reply.")
    max_age: q.Duration | None = Field(None, description="An older source timestamp is bad.")
    max_nodes: int = Field(500, ge=1, strict=True, description="In one request.")
    security: Literal["None", "Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"] = (
        Field("None", description="The security policy.")
    )
    security_mode: Literal["Sign", "SignAndEncrypt"] | None = Field(
        None, description="By default, the best that the server offers."
    )
    certificate: SitePath | None = Field(None, description="The controller's own certificate.")
    private_key: SitePath | None = Field(None, description="The key of that certificate.")
    server_certificate: SitePath | None = Field(None, description="The only one accepted.")

    @property
    def link(self) -> str:
        return self.url

    @property
    def listens_at(self) -> str:
        return urlsplit(self.url).netloc

    def stand_in(self, host: str, port: int) -> "Device":
        """The same device as a simulation serves it."""
        return OpcUaDevice.model_construct(protocol="opcua", url=f"opc.tcp://{host}:{port}/")

    @model_validator(mode="after")
    def _security_is_whole(self) -> Self:
        files = ("certificate", "private_key", "server_certificate")
        if self.security == "None":
            # A password is encrypted with the server's certificate, so that one may be pinned.
            unused = ("security_mode", *(files[:2] if self.user else files))
            if given := [key for key in unused if getattr(self, key)]:
                raise ValueError(f'{given[0]} needs security = "Basic256Sha256"')
        elif missing := [key for key in files if not getattr(self, key)]:
            raise ValueError(f"{self.security} needs {' and '.join(missing)}")
        return self


Device = Annotated[
    ModbusNetworkDevice | ModbusSerialDevice | OpcUaDevice, Field(discriminator="protocol")
]
