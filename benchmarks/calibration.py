"""What calibration recovers and gains: python -m benchmarks.calibration [DATA]"""

import sys
from dataclasses import replace
from pathlib import Path

from benchmarks.validation.public import measured_curves
from model.calibration.procedure import Outcome, calibrate
from model.calibration.windows import steady_window
from model.constants import ATMOSPHERE
from tests.support.calibration import SHORT_PIPE_HIDDEN, short_pipe_fit
from tests.support.validation.checks import markdown
from tests.support.validation.curves import by_rig, median_error, share_held


def short_pipe_recovery() -> str:
    rows = []
    for hidden in SHORT_PIPE_HIDDEN:
        friction, _, _, inlet_loss, errors = _cells(short_pipe_fit(hidden))
        rows.append([f"{hidden.friction}, {hidden.inlet_loss}", friction, inlet_loss, errors])
    return str(markdown(("Hidden", "friction", "inlet_loss", "Held-out error of flow"), rows))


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
    return str(markdown(("Curve", "Corrected", "Before", "After", "Spread", "In range"), rows))


def main() -> None:
    print(short_pipe_recovery(), end="\n\n")
    if len(sys.argv) > 1:
        print(transfer(Path(sys.argv[1])))
    else:
        print("The measured rigs were left out. Give the folder that holds airlift_curves.csv.")


if __name__ == "__main__":
    main()
