"""CPU time of the steady model, once warm: python -m benchmarks.steady_speed"""

import statistics
import time
from collections.abc import Callable

from airlift.engineering.running import Running
from airlift.engineering.solutions import curve_report
from model import solids_capacity, solve_steady
from model.constants import ATMOSPHERE
from model.steady.curve import characteristic
from tests.support.by_hand.recipes import DESIGN_AIR, DESIGN_SOLIDS
from tests.support.validation.checks import markdown
from tests.support.validation.deep_sea import reference_plant


def _milliseconds(work: Callable[[], object], repeats: int) -> float:
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return 1e3 * statistics.median(times)


def main() -> None:
    plant = reference_plant()
    running = Running(plant, None, ATMOSPHERE)

    def curve() -> object:
        points = characteristic(running.solve, 6.0, 50).points
        return [running.capacity(point.air_flow) for point in points]

    def curve_with_range() -> object:
        return curve_report("", running, characteristic(running.solve, 6.0, 50))

    cases = {
        "One operating point": (lambda: solve_steady(plant, DESIGN_AIR, DESIGN_SOLIDS), 50, "10"),
        "Solids capacity": (lambda: solids_capacity(plant, DESIGN_AIR), 20, ""),
        "A 50-point curve, with its peaks and capacities": (curve, 5, "1000"),
        "… and its range": (curve_with_range, 2, ""),
    }
    rows = [
        (name, f"{_milliseconds(work, repeats):.3g}", aim)
        for name, (work, repeats, aim) in cases.items()
    ]
    print(markdown(("Deep-sea plant", "Median CPU time, ms", "Aim, ms"), rows))


if __name__ == "__main__":
    main()
