"""How much faster than real time each simulated plant runs, when it is read at every scan."""

import time

from tests.support.by_hand.recipes import PLANTS, started

SCANS = 20_000


def speed(name: str) -> tuple[float, float]:
    """Simulated seconds for each second of CPU, and the CPU seconds of one scan."""
    run = started(name)
    run.wait(5000 * run.step)  # until the pipe is loaded
    begun = time.process_time()
    for _ in range(SCANS):
        run.simulated.readings()
        run.simulated.advance(run.outputs, run.step)
    each = (time.process_time() - begun) / SCANS
    return run.step / each, each


if __name__ == "__main__":
    for plant in PLANTS:
        ratio, each = speed(plant)
        print(f"{plant}: {ratio:.0f} times real time, {each * 1e6:.0f} µs a scan", flush=True)
