"""Opening and closing a client session, as secure as the site file asks."""

import asyncio
from contextlib import suppress

from asyncua import Client, ua
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256

from controller.site.wiring import OpcUaDevice
from drivers.opcua.certificates import read_certificate, read_identity
from drivers.secrets import read_login

_KEEP_ALIVE = 10.0
_SESSION_LIFE = 30.0  # a PLC has few sessions, and holds an abandoned one this long
_DISCONNECT_TIMEOUT = 1.0


class Credentials:
    """Read once, so that a missing file or password stops the start and not a reconnection."""

    def __init__(self, name: str, device: OpcUaDevice) -> None:
        self._device = device
        self._identity = self._pinned = None
        if device.certificate and device.private_key and device.server_certificate:
            self._identity = read_identity(device.certificate, device.private_key)
            self._pinned = read_certificate(device.server_certificate)
        self._login = read_login(f"the device '{name}'", device)

    def client(self) -> Client:
        device = self._device
        client = Client(
            device.url, device.timeout, watchdog_intervall=max(_KEEP_ALIVE, device.timeout)
        )
        client.name = client.description = "Airlift"
        client.application_uri = client.product_uri = "urn:airlift"
        client.session_timeout = int(_SESSION_LIFE * 1000)
        if self._identity:
            client.application_uri = self._identity.uri
            # Not `set_security`: it checks the key anew, and stalls the scan at every retry.
            client.security_policy = SecurityPolicyBasic256Sha256(
                self._pinned,
                self._identity.certificate,
                self._identity.private_key,
                ua.MessageSecurityMode.SignAndEncrypt,
            )
            client.uaclient.set_security(client.security_policy)
        if self._login:
            user, password = self._login
            client.set_user(user)
            client.set_password(password)
        return client


async def hang_up(client: Client, *, politely: bool) -> None:
    if not politely:
        client.disconnect_socket()
    try:
        with suppress(Exception):
            async with asyncio.timeout(_DISCONNECT_TIMEOUT):
                await client.disconnect()
    finally:
        client.disconnect_socket()
