"""Users, their roles, passwords and tokens."""

import hmac
import logging
import re
import secrets
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from filelock import FileLock, Timeout
from pydantic import BaseModel, Field

from hmi.access import storage
from model.errors import AirliftError

Role = Literal["viewer", "operator", "engineer"]
ROLES: tuple[Role, ...] = get_args(Role)  # each has the rights of those before it


class Identity(NamedTuple):
    name: str | None  # None: a viewer on this machine who has not logged in
    role: Role

    def has(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


SHORTEST_PASSWORD = 8
LONGEST_PASSWORD = 256
FEWEST_GUESSES = 1e6  # about ten years of guessing from one machine, at the throttle's slowest
READ_PATIENCE = 0.5  # seconds, spent once in each stall
_RATED_LENGTH = 72  # the most that zxcvbn takes

_log = logging.getLogger(__name__)
# One lane, so that checking a password never takes every core from the scan.
_hasher = PasswordHasher(time_cost=3, memory_cost=32 * 1024, parallelism=1)


class Account(BaseModel):
    role: Role
    password_hash: str
    token_digest: str | None = None

    @property
    def stamp(self) -> str:
        """Changes with the password, and so ends the sessions opened with the old one."""
        return storage.digest(self.password_hash)


class AccountsFile(storage.Stored):
    users: dict[str, Account] = Field(default_factory=dict)


def password_matches(account: Account | None, password: str) -> bool:
    """Takes as long for an absent account, so that timing does not reveal names."""
    try:
        return _hasher.verify(account.password_hash if account else _decoy(), _encode(password))
    except (VerificationError, InvalidHashError):
        return False


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_bytes())


def _encode(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def _hash(name: str, password: str) -> str:
    from zxcvbn import zxcvbn  # its word lists are needed only here

    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise AirliftError(
            f"A password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters."
        )
    if zxcvbn(password[:_RATED_LENGTH], [name, "airlift"])["guesses"] < FEWEST_GUESSES:
        raise AirliftError("This password is too easy to guess. Use a few unrelated words.")
    return _hasher.hash(_encode(password))


class Accounts:
    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / "users.json"
        self._cached: dict[str, Account] = {}
        self._cached_from: tuple[int, int, int] | None = None
        self._reader: threading.Thread | None = None

    def read(self) -> dict[str, Account]:
        return storage.read(self.path, AccountsFile).users

    def current(self) -> dict[str, Account]:
        """As the file stands now. A file that cannot be read admits nobody.

        The scan shares the caller's thread. So while the disk stalls, the last reading stands.
        """
        if self._reader is None or not self._reader.is_alive():
            self._reader = threading.Thread(target=self._refresh, name="accounts", daemon=True)
            self._reader.start()
            self._reader.join(READ_PATIENCE)
        return self._cached

    def _refresh(self) -> None:
        try:
            status = self.path.stat()
        except OSError:
            self._cached, self._cached_from = {}, None
            return
        version = (status.st_ino, status.st_ctime_ns, status.st_size)
        if version != self._cached_from or not self._cached:  # a failure may have passed
            try:
                self._cached = self.read()
            except AirliftError as error:
                if version != self._cached_from:
                    _log.error("Nobody can log in. %s", error)
                self._cached = {}
            self._cached_from = version

    def owner_of(self, token: str) -> Identity | None:
        offered = storage.digest(token)
        for name, account in self.current().items():
            if hmac.compare_digest(offered.encode(), (account.token_digest or "").encode()):
                return Identity(name, account.role)
        return None

    def add(self, name: str, role: Role, password: str) -> None:
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
            raise AirliftError("A user name is 1 to 64 letters, digits and the signs _ . @ -.")
        account = Account(role=role, password_hash=_hash(name, password))
        with self._editing() as users:
            if users.setdefault(name, account) is not account:
                raise AirliftError(f"There is already a user called {name}.")

    def remove(self, name: str) -> None:
        with self._editing(name) as users:
            del users[name]

    def set_password(self, name: str, password: str) -> None:
        """Also ends the user's sessions and token, which whoever knew the old one may hold."""
        with self._editing(name) as users:
            users[name].password_hash, users[name].token_digest = _hash(name, password), None

    def issue_token(self, name: str) -> str:
        """A new API token, which replaces the user's last one."""
        token = f"airlift_{secrets.token_urlsafe(32)}"
        with self._editing(name) as users:
            users[name].token_digest = storage.digest(token)
        return token

    def revoke_token(self, name: str) -> None:
        with self._editing(name) as users:
            users[name].token_digest = None

    @contextmanager
    def _editing(self, existing: str | None = None) -> Iterator[dict[str, Account]]:
        unknown = AirliftError(f"There is no user called {existing} in {self.path}.")
        if existing is not None and not self.path.exists():
            raise unknown  # before a mistyped folder is made
        self.path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with FileLock(self.path.with_suffix(".lock"), timeout=30):
                users = self.read()
                if existing is not None and existing not in users:
                    raise unknown
                yield users
                storage.write(self.path, AccountsFile(users=users))
        except Timeout:
            raise AirliftError(f"Another program is changing {self.path}.") from None
