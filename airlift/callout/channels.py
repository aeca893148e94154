"""Delivery to a URL. The URL may hold a secret, so no error and no log line quotes any of it."""

import asyncio
import hashlib
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, NamedTuple

from airlift.callout.outbox import Call, in_thread
from controller.records.phrases import phrase
from controller.site.services import Destination, names_a_server
from drivers.secrets import read_secret
from model.errors import AirliftError

CONNECT_TIMEOUT = 20.0  # seconds
ANSWER_TIMEOUT = 60.0  # a gateway may answer only once its modem has sent the message
LONGEST_REPLY = 2**20  # bytes
_WHOLE = "whole"  # among a call's digests: every address has every part
_PASSING = (408, 425, 429)  # HTTP's refusals that say nothing against the message itself

_is_calling = ContextVar("is_calling", default=False)


class Failure(NamedTuple):
    text: str
    is_refusal: bool = False  # of this message: the server may well take the next


_NO_ANSWER = Failure(phrase("The server does not answer, or rejects the message."))
_IN_PART = Failure(phrase("Some of its addresses have the message, and others do not."), True)


class UnusableUrl(AirliftError):
    """It could be read, and nothing can be sent to it."""

    def __init__(self, what: str, cause: str, advice: str) -> None:
        super().__init__(f"The URL of {what} {cause}. {advice}")
        self.cause, self.advice = f"the URL {cause}", advice


class CalloutChannel:
    """One URL of the apprise library. `what` names its table in errors.

    With `plain`, an http or https URL is simply requested, as uptime monitors expect.
    Raises AirliftError if the URL cannot be read, or used. It opens no connection.
    """

    def __init__(self, what: str, where: Destination, plain: bool = False) -> None:
        url = where.url or read_secret(f"the URL of {what}", where.url_env, where.url_file)
        self._url = url = url.strip()
        self.address = _digest(url)
        self._attempt: asyncio.Future[Failure | None] | None = None
        if re.search(r"[\x00-\x1f]|[\s,;]\s*[a-z]\w+://", url):
            raise UnusableUrl(what, "is more than one URL", "Give each a table of its own.")
        _prepare_libraries()
        is_web = plain and url.lower().startswith(("http://", "https://"))
        self._service = None if is_web else _service_for(what, url)
        if is_web and not _can_be_requested(url):
            raise UnusableUrl(what, "names no server", "Check its host and its port.")
        self.service = "HTTP" if self._service is None else str(self._service.service_name)
        # The characters that it takes in one message. A longer call is sent in parts.
        self.part_size = 0 if self._service is None else int(self._service.body_maxlen)

    async def deliver(
        self, call: Call, progress: Callable[[], None] = lambda: None
    ) -> Failure | None:
        """Sends the call to each address that lacks it. None once all have it.

        `progress` is called whenever `call.taken` has grown, be it after this has given up.
        """
        if _WHOLE in call.taken:
            return None
        if self._attempt and not self._attempt.done():
            return _NO_ANSWER  # a server that hangs holds one thread, and no more
        loop = asyncio.get_running_loop()

        def record(digest: str) -> None:
            call.taken.add(digest)
            progress()

        def tell(digest: str) -> None:
            with suppress(RuntimeError):  # the loop has ended
                loop.call_soon_threadsafe(record, digest)

        receipts = _Receipts(set(call.taken), tell)
        self._attempt = attempt = in_thread(lambda: self._try(call, receipts))
        await asyncio.wait([attempt], timeout=CONNECT_TIMEOUT + ANSWER_TIMEOUT)
        return attempt.result() if attempt.done() else _NO_ANSWER

    async def idle(self, patience: float) -> None:
        """Wait for the attempt that is under way."""
        if self._attempt:
            await asyncio.wait([self._attempt], timeout=patience)

    def _try(self, call: Call, receipts: "_Receipts") -> Failure | None:
        _is_calling.set(True)
        try:
            failure = self._request() if self._service is None else self._notify(call, receipts)
        except Exception:  # whose text may quote the URL
            return _NO_ANSWER
        if failure is None:
            receipts.tell(_WHOLE)
        return failure

    def _request(self) -> Failure | None:
        import requests

        with requests.get(self._url, timeout=(CONNECT_TIMEOUT, CONNECT_TIMEOUT)) as reply:
            return None if reply.ok else Failure(f"HTTP {reply.status_code}")

    def _notify(self, call: Call, receipts: "_Receipts") -> Failure | None:
        import apprise
        from apprise.plugins.base import _delivery_tracker

        # Its services skip what this holds. It fills it only for its own, immediate, retries.
        _delivery_tracker.set(receipts)  # type: ignore[arg-type]
        sender = apprise.Apprise(self._service, asset=_asset())
        kind = "failure" if call.urgent else "info"
        with sender.notify(call.body, call.title, kind, "text") as result:
            if result:
                return None
            found = re.search(r"error=(\d{3})\b", " ".join(map(str, result.logs())))
        if found:
            status = int(found[1])
            is_refusal = 400 <= status < 500 and status not in _PASSING
            return Failure(f"HTTP {status}", is_refusal or bool(receipts.taken))
        return _IN_PART if receipts.taken else _NO_ANSWER


class _Receipts(NamedTuple):
    """Stands in for the set in which apprise notes each address and part that has been served."""

    taken: set[str]
    tell: Callable[[str], None]

    def __contains__(self, slot: Any) -> bool:
        return self._digest_of(slot) in self.taken

    def add(self, slot: Any) -> None:
        self.taken.add(digest := self._digest_of(slot))
        self.tell(digest)

    @staticmethod
    def _digest_of(slot: Any) -> str:
        part, (kind, address) = slot
        return _digest(f"{part} {'' if kind is object else address}")  # an object: all addresses


def _digest(text: str) -> str:
    """Short, so that it tells a site's few addresses apart and confirms no guess of a secret."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


@cache
def _prepare_libraries() -> None:
    import requests

    for library in ("apprise", "urllib3"):  # their warnings quote URLs
        logging.getLogger(library).propagate = False

    def bound(reply: Any, **_: object) -> None:
        if _is_calling.get():
            reply._content = reply.raw.read(LONGEST_REPLY, decode_content=True)
            reply.close()

    # Each of apprise's services reads its reply whole, in a session that it does not show.
    requests.sessions.default_hooks = lambda: {"response": [bound]}  # type: ignore[attr-defined]


def _asset() -> Any:
    import apprise  # which takes most of a second

    # Without a time limit of its own, apprise sends on the calling thread.
    return apprise.AppriseAsset(
        app_id="Airlift", app_desc="Airlift", async_mode=False, service_timeout=0
    )


def _service_for(what: str, url: str) -> Any:
    import apprise
    from apprise.plugins import N_MGR
    from apprise.plugins.email import NotifyEmail

    scheme = url.partition("://")[0].lower()
    if scheme in N_MGR and not N_MGR[scheme].enabled:
        needs = N_MGR[scheme].requirements.get("packages_required") or []
        packages = needs if isinstance(needs, str) else ", ".join(needs)
        advice = f"Install {packages} beside Airlift." if packages else "Use another service."
        raise UnusableUrl(what, f"is for {scheme}://, which this computer cannot send to", advice)
    service: Any = None
    with suppress(Exception):  # some of its parsers raise
        service = apprise.Apprise.instantiate(url, asset=_asset())
    if service is None or not 0 < (service.port or 1) < 2**16:
        advice = "Mail goes to mailto://…, and a webhook to json://… or jsons://…"
        raise UnusableUrl(what, "is not one that apprise can send to", advice)
    is_mail = isinstance(service, NotifyEmail)
    if is_mail:
        # A mail to several counts as failed if one is refused, so each gets a mail of their own.
        copies = (service.cc | service.bcc) - {address for _, address in service.targets}
        service.targets += [(False, address) for address in sorted(copies)]
        service.cc, service.bcc = set(), set()
        if not service.targets:
            raise UnusableUrl(what, "has no valid mail address", "Check what follows to=.")
    if not re.search(r"[?&]rto=", url):
        service.socket_read_timeout = ANSWER_TIMEOUT
    if not re.search(r"[?&]cto=", url):  # mail has no other limit
        service.socket_connect_timeout = ANSWER_TIMEOUT if is_mail else CONNECT_TIMEOUT
    if service.overflow_mode == apprise.OverflowMode.UPSTREAM:
        service.overflow_mode = apprise.OverflowMode.SPLIT
    service.retry, service.optional = 0, False  # the outbox retries, and must hear of a failure
    return service


def _can_be_requested(url: str) -> bool:
    import requests

    try:
        requests.Request("GET", url).prepare()
    except (requests.RequestException, ValueError):
        return False
    return names_a_server(url, "http", "https")
