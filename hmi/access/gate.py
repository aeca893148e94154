"""The one gate. A route or socket that is not in its table cannot be reached."""

import asyncio
import json
import re
from collections import deque

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from controller.records.phrases import phrase
from hmi.access.accounts import Identity, Role
from hmi.access.authenticator import Authenticator, has_token
from hmi.access.proxy import vouched_origin
from hmi.replies import error_reply

LARGEST_BODY = 8192
LARGEST_STOP = 2**20  # an emergency stop may come with much that is ignored
BODY_TIMEOUT = 10.0
MOST_ORIGINS = 16
_COMMANDS = "POST /api/commands"
_EMERGENCY_STOP = b'{"command": "emergency_stop"}'

# The least role for each route; None is open to all.
RIGHTS: dict[str, Role | None] = {
    "GET /": None,
    "GET /static/": None,
    **{f"{method} /healthz": None for method in ("GET", "HEAD", "OPTIONS", "POST")},
    "GET /login": None,
    "GET /api/session": None,
    "POST /api/login": None,
    "POST /api/logout": None,
    "GET /metrics": "viewer",
    "GET /api/state": "viewer",
    "GET /api/plant": "viewer",
    "SOCKET /api/live": "viewer",
    "GET /api/trend": "viewer",
    "GET /api/events": "viewer",
    "GET /api/report": "viewer",
    "GET /api/reports": "viewer",
    "GET /api/alarm-statistics": "viewer",
    "GET /api/loop-check": "viewer",
    "POST /api/commands": "operator",
    "POST /api/forecast": "operator",
    "POST /api/callout/test": "operator",
    "POST /api/upsets": "engineer",
    "POST /api/upsets/clear": "engineer",
}

HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


def require(identity: Identity | None, role: Role) -> None:
    if identity is not None and identity.has(role):
        return
    if identity is None or identity.name is None:
        raise HTTPException(401, phrase("Log in first."), {"www-authenticate": "Bearer"})
    raise HTTPException(403, phrase("Your role does not allow this."))


class Gate:
    def __init__(self, app: ASGIApp, authenticator: Authenticator) -> None:
        self._app, self._authenticator = app, authenticator
        # Where logged-in browsers have shown our own pages. Behind a proxy that leaves the port
        # out, only this tells their sockets from those of another port's pages.
        self._own_origins: deque[str] = deque(maxlen=MOST_ORIGINS)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        # A proxy may pass its sub-path on, or take it off.
        if scope["path"].startswith(f"{self._authenticator.path}/"):
            scope["path"] = scope["path"].removeprefix(self._authenticator.path)
        connection = HTTPConnection(scope)
        scope["client"] = self._authenticator.client(connection)
        try:
            self._admit(connection, emergency=True)  # as it may prove to be
            if scope.get("method") == "POST" and scope["path"] != "/healthz":  # it reads no body
                receive = await self._admit_body(connection, receive)
        except HTTPException as refusal:
            if scope["type"] == "websocket":
                await send({"type": "websocket.close", "code": 1008})
            else:
                await error_reply(refusal)(scope, receive, send_with_headers)
        else:
            await self._app(scope, receive, send_with_headers)

    async def _admit_body(self, connection: HTTPConnection, receive: Receive) -> Receive:
        is_command, headers = (
            _route(connection) == _COMMANDS,
            MutableHeaders(scope=connection.scope),
        )
        body = await _read_body(receive, LARGEST_STOP if is_command else LARGEST_BODY)
        emergency = is_command and _is_emergency_stop(body)
        self._admit(connection, emergency)  # rights may have gone while the body was arriving
        if emergency:  # never refused for its form
            body = _EMERGENCY_STOP
            if has_token(connection):
                headers["content-type"] = "application/json"
        if len(body) > LARGEST_BODY:
            raise HTTPException(413, f"The body is longer than {LARGEST_BODY} bytes.")
        # No form can send this type or a token, and another site's script must ask first: the
        # guard against CSRF.
        if headers.get("content-type", "").split(";")[0].strip() != "application/json":
            raise HTTPException(415, "Send the body as application/json.")
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        return replay

    def _admit(self, connection: HTTPConnection, emergency: bool) -> None:
        # HAProxy's check names no host. A browser always does, so this opens nothing to one.
        is_bare_check = connection.scope["path"] == "/healthz" and "host" not in connection.headers
        if not (is_bare_check or self._authenticator.knows_host(connection)):
            raise HTTPException(400, "This host name is not in the site file's [hmi] names.")
        is_known = connection.headers.get("origin") in self._own_origins
        if not (is_known or self._authenticator.is_same_origin(connection)):
            raise HTTPException(403, "Requests from another site's pages are refused.")
        route = _route(connection)
        if route not in RIGHTS:
            raise HTTPException(404, "There is no such route.")
        connection.state.identity = identity = self._authenticator.identify(connection)
        origin = vouched_origin(connection.headers) if identity and identity.name else None
        if origin and origin not in self._own_origins:
            self._own_origins.append(origin)
        role, has_expired = RIGHTS[route], (self._authenticator.expires_in(connection) or 0.0) < 0
        if has_expired and role not in (None, "viewer"):
            if not (emergency and route == _COMMANDS):
                raise HTTPException(403, phrase("Your login has expired. Renew it."))
        elif role:
            require(identity, role)


def _route(connection: HTTPConnection) -> str:
    path = connection.scope["path"]
    path = "/static/" if path.startswith("/static/") else path
    return f"{connection.scope.get('method', 'SOCKET')} {path}"


def _is_emergency_stop(body: bytes) -> bool:
    try:
        text = body.decode("utf-8-sig", errors="replace")
        return bool(json.loads(text, parse_int=str, strict=False)["command"] == "emergency_stop")
    except (ValueError, RecursionError):  # broken JSON, or only its beginning
        return re.search(rb'"command"\s*:\s*"emergency_stop"', body) is not None
    except (LookupError, TypeError):
        return False


async def _read_body(receive: Receive, most: int) -> bytes:
    """It stops reading once it has more than `most` bytes."""
    body, more = b"", True
    try:
        async with asyncio.timeout(BODY_TIMEOUT):
            while more and len(body) <= most:
                message = await receive()
                body += message.get("body", b"")
                more = message.get("more_body", False)
    except TimeoutError:
        raise HTTPException(408, "The body did not arrive in time.") from None
    return body
