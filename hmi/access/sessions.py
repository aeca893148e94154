"""Who is logged in. Sessions outlive a restart, so that screens come back by themselves."""

import asyncio
import logging
import secrets
import time
from collections.abc import Callable

from pydantic import BaseModel, Field

from hmi.access import storage
from hmi.access.accounts import Account, Accounts, Identity
from model.errors import AirliftError

# After a long shift a session can only view, and give the emergency stop. It does not end,
# because the screen and the horn must not go dark unattended.
OPERATING_LIFE = 16 * 3600.0
VIEWING_LIFE = 30 * 86400.0
MOST_SESSIONS_EACH = 20
SAVE_PATIENCE = 2.0  # seconds; a disk that stalls must not hold up a login
DEMO_USER = Identity("demo", "engineer")

_log = logging.getLogger(__name__)


class Session(BaseModel):
    user: str
    stamp: str
    opened: float


class SessionsFile(storage.Stored):
    sessions: dict[str, Session] = Field(default_factory=dict)  # by digest, oldest first


class Sessions:
    def __init__(self, accounts: Accounts, clock: Callable[[], float] = time.time) -> None:
        self._accounts, self._clock = accounts, clock
        self._path = accounts.path.with_name("sessions.json")
        self._saving: asyncio.Task[None] | None = None
        self._is_saved = True
        # The demo's links and sessions are never saved: they must not open a real plant.
        self._links: set[str] = set()
        self._demo: set[str] = set()
        try:
            self._open = storage.read(self._path, SessionsFile).sessions
        except AirliftError as error:
            _log.warning("Everyone must log in again. %s", error)
            self._open = {}

    def identify(self, cookie: str) -> Identity | None:
        key = storage.digest(cookie)
        if key in self._demo:
            return DEMO_USER
        session = self._open.get(key)
        account = self._accounts.current().get(session.user) if session else None
        if session is None or account is None or account.stamp != session.stamp:
            return None
        age = self._clock() - session.opened
        if age > VIEWING_LIFE:
            return None
        return Identity(session.user, account.role if age <= OPERATING_LIFE else "viewer")

    def expires_in(self, cookie: str) -> float | None:
        """Seconds until an operator's session can only view; negative once that is so."""
        session = self._open.get(storage.digest(cookie))
        account = self._accounts.current().get(session.user) if session else None
        if not (session and account and account.role != "viewer" and self.identify(cookie)):
            return None
        return session.opened + OPERATING_LIFE - self._clock()

    async def open(self, user: str, account: Account) -> str:
        """Returns the session's cookie."""
        cookie, now = secrets.token_urlsafe(32), self._clock()
        self._open = {k: s for k, s in self._open.items() if now - s.opened <= VIEWING_LIFE}
        self._open[storage.digest(cookie)] = Session(user=user, stamp=account.stamp, opened=now)
        for key in [k for k, s in self._open.items() if s.user == user][:-MOST_SESSIONS_EACH]:
            del self._open[key]
        await self._save()
        return cookie

    async def close(self, cookie: str) -> None:
        self._demo.discard(storage.digest(cookie))
        if self._open.pop(storage.digest(cookie), None):
            await self._save()

    def issue_link(self) -> str:
        token = secrets.token_urlsafe(24)
        self._links.add(storage.digest(token))
        return token

    def redeem_link(self, token: str) -> str | None:
        """The cookie of a demo session, the first time that the link's token is offered."""
        if storage.digest(token) not in self._links:
            return None
        self._links.remove(storage.digest(token))
        cookie = secrets.token_urlsafe(32)
        self._demo.add(storage.digest(cookie))
        return cookie

    async def _save(self) -> None:
        self._is_saved = False
        if self._saving is None or self._saving.done():
            self._saving = asyncio.create_task(self._write_newest())
            await asyncio.wait([self._saving], timeout=SAVE_PATIENCE)

    async def _write_newest(self) -> None:
        while not self._is_saved:
            self._is_saved = True
            content = SessionsFile(sessions=dict(self._open))
            try:
                await asyncio.to_thread(storage.write, self._path, content)
            except OSError as error:  # a full disk must not lock the operator out
                _log.warning("Cannot save %s: %s.", self._path, error.strerror)
