"""What calibration recovers and gains: python -m benchmarks.calibration [DATA]"""

import random
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.by_hand.run import example
from benchmarks.validation.checks import markdown
from benchmarks.validation.curves import by_rig, median_error, share_held
from benchmarks.validation.public import measured_curves
from model.calibration.procedure import Outcome, calibrate
from model.calibration.windows import Readings, running_windows, steady_window
from model.constants import ATMOSPHERE
from model.plant import AirSupply, Calibration, Plant
from model.simulation import SimulatedPlant

HIDDEN = (
    Calibration(friction=1.25, drag=0.75, feeder_fill=0.85, inlet_loss=1.5),
    Calibration(friction=0.8, drag=1.4, feeder_fill=1.15, inlet_loss=0.2),
    Calibration(friction=1.1, drag=1.0, feeder_fill=0.7, inlet_loss=3.0),
)
SHORT_PIPE_HIDDEN = (
    Calibration(friction=0.9, inlet_loss=0.2),
    Calibration(friction=1.25, inlet_loss=3.0),
    Calibration(friction=1.0, inlet_loss=10.0),
)
# Hours, air valve and feeder.
_CAMPAIGN = ((2, 0.6, 0.0), (3, 0.35, 0.12), (3, 0.65, 0.3), (3, 0.95, 0.3), (3, 0.95, 0.45))


def simulated_log(plant: Plant, seed: int, period: float = 10) -> Iterator[tuple[float, Readings]]:
    """The plant's own instruments, and a belt weigher with 5 % of noise."""
    simulated, noise = SimulatedPlant(plant, seed=seed), random.Random(seed)
    for hours, air, feeder in _CAMPAIGN:
        for _ in range(round(3600 * hours / period)):
            simulated.advance({"air_valve": air, "feeder_command": feeder}, period)
            weighed = simulated.truth()["solids_fed"] * noise.gauss(1, 0.05)
            yield simulated.time, simulated.readings() | {"solids_flow": weighed}


def short_pipe_fit(hidden: Calibration) -> Outcome:
    """The mine's pipes, lifting clear water from a fixed level to an open outlet."""
    mine = example("mine-jet").plant
    plant = Plant(mine.supply, mine.mixer, mine.riser, air=AirSupply(max_flow=0.4))
    simulated, log = SimulatedPlant(replace(plant, calibration=hidden)), []
    for air in (0.4, 0.55, 0.7, 0.85, 1.0):
        for _ in range(300):
            simulated.advance({"air_valve": air}, 1.0)
            log.append((simulated.time, simulated.readings()))
    return calibrate(plant, running_windows(log, plant), ATMOSPHERE)


def short_pipe_recovery() -> str:
    rows = []
    for hidden in SHORT_PIPE_HIDDEN:
        friction, _, _, inlet_loss, errors = _cells(short_pipe_fit(hidden))
        rows.append([f"{hidden.friction}, {hidden.inlet_loss}", friction, inlet_loss, errors])
    return markdown(("Hidden", "friction", "inlet_loss", "Held-out error of flow"), rows)


def _cells(outcome: Outcome) -> list[str]:
    """Each parameter with its interval, then the flow's held-out error before and after."""
    fitted = [
        "{:.3f} ({:.2f} to {:.2f})".format(value, *interval) if interval else "not identified"
        for _, value, interval, _ in outcome.fit.estimates
    ]
    errors = ("-" if error is None else f"{100 * error:.1f} %" for error in outcome.errors[0][1:])
    return [*fitted, " → ".join(errors)]


def transfer(folder: Path) -> str:
    rows = []
    for rig, curves in by_rig(measured_curves(folder)).items():
        for curve in curves:
            points = [
                steady_window({"air_flow": air, "liquid_flow": water}, curve.plant)
                for air, water in curve.points
            ]
            found = calibrate(curve.plant, points, ATMOSPHERE)
            others = [other for other in curves if other is not curve]
            fitted = [
                other._replace(plant=replace(other.plant, calibration=found.calibration))
                for other in others
            ]
            kept = found.fit.estimates if found.helps else []
            values = [f"{each.name} {each.value:.2f}" for each in kept if each.interval]
            errors = [f"{100 * median_error(each):.1f} %" for each in (others, fitted)]
            ranges = [f"{found.calibration.flow_spread:g}", f"{100 * share_held(fitted):.0f} %"]
            name = f"{rig.split()[0]}, {curve.ratio:.2f}"
            rows.append([name, ", ".join(values) or "none", *errors, *ranges])
    return markdown(("Curve", "Corrected", "Before", "After", "Spread", "In range"), rows)


def main() -> None:
    print(short_pipe_recovery(), end="\n\n")
    if len(sys.argv) > 1:
        print(transfer(Path(sys.argv[1])))
    else:
        print("The measured rigs were left out. Give the folder that holds airlift_curves.csv.")


if __name__ == "__main__":
    main()
