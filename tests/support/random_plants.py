"""Seeded random plants from 30 to 6000 m, open and pressurised, with random targets and upsets."""

import math
import tomllib
from typing import Any

import numpy as np

from airlift.examples import EXAMPLES
from controller import Site
from model import solids_capacity
from model.constants import ATMOSPHERE
from model.simulation.roughness import KINDS

NO_DRIFT = [kind for kind in KINDS if kind != "drift"]
SEPARATOR_PRESSURE = 150e3
DEPTHS = 30.0, 6000.0
DENSEST_FEED = 0.1  # share of solids in 3 m/s of slurry: a short lift's air could lift far more
SUBSEA = ("mixer_pressure", "slurry_flow", "concentration_lower", "feeder_speed")
_WEIGHER = {"device": "topside", "table": "input", "address": 20, "type": "float32", "unit": "t/h"}


def random_site(seed: int, topside_only: bool = False, weigher: bool = False) -> Site:
    """The reference plant at another depth and bore, with other solids. Depths are log-uniform."""
    random = np.random.default_rng(seed)
    data: dict[str, Any] = tomllib.loads(EXAMPLES["deep-sea"].read_text(encoding="utf-8"))
    deep = random.uniform()  # from the shallowest to the deepest
    depth, bore = DEPTHS[0] * (DEPTHS[1] / DEPTHS[0]) ** deep, random.uniform(0.17, 0.28)
    submergence = depth * (0.85 - 0.52 * deep) * random.uniform(0.88, 1.1)
    lift, area = 2 + 18 * deep**2, (bore / 0.2) ** 2
    air = 6 * area * (submergence / 1900) ** 0.72 * random.uniform(0.85, 1.15)
    tops = np.geomspace(submergence + lift + 100, 100, 6)
    widening = np.geomspace(1.02, 1.02 + 0.23 * deep + 0.45 * submergence / 1900, 5)
    data["supply"] |= {"length": f"{depth - submergence:.1f} m", "diameter": f"{bore:.3f} m"}
    data["riser"] = [
        {"length": f"{length:.1f} m", "diameter": f"{bore * wider:.3f} m"}
        for length, wider in zip(-np.diff(tops), widening, strict=True)
    ]
    conduit = air / 6 * 1910 / (submergence + 10)  # the air's volume at the mixer, relative
    data["mixer"] = {
        "submergence": f"{submergence:.1f} m",
        "nozzle_area": f"{3.5 * conduit:.2f} cm^2",
    }
    data["air"]["max_flow"] = f"{air:.3f} kg/s"
    data["air"]["line"] = {
        "length": f"{submergence + lift:.0f} m",
        "diameter": f"{60 * math.sqrt(conduit) * (0.6 + 0.4 * deep):.0f} mm",
    }
    data["separator"] |= {
        "area": f"{7 * area:.1f} m^2",
        "vent_area": f"{0.05 * air / 6:.4f} m^2",
        "discharge_area": f"{0.03 * area:.4f} m^2",
    }
    # The separator's pressure is 5 m of lift more, which the shallowest plants cannot spare.
    pressurised = random.random() < 0.55 and depth > 60
    if not pressurised:
        del data["separator"], data["outputs"]["vent_valve"], data["outputs"]["discharge_valve"]
        for name in ("separator_pressure", "separator_level"):
            del data["signals"][name], data["setpoints"][name]
    for name in SUBSEA if topside_only else ():
        del data["signals"][name]
    if weigher:
        data["signals"]["belt_weigher"] = _WEIGHER
    density, coarseness = random.uniform(1900, 2650), random.uniform(0.25, 0.55 + 0.45 * deep)
    data["solids"]["density"] = f"{density:.0f} kg/m^3"
    for size, millimetres in zip(data["solids"]["sizes"], (20, 50, 100), strict=True):
        size["diameter"] = f"{coarseness * millimetres:.0f} mm"
    outlet = SEPARATOR_PRESSURE if pressurised else ATMOSPHERE
    capacity = min(
        solids_capacity(Site.model_validate(data).plant, air, outlet),
        DENSEST_FEED * density * 3.0 * math.pi * bore**2 / 4,
    )
    data["feeder"]["max_flow"] = f"{2 * capacity:.2f} kg/s"
    data["setpoints"]["solids_target"] = f"{random.uniform(0.4, 1.15) * capacity:.2f} kg/s"
    kind = "pressurised" if pressurised else "open"
    return Site.model_validate(data | {"name": f"{depth:.0f} m, {1000 * bore:.0f} mm, {kind}"})
