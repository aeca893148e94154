"""An asyncua server without the library's permissive defaults."""

import hmac
import logging
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from asyncua import Server, ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.crypto.validator import CertificateValidator
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_session import InternalSession

from controller.site.services import Login
from drivers.listening import cannot_serve, require_free
from drivers.opcua.certificates import DER, read_certificate, read_identity
from drivers.secrets import read_login

log = logging.getLogger(__name__)


class AccessPolicy:
    """Who is let into the server `what`. Nobody becomes an administrator."""

    def __init__(
        self, what: str, certificate: Path, key: Path, clients: Iterable[Path], login: Login
    ) -> None:
        """With no `clients`, the login alone decides."""
        self.identity = read_identity(certificate, key)
        trusted = map(read_certificate, clients)
        self._trusted = {each.public_bytes(DER): each for each in trusted}
        self.login = read_login(what, login)

    async def validate(self, presented: bytes | None, client: ua.ApplicationDescription) -> None:
        """Raises ServiceError for a certificate that is out of date, or another application's."""
        if not self._trusted:
            return
        # A client may send its whole chain, and its own certificate comes first.
        known = (each for der, each in self._trusted.items() if (presented or b"").startswith(der))
        try:
            if (certificate := next(known, None)) is None:
                raise ServiceError(ua.StatusCodes.BadCertificateUntrusted)
            await CertificateValidator()(certificate, client)
        except ServiceError as error:
            log.warning("Refused an OPC UA client: %s.", ua.StatusCode(error.code).name)
            raise

    def get_user(
        self,
        _server: object,
        username: str | None = None,
        password: str | None = None,
        certificate: bytes | None = None,
    ) -> User | None:
        # This is the certificate of the secure channel, whose key the client has proved to hold.
        # It need not be the one that `validate` was shown.
        known = self._trusted.get(certificate or b"")
        if self._trusted and not (
            known and known.not_valid_before_utc <= datetime.now(UTC) <= known.not_valid_after_utc
        ):
            log.warning("Refused an OPC UA client whose certificate is not trusted.")
            return None
        if self.login:
            pairs = zip((username or "", password or ""), self.login, strict=True)
            matches = [hmac.compare_digest(got.encode(), due.encode()) for got, due in pairs]
            if not all(matches):
                log.warning("Refused an OPC UA client for a wrong user or password.")
                return None
        return User(role=UserRole.User)


async def new_server(
    what: str,
    url: str,
    gate: AccessPolicy | None,
    policy: ua.SecurityPolicyType = ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
) -> Server:
    """Open to anyone if there is no gate; else under `policy`, for those whom the gate admits."""
    parts = urlsplit(url)
    require_free(what, parts.hostname or "", parts.port or 0)
    server = Server(user_manager=gate)
    server.name = server.manufacturer_name = "Airlift"
    server.product_uri = "urn:airlift"
    server.application_type = ua.ApplicationType.Server
    await server.init()
    server.set_endpoint(url)
    server.allow_remote_admin(False)
    login = gate and gate.login
    server.set_identity_tokens([ua.UserNameIdentityToken if login else ua.AnonymousIdentityToken])
    if gate is None:
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        return server
    server.set_security_policy([policy])
    await server.set_application_uri(gate.identity.uri)
    server.iserver.certificate = gate.identity.certificate
    server.iserver.private_key = gate.identity.private_key
    _guard_sessions(server.iserver, gate)
    return server


def _guard_sessions(internal: InternalServer, gate: AccessPolicy) -> None:
    """Both patches are of asyncua's internals, and each has a test that fails without it."""
    # asyncua hands a live session to a new channel before it asks the gate. Clients log in afresh.
    internal.lookup_external_session = lambda _token: None
    new_session = internal.create_session

    # Its own hook for a validator fails on a chain, and is skipped if no certificate is sent.
    def validated_session(*arguments: Any, **keywords: Any) -> InternalSession:
        session = new_session(*arguments, **keywords)
        create = session.create_session

        async def validate_first(request: ua.CreateSessionParameters, **keywords: Any) -> Any:
            try:
                await gate.validate(request.ClientCertificate, request.ClientDescription)
            except ServiceError:
                await session.close_session()
                raise
            return await create(request, **keywords)

        session.create_session = validate_first
        return session

    internal.create_session = validated_session


async def listen(what: str, server: Server) -> int:
    """Returns the port."""
    try:
        await server.start()
    except OSError as error:
        raise cannot_serve(what, server.endpoint.netloc, error) from None
    return int(server.bserver.port)
