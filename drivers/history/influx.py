"""Writing lines to an InfluxDB server, and telling its refusals from its absence."""

import base64
from collections.abc import Sequence
from http import HTTPStatus

from influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError, ReadTimeoutError

from controller.site.history import InfluxSection
from drivers.secrets import read_login, read_secret
from model.errors import AirliftError

TIMEOUT = 5.0
_BAD_LINES = (400, 413, 422)


class InfluxError(AirliftError):
    """The lines may or may not have arrived, and are to be sent again."""

    def __init__(self, text: str, status: int = 0) -> None:
        super().__init__(text)
        self.status = status


class LinesRefused(InfluxError):
    """The server objects to some of these lines, or to their number."""


class Influx:
    def __init__(self, server: InfluxSection) -> None:
        self._server = server
        self._headers = {"Content-Type": "text/plain; charset=utf-8", **_credentials(server)}
        # The client's own batching writer only logs its failures, so its transport is used alone.
        self._client = InfluxDBClient(
            server.url,
            timeout=int(TIMEOUT * 1000),
            ssl_ca_cert=str(server.ca_certificate) if server.ca_certificate else None,
        )

    def write(self, lines: Sequence[str]) -> None:
        """Returns only when the server has acknowledged every line."""
        server, body = self._server, "\n".join(lines).encode()
        if server.version > 1:
            where = {"bucket": server.database, "org": server.org or "-", "precision": "ns"}
            self._post("/api/v2/write", where, body)
            return
        where = {"db": server.database, "precision": "n"}
        try:
            self._post("/write", where, body)
        except InfluxError as error:
            if error.status != HTTPStatus.NOT_FOUND:
                raise
            self._post("/query", {"q": f'CREATE DATABASE "{server.database}"'}, b"", HTTPStatus.OK)
            self._post("/write", where, body)

    def close(self) -> None:
        self._client.close()

    def _post(
        self, route: str, query: dict[str, str], body: bytes, expected: int = HTTPStatus.NO_CONTENT
    ) -> None:
        subject = f"InfluxDB at {self._server.url}"
        try:
            _, status, _ = self._client.api_client.call_api(
                route,
                "POST",
                query_params=list(query.items()),
                header_params=dict(self._headers),
                body=body,
            )
        except ApiException as error:
            kind = LinesRefused if error.status in _BAD_LINES else InfluxError
            detail = " ".join(str(error.body or error.reason).split())[:300]
            answer = f"answers {error.status}" if error.status else "cannot be reached"
            raise kind(f"{subject} {answer}: {detail}", error.status) from None
        except (HTTPError, OSError, UnicodeError) as error:
            slow = isinstance(error, ReadTimeoutError)
            answer = "does not answer" if slow else "cannot be reached"
            raise InfluxError(f"{subject} {answer}.") from None
        if status != expected:  # such as the login page of a proxy
            raise InfluxError(f"{subject} answers {status}, not {expected}: check the url.")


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
