from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from statistics import fmean

from airlift.examples import EXAMPLES
from controller.site import Site, load_site
from model.plant import Plant
from model.simulation import SimulatedPlant

Truth = dict[str, float]


@dataclass
class Hold:
    """A PI loop that opens an output as a true value rises over its setpoint."""

    value: str
    setpoint: float
    gain: float
    reset_time: float
    last_error: float = 0.0

    def move(self, truth: Truth, seconds: float) -> float:
        error = truth[self.value] - self.setpoint
        change = error - self.last_error + error * seconds / self.reset_time
        self.last_error = error
        return self.gain * change


class Run:
    """Outputs stay where they are put, except those in `holds`. `log` has each step's truth."""

    def __init__(self, name: str, plant: Plant | None = None, cells: int | None = None) -> None:
        self.name, self.site, self.cells = name, example(name), cells
        self.plant = plant or self.site.plant
        self.simulated = SimulatedPlant(self.plant, self.site.control.valve_stroke, cells=cells)
        self.step = self.site.control.scan_period
        self.now = self.simulated.truth()
        self.outputs = {output: self.now[output] for output in self.simulated.outputs}
        self.holds: dict[str, Hold] = {}
        self.log: list[Truth] = []

    def put(self, **outputs: float) -> None:
        for name in outputs:
            self.holds.pop(name, None)
        self.outputs |= outputs

    def wait(self, seconds: float) -> None:
        for _ in range(round(seconds / self.step)):
            self._advance()

    def wait_for(self, reached: Callable[[Truth], bool], limit: float) -> None:
        deadline = self.simulated.time + limit
        while not reached(self.now):
            if self.simulated.time > deadline:
                raise TimeoutError(f"not reached in {limit:g} simulated seconds")
            self._advance()

    def ramp(self, seconds: float, **targets: float) -> None:
        starts, count = dict(self.outputs), round(seconds / self.step)
        for done in range(1, count + 1):
            self.put(
                **{n: starts[n] + (to - starts[n]) * done / count for n, to in targets.items()}
            )
            self._advance()

    def mean(self, seconds: float) -> Truth:
        """Run on, and average."""
        first = len(self.log)
        self.wait(seconds)
        return {name: fmean(truth[name] for truth in self.log[first:]) for name in self.now}

    def highest(self, name: str) -> float:
        return max(truth[name] for truth in self.log)

    def _advance(self) -> None:
        for name, hold in self.holds.items():
            moved = self.outputs[name] + hold.move(self.now, self.step)
            self.outputs[name] = min(max(moved, 0.0), 1.0)
        self.simulated.advance(self.outputs, self.step)
        self.now = self.simulated.truth()
        self.log.append(self.now)


@cache
def example(name: str) -> Site:
    return load_site(EXAMPLES[name])
