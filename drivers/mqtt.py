"""Publishing the state, alarms and events to an MQTT broker. Nothing is ever subscribed to."""

import asyncio
import hashlib
import json
import logging
import math
import re
import socket
import ssl
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Self
from urllib.parse import urlsplit

import aiomqtt

from controller.records.scan import Event
from controller.records.snapshot import Snapshot
from controller.site import Site
from controller.site.published import Published, published, series_of
from controller.site.services import MqttSection
from drivers.device import longest_silence
from drivers.fault_status import FaultStatus
from drivers.history.columns import to_iso
from drivers.secrets import read_login
from model.errors import AirliftError

VERSION = 1  # of the messages
QUEUE_BOUND = 1000  # events that wait for the broker
TIMEOUT = 10.0  # seconds for an acknowledgement, over a satellite link too
KEEPALIVE = 30  # seconds; after 1.5 times this in silence, the broker sends the will
_RETRY_PAUSES = (1.0, 2.0, 4.0, 8.0)  # seconds; the last is repeated
_POLL = 0.1  # seconds, so that the scan need not wake this thread
_LAST_WAIT = 2.0  # seconds, on closing
_IN_FLIGHT = 10  # events, so that a queue does not cost a round trip for each
_LONGEST_REPLY = 2  # bytes after the header: MQTT 3.1.1 sends a publisher only acknowledgements
_GROUPS = ("signals", "outputs", "setpoints", "estimates")
_ALARM_KEYS = ("id", "title", "priority", "active", "acknowledged")

log = logging.getLogger(__name__)


class _Scan(NamedTuple):
    clock: float
    snapshot: Snapshot
    arrived: float  # on the monotonic clock


class _Entry(NamedTuple):
    clock: float
    event: Event
    arrived: float


class MqttPublisher:
    """A context manager. It has a thread of its own, and no method waits for the broker."""

    def __init__(self, site: Site, shadow: bool = False) -> None:
        assert site.mqtt is not None
        self._broker, self._shadow = site.mqtt, shadow
        self._subject = f"The MQTT broker at {site.mqtt.url}"
        self._topic = site.mqtt.topic or default_topic(site.name)
        self._login = read_login("the MQTT broker", site.mqtt) or (None, None)
        self._tls = _tls_context(site.mqtt)
        self._stalled_after = longest_silence(site.control.scan_period)
        self.describe(site)
        self._newest: _Scan | None = None
        self._events: deque[_Entry] = deque()
        self._unacknowledged: list[_Entry] = []
        self._events_lock = threading.Lock()
        self._lost = 0
        self._priorities: dict[str, str] = {}
        self._status = FaultStatus()
        self._failures = 0  # in a row
        self._alive_at = time.monotonic()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="mqtt", daemon=True)

    def __enter__(self) -> Self:
        self._alive_at = time.monotonic()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(_LAST_WAIT)

    @property
    def error(self) -> str | None:
        """Why the broker is not being reached. A look-up that hangs shows here too."""
        is_stuck = time.monotonic() - self._alive_at > TIMEOUT
        return self._status.text or (f"{self._subject} does not answer." if is_stuck else None)

    def describe(self, site: Site) -> None:
        """Take the name, labels and units from this site file."""
        self._site, self._table = site.name, published(site)

    def publish(self, clock: float, snapshot: Snapshot) -> None:
        """A state that has not been sent yet gives way to this one."""
        for alarms in (snapshot["alarms"], snapshot["shelved"], snapshot["out_of_service"]):
            self._priorities |= {alarm["id"]: alarm["priority"] for alarm in alarms}
        self._newest = _Scan(clock, snapshot, time.monotonic())

    def journal(self, clock: float, event: Event) -> None:
        with self._events_lock:
            if len(self._events) >= QUEUE_BOUND:
                self._events.popleft()
                self._lost += 1
            self._events.append(_Entry(clock, event, time.monotonic()))

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                with asyncio.Runner(loop_factory=_OwnThreadLoop) as runner:
                    runner.run(self._session())
            except aiomqtt.MqttError as error:
                self._status.fault(f"{self._subject} cannot be used: {str(error).rstrip('.')}.")
            except Exception:
                if not self._status.text:
                    log.exception("Publishing to MQTT failed.")
                self._status.fault("Nothing can be published to MQTT: see the log.")
            self._stopping.wait(_RETRY_PAUSES[min(self._failures, len(_RETRY_PAUSES) - 1)])
            self._failures += 1

    async def _session(self) -> None:
        address = urlsplit(self._broker.url)
        # A new connection with the same id ends the old one, whose will could else come later.
        sender = f"{socket.gethostname()} {self._topic} {self._shadow}".encode()
        client = _Client(
            address.hostname or "",
            address.port or (8883 if self._tls else 1883),
            username=self._login[0],
            password=self._login[1],
            identifier=self._broker.client_id or f"airlift{hashlib.sha256(sender).hexdigest():.16}",
            will=aiomqtt.Will(f"{self._topic}/status", "offline", qos=1, retain=True),
            keepalive=KEEPALIVE,
            timeout=TIMEOUT,
            tls_context=self._tls,
        )
        try:
            await client.__aenter__()
            await self._keep_current(client)
            await self._send(client, "status", "offline", retain=True)
            await client.__aexit__(None, None, None)
        finally:
            client.drop()  # after a failure there is no goodbye, so the broker sends the will

    async def _keep_current(self, client: "_Client") -> None:
        """Returns when the publisher is closing and all has been sent."""
        status, shown, due = "", None, 0.0
        while True:
            is_last = self._stopping.is_set()
            self._alive_at = now = time.monotonic()
            client.check()
            scan = self._newest
            if scan is None or now - scan.arrived > self._stalled_after:
                wanted = "stalled" if scan else "starting"
            else:
                wanted, news = "online", _news(scan.snapshot)
                if now >= due or news != shown:
                    await self._send(client, "state", self._state(scan), retain=True)
                    shown, due = news, now + self._broker.every
            if wanted != status:
                await self._send(client, "status", status := wanted, retain=True)
            has_sent = await self._send_events(client)
            self._status.clear()
            self._failures = 0
            if not has_sent:
                if is_last:
                    return
                await asyncio.sleep(_POLL)

    async def _send_events(self, client: "_Client") -> bool:
        """Returns whether there were any. They are kept until the broker acknowledges them."""
        batch = self._unacknowledged
        with self._events_lock:
            while self._events and len(batch) < _IN_FLIGHT and self._is_ready(self._events[0]):
                batch.append(self._events.popleft())
        await asyncio.gather(*(self._send(client, *self._entry(each)) for each in batch))
        self._unacknowledged = []
        return bool(batch)

    def _is_ready(self, entry: _Entry) -> bool:
        """A new alarm is journalled before the snapshot that holds its priority is published."""
        if entry.event.kind != "alarm" or entry.event.subject in self._priorities:
            return True
        is_past = self._newest is not None and self._newest.arrived > entry.arrived
        return is_past or self._stopping.is_set()

    async def _send(self, client: "_Client", topic: str, text: str, retain: bool = False) -> None:
        await client.publish(f"{self._topic}/{topic}", text, qos=1, retain=retain)

    def _state(self, scan: _Scan) -> str:
        snapshot = scan.snapshot
        return self._message(
            scan.clock,
            mode=snapshot["mode"],
            limit=snapshot["plan"]["limit_id"],
            trip=snapshot["trip"]["cause"] if snapshot["trip"] else None,
            **_values(snapshot, self._table),
            alarms=[{key: alarm.get(key) for key in _ALARM_KEYS} for alarm in snapshot["alarms"]],
            lost_events=self._lost,
        )

    def _entry(self, entry: _Entry) -> tuple[str, str]:
        clock, event, _ = entry
        if event.kind == "alarm":
            about = {"id": event.subject, "title": event.text, "change": event.new}
            priority = self._priorities.get(event.subject)
            return "alarms", self._message(clock, **about, priority=priority)
        fields = {key: _known(value) for key, value in event._asdict().items()}
        return "events", self._message(clock, **fields)

    def _message(self, clock: float, **fields: object) -> str:
        head = {"version": VERSION, "site": self._site, "time": to_iso(clock)}
        return json.dumps(head | {"shadow": self._shadow} | fields, separators=(",", ":"))


def default_topic(site_name: str) -> str:
    level = re.sub(r"[\W_]+", "-", site_name.lower()).strip("-")
    return f"airlift/{level or 'site'}"


def _news(snapshot: Snapshot) -> object:
    """What is sent at once when it changes."""
    alarms = [(alarm["id"], alarm["active"], alarm["acknowledged"]) for alarm in snapshot["alarms"]]
    return snapshot["mode"], alarms


def _values(snapshot: Snapshot, table: Mapping[str, Published]) -> dict[str, dict[str, Any]]:
    """In the shape of the HTTP API's state, with the units."""
    values = series_of(snapshot, snapshot["outputs"])
    groups: dict[str, dict[str, Any]] = {group: {} for group in _GROUPS}
    for series, value in values.items():
        group, _, name = series.partition(".")
        if group == "outputs":
            groups[group][name] = _known(value)
        elif group in groups:
            unit = (table[series].unit or "1") if series in table else None
            groups[group][name] = view = {"value": _known(value), "unit": unit}
            if group == "signals":
                view["quality"] = snapshot["signals"][name]["quality"]
            elif group == "estimates":
                view["sigma"] = _known(values[f"sigmas.{name}"])
    return groups


def _known(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _tls_context(broker: MqttSection) -> ssl.SSLContext | None:
    if not broker.is_encrypted:
        return None
    files = str(broker.ca_certificate)
    try:
        context = ssl.create_default_context(cafile=broker.ca_certificate)
        if broker.certificate:
            files = f"{broker.certificate} with {broker.private_key}"
            # Without a password, an encrypted key would be asked about at the terminal.
            context.load_cert_chain(broker.certificate, broker.private_key, password="")
    except ssl.SSLError:
        cause = "certificates must be in PEM form, and a key must fit and have no password"
        raise AirliftError(f"Cannot use {files} for MQTT: {cause}.") from None
    except OSError as error:
        raise AirliftError(f"Cannot read {files} for MQTT: {error.strerror}.") from None
    return context


class _OwnThreadLoop(asyncio.SelectorEventLoop):
    """Looks names up and connects on its own thread. The program's exit would wait for a pool's."""

    def run_in_executor(self, executor: Any, func: Callable[..., Any], *args: Any) -> Any:  # type: ignore[override]
        done = self.create_future()
        done.set_result(func(*args))
        return done


class _Client(aiomqtt.Client):
    """Adds a limit on what is read, which paho lacks, and a way to end without a goodbye."""

    def __init__(self, hostname: str, port: int, **settings: Any) -> None:
        super().__init__(hostname, port, **settings)
        self._receive = self._client._sock_recv
        self._client._sock_recv = self._receive_little  # type: ignore[method-assign]
        self._cause = "it has closed the connection"

    def check(self) -> None:
        if not self._client.is_connected():
            raise aiomqtt.MqttError(self._cause)

    def drop(self) -> None:
        self._client._sock_close()
        if self._disconnected.done():
            self._disconnected.exception()  # or asyncio would log it as never seen

    async def _wait_for(self, fut: Any, timeout: float | None) -> Any:  # noqa: ASYNC109
        """The library waits out its time even when the connection has closed."""
        waiting = asyncio.ensure_future(super()._wait_for(fut, timeout))
        while not (await asyncio.wait([waiting], timeout=_POLL))[0]:
            if self._client.socket() is None:
                waiting.cancel()
                raise aiomqtt.MqttError(self._cause)
        return waiting.result()

    def _receive_little(self, bufsize: int) -> bytes:
        if bufsize > _LONGEST_REPLY:
            self._cause = "its answer is not an MQTT acknowledgement"
            raise ConnectionAbortedError
        return self._receive(bufsize)
