"""Flow through a valve or nozzle of known effective area."""

import math

from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT

_CHOKING_DROP = 0.5  # of the upstream pressure


@kernel
def air_through(area: float, upstream: float, downstream: float, temperature: float) -> float:
    """kg/s, signed. The expansion factor is that of control-valve sizing, and allows choking."""
    high, low = max(upstream, downstream), min(upstream, downstream)
    drop = min(1 - low / high, _CHOKING_DROP)
    expansion = 1 - drop / (3 * _CHOKING_DROP)
    flow = area * expansion * high * math.sqrt(2 * drop / (AIR_GAS_CONSTANT * temperature))
    return flow if upstream > downstream else -flow


@kernel
def liquid_through(area: float, drop: float, density: float) -> float:
    """m³/s, through a check valve."""
    return area * math.sqrt(2 * max(drop, 0.0) / density)
