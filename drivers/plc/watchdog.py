"""The PLC's watch on the controller's heartbeat."""


class Watchdog:
    """Armed by the first beat: a plant that no controller has touched is left alone."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._last = 0.0
        self._changed_at: float | None = None

    def has_expired(self, beat: float, now: float) -> bool:
        if beat != self._last:
            self._last, self._changed_at = beat, now
        return self._changed_at is not None and now - self._changed_at >= self._timeout
