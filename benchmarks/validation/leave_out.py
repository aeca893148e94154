"""Choose the three gas-liquid constants without one rig, and test the model and its range on it.

python -m benchmarks.validation.leave_out DATA
"""

import os
import statistics
import sys
from itertools import product
from pathlib import Path

from tests.support.validation.checks import markdown

_FALLBACKS = (0.75, 1.5, 3.0)
_HALF_ANNULARS = (0.25, 1 / 3, 0.42)
_SLUG_BORNE = (0.0, 0.25, 0.5, 0.75, 1.0)
_FINENESS = 0.2  # five steps down a short riser, since the kernels run uncompiled here


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    os.environ["NUMBA_DISABLE_JIT"] = "1"  # compiled kernels would freeze the constants
    from benchmarks.validation.public import measured_curves
    from model.closures import drift, friction
    from model.plant import Plant
    from model.steady.balance import Balance, Trial
    from model.steady.roots import stable_flow
    from model.steady.spread import variants
    from tests.support.validation.curves import MeasuredCurve, by_rig
    from tests.support.validation.rigs import pressurised_curve

    class Coarse(Balance):
        def trial(self, liquid_flow: float, solids_flow: float, fineness: float = 1.0) -> Trial:
            return super().trial(liquid_flow, solids_flow, _FINENESS)

    def errors(curve: MeasuredCurve, plant: Plant) -> list[float]:
        balances = ((Coarse(plant, air, curve.pressure), water) for air, water in curve.points)
        return [stable_flow(balance, 0.0) / water - 1 for balance, water in balances]

    def choose(constants: tuple[float, ...]) -> None:
        drift.CHURN_FALLBACK, friction.HALF_ANNULAR, drift.SLUG_BORNE = constants

    rigs = by_rig([*measured_curves(Path(sys.argv[1])), pressurised_curve()])
    medians: dict[tuple[float, ...], dict[str, list[float]]] = {}
    for each in product(_FALLBACKS, _HALF_ANNULARS, _SLUG_BORNE):
        choose(each)
        medians[each] = {
            rig: [statistics.median(map(abs, errors(curve, curve.plant))) for curve in curves]
            for rig, curves in rigs.items()
        }
    rows, all_held = [], []
    for left_out, curves in rigs.items():
        others = [rig for rig in rigs if rig != left_out]
        costs = {key: sum(sum(medians[key][rig]) for rig in others) for key in medians}
        choose(chosen := min(costs, key=costs.__getitem__))
        held = [
            min(point) <= 0 <= max(point)
            for curve in curves
            for point in zip(*(errors(curve, p) for p in variants(curve.plant)), strict=True)
        ]
        all_held += held
        constants = ", ".join(f"{constant:.2g}" for constant in chosen)
        shown = ", ".join(f"{100 * error:.0f}" for error in medians[chosen][left_out])
        rows.append([left_out, constants, shown, f"{sum(held)} of {len(held)}"])
    rows.append(["All", "", "", f"{100 * statistics.mean(all_held):.0f} %"])
    print(markdown(["Left out", "Constants", "Each curve's error, %", "Points in the range"], rows))


if __name__ == "__main__":
    main()
