"""Telling systemd that the service is ready, and that it still scans."""

import os
import socket
import time
from contextlib import suppress

_FEEDS_PER_TIMEOUT = 4


class ServiceManager:
    """Does nothing unless NOTIFY_SOCKET is set."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        timeout = os.environ.get("WATCHDOG_USEC", "")
        self._feed_period = int(timeout) / 1e6 / _FEEDS_PER_TIMEOUT if timeout.isdigit() else 1.0
        self._next_feed = 0.0

    def notify(self, message: str) -> None:
        if self._address:
            # A message that cannot be sent at once is dropped: the scan must not wait.
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(message.encode(), socket.MSG_DONTWAIT, self._address)

    def feed_watchdog(self, status: str) -> None:
        if time.monotonic() >= self._next_feed:
            self._next_feed = time.monotonic() + self._feed_period
            self.notify(f"WATCHDOG=1\nSTATUS={status}")
