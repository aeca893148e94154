"""Laboratory measurements that their authors printed as numbers."""

import math
from typing import NamedTuple

import numpy as np

from model import OperatingPoint, solve_steady
from model.closures import void_fraction
from model.closures.solids import DRAG_LAWS
from model.constants import ATMOSPHERE, GRAVITY
from model.design.sizing import FREE_AIR_DENSITY
from model.plant import Liquid, Mixer, Pipe, Plant
from model.slug_zone import Particle, slices
from tests.support.by_hand.run import example
from tests.support.validation.checks import Check, absolute, relative
from tests.support.validation.curves import MeasuredCurve

WATER = Liquid()
# Free air in L/s, against water in L/s, and against the sphere's phase velocity in m/s.
PRESSURISED_RIG = {8.3: 0.74, 16.0: 0.986}
SPHERE_RISE = {0.284: 0.041, 0.492: 0.016, 0.727: 0.0, 1.074: 0.049, 7.094: 2.004}

SPHERE_DRAG = 0.44  # in Newton's range
_SPHERE = Particle(0.014, 1200.0, drag=SPHERE_DRAG / DRAG_LAWS[-1][0])
_SPHERE_RIG = Plant(Pipe(15.9, 0.052), Mixer(0.95 * 4.3), (Pipe(4.3, 0.052),))
_WINDOW_BORE, _WINDOW_HEIGHT = 0.056, 0.75 * 4.3


def pressurised_curve() -> MeasuredCurve:
    points = [
        (air * 1e-3 * FREE_AIR_DENSITY, water * 1e-3) for air, water in PRESSURISED_RIG.items()
    ]
    pressure = ATMOSPHERE + 0.25 * WATER.density * GRAVITY
    return MeasuredCurve("Bozhko 2022", example("lab-rig").plant, points, pressure)


def pressurised_rig(litres_of_air: float) -> OperatingPoint:
    rig = pressurised_curve()
    return solve_steady(rig.plant, litres_of_air * 1e-3 * FREE_AIR_DENSITY, 0.0, rig.pressure)


def pressurised_checks() -> list[Check]:
    return [
        relative(f"Water at {air} L/s of air, L/s", water, 1e3 * point.liquid_flow, 0.2)
        for air, water in PRESSURISED_RIG.items()
        for point in [pressurised_rig(air)]
    ]


class SphereRise(NamedTuple):
    integrated: float
    fast: float


def sphere_rise(litres_of_air: float) -> SphereRise:
    """In the wider, clear section, with the water flow that the model gives the rig."""
    point = solve_steady(_SPHERE_RIG, litres_of_air * 1e-3 * FREE_AIR_DENSITY)
    here = min(slices(point), key=lambda each: abs(each.height - _WINDOW_HEIGHT))
    narrowing = math.pow(here.diameter / _WINDOW_BORE, 2)
    gas, slurry = here.gas_flux * narrowing, here.pulp_flux * narrowing
    media = (here.gas_density, WATER.density, WATER.surface_tension)
    void = void_fraction(gas, slurry, *media, _WINDOW_BORE)
    window = here._replace(diameter=_WINDOW_BORE, void=void, gas_flux=gas, pulp_flux=slurry)
    return SphereRise(window.integrated(_SPHERE), window.fast(_SPHERE))


def sphere_checks() -> list[Check]:
    checks = []
    for air, measured in SPHERE_RISE.items():
        case, model = f"Phase velocity at {air} L/s of air, m/s", sphere_rise(air).integrated
        low = measured < 1
        checks.append((absolute if low else relative)(case, measured, model, 0.15 if low else 0.25))
    airs = np.geomspace(min(SPHERE_RISE), max(SPHERE_RISE), 25).tolist()
    rises = [sphere_rise(air).integrated for air in airs]
    turns = int(np.count_nonzero(np.diff(np.sign(np.diff(rises)))))
    lowest = airs[int(np.argmin(rises))]
    return [
        *checks,
        Check("Number of dips", "1", str(turns), "", "1", turns == 1),
        Check("Air at the dip, L/s", "0.727", f"{lowest:.2f}", "", "0.5 to 1", 0.5 <= lowest <= 1),
    ]
