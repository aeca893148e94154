"""Opening and closing a client session, as secure as the site file asks."""

import asyncio
import logging
from contextlib import suppress
from typing import Any

from asyncua import Client, ua

from controller.site.wiring import OpcUaDevice
from drivers.device import LinkError
from drivers.opcua import security
from drivers.opcua.certificates import DER, read_certificate, read_identity
from drivers.opcua.nodes import status_name
from drivers.secrets import read_login

log = logging.getLogger(__name__)

LARGEST_REPLY = 16 << 20  # bytes
_SESSION_LIFE = 10.0  # seconds: a PLC has few sessions, and holds an abandoned one this long
_DISCONNECT_TIMEOUT = 1.0
_SECURITY_HINT = "; check the pinned server certificate, and that the server trusts ours"
_LOGIN_HINT = "; check the user and password, and that the server trusts our certificate"


class _BoundedClient(Client):  # type: ignore[misc]
    """asyncua takes its limits from the server, and so would collect a reply of any size."""

    async def connect_socket(self) -> None:
        await super().connect_socket()
        protocol, size = self.uaclient.protocol, 0
        receive, process = protocol.data_received, protocol._process_received_message

        def receive_little(data: bytes) -> None:
            nonlocal size
            if (size := size + len(data)) > LARGEST_REPLY:
                protocol.transport.abort()
            else:
                receive(data)

        def process_whole(message: object) -> None:
            nonlocal size
            size = size if message is None else 0  # None is a part of one
            process(message)

        protocol.data_received, protocol._process_received_message = receive_little, process_whole


class _Client(_BoundedClient):
    """Checks what the server says of itself before it logs in."""

    device: OpcUaDevice
    pinned: bytes | None
    offered: list[ua.EndpointDescription]
    endpoint: ua.EndpointDescription

    async def create_session(self) -> ua.CreateSessionResult:
        response = await super().create_session()
        policy, self.offered = self.security_policy, response.ServerEndpoints
        self.endpoint = self.find_endpoint(self.offered, policy.Mode, policy.URI)
        policy.peer_certificate = policy.peer_certificate or self.endpoint.ServerCertificate
        return response

    async def activate_session(self, *arguments: Any, **keywords: Any) -> ua.ActivateSessionResult:
        policy = self.security_policy
        if self.pinned and not (policy.peer_certificate or b"").startswith(self.pinned):
            raise LinkError("the server's certificate is not the pinned server_certificate")
        # Discovery is not signed and this list is, so nobody in between can force Sign on us.
        if security.mode_for(self.device, self.offered) != policy.Mode:
            raise LinkError("the server's two lists of endpoints disagree about encryption")
        return await super().activate_session(*arguments, **keywords)

    def server_policy(self, token_type: ua.UserTokenType) -> ua.UserTokenPolicy:
        policy = self.security_policy
        if token_type != ua.UserTokenType.UserName or policy.Mode == security.ENCRYPTED:
            return super().server_policy(token_type)
        if not policy.peer_certificate:
            raise LinkError("the server has no certificate to encrypt the password with")
        return security.encrypted_login(self.endpoint)


class UaSession:
    """Files and passwords are read once: a missing one stops the start, not a reconnection."""

    def __init__(self, name: str, device: OpcUaDevice) -> None:
        self._device = device
        self._identity = self._pinned = None
        if device.certificate and device.private_key:
            self._identity = read_identity(device.certificate, device.private_key)
        if device.server_certificate:
            self._pinned = read_certificate(device.server_certificate)
        self._pinned_der = self._pinned.public_bytes(DER) if self._pinned else None
        self._login = read_login(f"the device '{name}'", device)
        self._offered: list[ua.EndpointDescription] = []
        self._must_discover = True
        self._abandoned: tuple[_Client, ua.NodeId] | None = None
        self.client: _Client | None = None

    async def open(self) -> Client:
        """Raises what asyncua does. Call `close` after any failure."""
        has_discovered = self._must_discover and await self._discover()
        self.client = client = self._new_client(security.mode_for(self._device, self._offered))
        try:
            await client.connect()
        except Exception as error:
            if not isinstance(error, OSError):  # not twice in a row: it takes a connection too
                self._must_discover = not has_discovered
            if isinstance(error, ua.UaStatusCodeError):
                await self._release_abandoned()
            raise
        self._abandoned = client, client.uaclient.session.authentication_token
        return client

    async def close(self) -> None:
        """Always asks the server: in a stalled network the request may yet arrive."""
        client, self.client = self.client, None
        if client:
            await _hang_up(client)

    def explain(self, error: Exception, connecting: bool) -> str:
        device = self._device
        if isinstance(error, OSError) and error.errno:
            return f"cannot connect to {device.url}"
        if connecting and (cause := security.mismatch(device, self._pinned_der, self._offered)):
            return cause
        if isinstance(error, LinkError):
            return str(error)
        hint = _SECURITY_HINT if connecting and device.security != "None" else ""
        if isinstance(error, ua.UaStatusCodeError):
            status = status_name(ua.StatusCode(error.code))
            if connecting and status.startswith(("BadUser", "BadIdentity")):
                hint = _LOGIN_HINT
                if device.security == "None":
                    hint = "; check the user and password, and that it takes them encrypted"
            elif status == "BadTooManySessions":
                hint = "; close one of its other clients"
            return f"the server answered {status}{hint}"
        if isinstance(error, TimeoutError):
            return f"no reply within {device.timeout:g} s{hint}"
        return f"the connection failed ({str(error) or type(error).__name__}){hint}"

    async def _discover(self) -> bool:
        """A server that lists no endpoints may still take the settings as they are."""
        client = _BoundedClient(self._device.url, self._device.timeout)
        self._offered = []
        with suppress(Exception):
            self._offered = await client.connect_and_get_server_endpoints()
            self._must_discover = False
        if (
            not self._device.security_mode
            and security.mode_for(self._device, self._offered) == security.SIGNED
        ):
            log.warning("%s offers no encryption: messages are only signed.", self._device.url)
        return not self._must_discover

    async def _release_abandoned(self) -> None:
        """Our last session may hold the server's last slot. Only its owner can close it."""
        if self._abandoned is None:
            return
        (client, token), self._abandoned = self._abandoned, None
        try:
            with suppress(Exception):
                client.uaclient.clear_disconnect_request()
                await client.connect_sessionless()
                client.uaclient.session.restore_authentication_token(token)
                await client.activate_session(*self._login or ())
        finally:
            await _hang_up(client)

    def _new_client(self, mode: ua.MessageSecurityMode) -> _Client:
        device = self._device
        life = max(_SESSION_LIFE, 3 * device.timeout)
        client = _Client(device.url, device.timeout, watchdog_intervall=life / 3)
        client.device, client.pinned = device, self._pinned_der
        client.name = client.description = "Airlift"
        client.application_uri = client.product_uri = "urn:airlift"
        client.session_timeout = int(life * 1000)
        if identity := self._identity:
            client.application_uri = identity.uri
            # Not `set_security`: it checks the key anew, and stalls the scan at every retry.
            policy = security.POLICIES[device.security]
            client.security_policy = policy(
                self._pinned, identity.certificate, identity.private_key, mode
            )
            client.uaclient.set_security(client.security_policy)
        if self._login:
            user, password = self._login
            client.set_user(user)
            client.set_password(password)
        return client


async def _hang_up(client: Client) -> None:
    try:
        with suppress(Exception):
            async with asyncio.timeout(_DISCONNECT_TIMEOUT):
                await client.disconnect()
    finally:
        client.disconnect_socket()
