"""Building blocks of control loops. None has a clock: each is handed the time step."""
