"""The HTTP routes. None checks a login itself: `hmi.access.gate` stands before them all."""
