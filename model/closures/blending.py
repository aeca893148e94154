from model.compiled import kernel


@kernel
def ramp(value: float, start: float, end: float) -> float:
    """0 up to `start` and 1 from `end`, joined with a continuous slope."""
    position = min(max((value - start) / (end - start), 0.0), 1.0)
    return position * position * (3 - 2 * position)
