"""The correlations of the steady solver and the simulated plant.

All are numba kernels of plain floats, in SI units, with upward positive. A *flux* is a volume flow
over the pipe's whole area. *Slurry* is liquid and solids together. *Concentration* is the in-situ
solids share of the slurry. `diameter` is the hydraulic one. The arguments `pulp_flux` and
`pulp_density` are the slurry's: released programs pass them by those names.
"""

from model.closures.air import air_density, air_density_slope
from model.closures.drift import Regime, drift_parameters, flow_regime, void_fraction
from model.closures.friction import friction_factor, friction_gradient
from model.closures.solids import bubble_share, hindrance, settling_velocity, solids_motion

__all__ = [
    "Regime",
    "air_density",
    "air_density_slope",
    "bubble_share",
    "drift_parameters",
    "flow_regime",
    "friction_factor",
    "friction_gradient",
    "hindrance",
    "settling_velocity",
    "solids_motion",
    "void_fraction",
]
