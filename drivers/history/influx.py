"""Writing lines to an InfluxDB server, and telling its refusals from its absence."""

import base64
import gzip
import http.client
import io
import re
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import Any

from influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError, InvalidHeader, ProtocolError, ReadTimeoutError
from urllib3.util import Retry

from controller.site.services import InfluxSection
from drivers.history.lines import measurement_of
from drivers.secrets import read_login, read_secret
from model.errors import AirliftError

LARGEST_REPLY = 1 << 16  # bytes; a refusal gives its reason at its start
_LEAST_COMPRESSED = 1000  # bytes; less fits into one packet as it is
_PLAIN_SPELL = 600.0  # seconds without compression, for a server that seems not to take it
_BAD_LINES = (400, 413, 422)
_NO_GZIP = (400, 415, 422, 500, 501)
_SLOW_DOWN = (429, 503)
_LONGEST_WAIT = 3600.0  # seconds, whatever Retry-After says
_USUAL_WAIT = 5.0  # seconds after a 429 that does not say
# 1.x and 2.0 may report refused points with 500, and the hosted servers with 201 or 403.
_REFUSAL = re.compile(
    r"partial write|field type conflict|rejected|retention (policy dropped|period)"
)
_QUEUED = (
    "hinted handoff queue not empty"  # a 500 by which a 1.x cluster says that it has the lines
)
_TOO_OLD = re.compile(r"(beyond|outside)( of)?( the)? retention")
_TOO_NEW = re.compile(r"upper bound|future")
_ADVICE = {
    **dict.fromkeys((301, 302, 307, 308), " Set url to the address that it redirects to."),
    401: " Check the token or the login.",
    403: " Let the token or the user write to the database.",
    404: " Check url, version, org and database.",
}


class InfluxError(AirliftError):
    """The lines may or may not have arrived, and are to be sent again."""

    def __init__(self, text: str, status: int = 0, wait: float = 0.0) -> None:
        super().__init__(text)
        self.status = status
        self.wait = wait  # seconds before the server wants to hear from us again


class NoAnswer(InfluxError):
    """The request's time ran out."""


class _HungUp(InfluxError):
    """The server took the connection, and closed it without an answer."""


class LinesRefused(InfluxError):
    """The server objects to some of these lines, or to their number."""

    def __init__(self, text: str, status: int, body: str) -> None:
        super().__init__(text, status)
        self.too_old = bool(_TOO_OLD.search(body)) and not _TOO_NEW.search(body)
        counted = re.search(r"dropped=(\d+)", body)
        self.dropped = int(counted[1]) if counted else None


class Influx:
    def __init__(self, server: InfluxSection) -> None:
        self._server = server
        self._headers = {"Content-Type": "text/plain; charset=utf-8", **_credentials(server)}
        # The client's own batching writer only logs its failures, so its transport is used alone.
        self._client = InfluxDBClient(
            server.url, ssl_ca_cert=str(server.ca_certificate) if server.ca_certificate else None
        )
        pools = self._client.api_client.rest_client.pool_manager
        pools.pool_classes_by_scheme = {
            scheme: _with_bounded_replies(pool)
            for scheme, pool in pools.pool_classes_by_scheme.items()
        }
        self._takes_gzip = False  # until it has
        self._plain_until = 0.0

    def write(self, lines: Sequence[str], timeout: float = 5.0) -> None:
        """Returns only when the server has acknowledged every line."""
        # Like lines compress better side by side.
        body = "\n".join(sorted(lines, key=measurement_of)).encode()
        if len(body) < _LEAST_COMPRESSED or time.monotonic() < self._plain_until:
            self._write(body, {}, timeout)
            return
        try:
            self._write(gzip.compress(body, 6), {"Content-Encoding": "gzip"}, timeout)
            self._takes_gzip = True
        except InfluxError as error:
            if self._takes_gzip or not (isinstance(error, _HungUp) or error.status in _NO_GZIP):
                raise
            self._write(body, {}, timeout)  # some proxies and look-alikes take only plain text
            self._plain_until = time.monotonic() + _PLAIN_SPELL

    def close(self) -> None:
        self._client.close()

    def _write(self, body: bytes, headers: dict[str, str], timeout: float) -> None:
        server, post = self._server, partial(self._post, timeout=timeout)
        if server.version > 1:
            where = {"bucket": server.database, "org": server.org or "-", "precision": "ns"}
            post("/api/v2/write", where, body, headers)
            return
        where = {"db": server.database, "precision": "n"}
        try:
            post("/write", where, body, headers)
        except InfluxError as error:
            if error.status != HTTPStatus.NOT_FOUND:
                raise
            post("/query", {"q": f'CREATE DATABASE "{server.database}"'}, b"", {})
            post("/write", where, body, headers)

    def _post(
        self,
        route: str,
        query: dict[str, str],
        body: bytes,
        headers: dict[str, str],
        timeout: float,
    ) -> None:
        subject = f"InfluxDB at {self._server.url}"
        expected = HTTPStatus.OK if route == "/query" else HTTPStatus.NO_CONTENT
        try:
            response, status, _ = self._client.api_client.call_api(
                route,
                "POST",
                query_params=list(query.items()),
                header_params=self._headers | headers,
                body=body,
                _preload_content=False,
                _request_timeout=1000 * timeout,
            )
            text = response.data.decode(errors="replace")
        except ApiException as error:
            if not error.status:
                raise InfluxError(f"{subject} cannot be reached: {_brief(error.reason)}") from None
            text = (
                error.body.decode(errors="replace") if isinstance(error.body, bytes) else error.body
            )
            if _QUEUED in (text or ""):
                return
            raise _failure(
                subject, error.status, text or error.reason or "", error.retry_after
            ) from None
        except (HTTPError, OSError, UnicodeError) as error:
            # A time-out while sending comes wrapped in another error.
            if any(
                isinstance(each, ReadTimeoutError | TimeoutError) for each in (error, *error.args)
            ):
                raise NoAnswer(f"{subject} does not answer.") from None
            kind = _HungUp if isinstance(error, ProtocolError) else InfluxError
            raise kind(f"{subject} cannot be reached.") from None
        if status == HTTPStatus.CREATED and _REFUSAL.search(text):
            raise _failure(subject, status, text, None)
        if status != expected:  # such as the login page of a proxy
            raise InfluxError(f"{subject} answers {status}, not {expected}: check the url.")


class _BoundedReply(http.client.HTTPResponse):
    """Read at once, up to a size and a time. The libraries limit only each wait for more bytes."""

    def __init__(self, sock: socket.socket, *arguments: Any, **keywords: Any) -> None:
        super().__init__(sock, *arguments, **keywords)
        self._socket, self._is_late = sock, False

    def begin(self) -> None:
        deadline = threading.Timer(self._socket.gettimeout() or 0.0, self._cut_off)
        deadline.daemon = True
        deadline.start()
        try:
            super().begin()
            body = self.read(LARGEST_REPLY)
        finally:
            deadline.cancel()
            if self._is_late:
                raise TimeoutError
        if not self.isclosed():
            self.fp.close()
            self.will_close = True
        for header in ("Content-Encoding", "Content-Length", "Transfer-Encoding"):
            del self.headers[header]
        self.fp, self.length, self.chunked = io.BytesIO(body), len(body), False  # type: ignore[assignment]

    def _cut_off(self) -> None:
        self._is_late = True
        with suppress(OSError):
            socket.socket.shutdown(self._socket, socket.SHUT_RDWR)  # beneath any TLS


def _with_bounded_replies(pool: Any) -> type:
    connection = type("Connection", (pool.ConnectionCls,), {"response_class": _BoundedReply})
    return type("Pool", (pool,), {"ConnectionCls": connection})


def _failure(subject: str, status: int, body: str, retry_after: str | None) -> InfluxError:
    text, body = f"{subject} answers {status}: {_brief(body)}", body.lower()
    if status in _BAD_LINES or (status in (201, 403, 500) and _REFUSAL.search(body)):
        return LinesRefused(text, status, body)
    wait = _USUAL_WAIT * (status == HTTPStatus.TOO_MANY_REQUESTS)
    if status in _SLOW_DOWN and retry_after:
        with suppress(InvalidHeader):
            wait = min(Retry().parse_retry_after(retry_after), _LONGEST_WAIT)
    return InfluxError(text + _ADVICE.get(status, ""), status, wait)


def _brief(text: object) -> str:
    return " ".join(str(text).split())[:300]


def _credentials(server: InfluxSection) -> dict[str, str]:
    if server.token_env or server.token_file:
        token = read_secret("the InfluxDB token", server.token_env, server.token_file).strip()
        if not (token.isascii() and token.isprintable()):  # or an HTTP error would quote it
            raise AirliftError("The InfluxDB token must be one line of ASCII text.")
        return {"Authorization": f"Token {token}"}
    if login := read_login("InfluxDB", server):
        pair = base64.b64encode(":".join(login).encode()).decode()
        return {"Authorization": f"Basic {pair}"}
    return {}
