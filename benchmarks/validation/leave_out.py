"""Choose the two gas-liquid constants on one rig, and test them on the other.

python -m benchmarks.validation.leave_out DATA
"""

import os
import sys
from itertools import product
from pathlib import Path

from benchmarks.validation.checks import markdown

_FALLBACKS = (0.0, 1.5, 3.0, 4.5)
_HALF_ANNULARS = (0.2, 0.27, 1 / 3, 0.42, 0.55)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    os.environ["NUMBA_DISABLE_JIT"] = "1"  # compiled kernels would freeze the constants
    from benchmarks.validation.public import by_rig, measured_curves, median_error
    from model.closures import drift, friction

    rigs = by_rig(measured_curves(Path(sys.argv[1])))
    errors = {}
    for pair in product(_FALLBACKS, _HALF_ANNULARS):
        drift.CHURN_FALLBACK, friction.HALF_ANNULAR = pair
        errors[pair] = {rig: median_error(curves) for rig, curves in rigs.items()}
    rows = []
    for chosen_on in rigs:
        pair = min(errors, key=lambda pair: errors[pair][chosen_on])
        shown = [f"{100 * error:.1f} %" for error in errors[pair].values()]
        rows.append([chosen_on, f"{pair[0]:g}, {pair[1]:.2f}", *shown])
    print(markdown(["Chosen on", "Constants", *(f"Error on {rig}" for rig in rigs)], rows))


if __name__ == "__main__":
    main()
