"""When a controller that has stopped scanning counts as stalled."""


def longest_silence(scan_period: float) -> float:
    """Five scan periods, and at least 5 s."""
    return 5 * max(scan_period, 1.0)
