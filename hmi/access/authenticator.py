"""Who a request is from, and the limit on wrong passwords."""

import time
from collections.abc import Callable
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from starlette.datastructures import Address
from starlette.requests import HTTPConnection
from starlette.responses import Response

from controller.site.services import HmiSection, is_loopback
from hmi.access.accounts import Accounts, Identity
from hmi.access.proxy import client_behind, is_own_origin
from hmi.access.sessions import VIEWING_LIFE, Sessions

FREE_FOR_A_NAME = 5
FREE_FOR_AN_ADDRESS = 20
FIRST_WAIT = 5.0
LONGEST_WAIT = 300.0
FORGOTTEN_AFTER = 3600.0
MOST_RECORDS = 10_000


class Failures(NamedTuple):
    number: int
    last: float


class Throttle:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failures: dict[tuple[str, str | None], Failures] = {}

    def attempt(self, address: str, name: str) -> float:
        """Seconds still to wait, or 0 to go ahead.

        An attempt counts as failed until `succeeded`, so that many at once gain nothing.
        """
        now = self._clock()
        free = {(address, name): FREE_FOR_A_NAME, (address, None): FREE_FOR_AN_ADDRESS}
        records = {key: self._recent(key, now) for key in free}
        wait = max(_wait(records[key], free[key], now) for key in free)
        if wait > 0:
            return wait
        for key, record in records.items():
            self._failures.pop(key, None)
            self._failures[key] = Failures(record.number + 1, now)
        while len(self._failures) > MOST_RECORDS:
            del self._failures[next(iter(self._failures))]
        return 0.0

    def succeeded(self, address: str, name: str) -> None:
        own = self._failures.pop((address, name), None)
        shared = self._failures.get((address, None))
        if own and shared:
            self._failures[address, None] = Failures(shared.number - own.number, shared.last)

    def _recent(self, key: tuple[str, str | None], now: float) -> Failures:
        record = self._failures.get(key)
        return record if record and now - record.last < FORGOTTEN_AFTER else Failures(0, now)


def _wait(record: Failures, free: int, now: float) -> float:
    if record.number < free:
        return 0.0
    doublings = min(record.number - free, 10)
    return record.last + min(FIRST_WAIT * 2.0**doublings, LONGEST_WAIT) - now


LOCAL_VIEWER = Identity(None, "viewer")


def has_token(connection: HTTPConnection) -> bool:
    return connection.headers.get("authorization", "").partition(" ")[0].lower() == "bearer"


class Authenticator:
    def __init__(self, settings: HmiSection, data_dir: Path, port: int) -> None:
        self.accounts = Accounts(data_dir)
        self.sessions = Sessions(self.accounts)
        self.path = settings.path
        self._settings = settings
        self._cookie_name = f"airlift_{port}"  # browsers share cookies between a host's ports

    def identify(self, connection: HTTPConnection) -> Identity | None:
        """Looked up afresh at each call, so that a removed user loses every right at once."""
        if has_token(connection):
            token = connection.headers["authorization"].partition(" ")[2]
            return self.accounts.owner_of(token.strip())
        identity = self.sessions.identify(self.cookie(connection))
        return identity or (LOCAL_VIEWER if self._settings.local_only else None)

    def expires_in(self, connection: HTTPConnection) -> float | None:
        """As `Sessions.expires_in`. A token does not expire."""
        return None if has_token(connection) else self.sessions.expires_in(self.cookie(connection))

    def cookie(self, connection: HTTPConnection) -> str:
        return connection.cookies.get(self._cookie_name, "")

    def set_cookie(self, response: Response, cookie: str) -> None:
        """An empty cookie deletes it."""
        response.set_cookie(
            self._cookie_name,
            cookie,
            max_age=int(VIEWING_LIFE) if cookie else 0,
            path=self.path or "/",
            secure=self._settings.encrypted,
            httponly=True,
            samesite="strict",
        )

    def knows_host(self, connection: HTTPConnection) -> bool:
        """Guards against DNS rebinding: another site may point its own name at this server."""
        try:
            name = urlsplit(f"//{connection.headers.get('host', '')}").hostname or ""
            name = name.rstrip(".")
            if is_loopback(name) or name in (self._settings.host.lower(), *self._settings.names):
                return True
            ip_address(name)
        except ValueError:
            return False
        return not self._settings.local_only

    def is_same_origin(self, connection: HTTPConnection) -> bool:
        """Scripts send no Origin; browsers always do when they post or open a socket."""
        headers = connection.headers
        return "origin" not in headers or is_own_origin(headers, self._settings)

    def client(self, connection: HTTPConnection) -> Address | None:
        """The browser's address, where a proxy that is believed gives it."""
        peer = connection.client
        return peer and peer._replace(
            host=client_behind(peer.host, connection.headers, self._settings)
        )
