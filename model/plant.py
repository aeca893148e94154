"""What an installation is made of. Plain data in SI units, with absolute pressures."""

import math
from dataclasses import dataclass

from model.closure_set import ClosureSet
from model.constants import ATMOSPHERE, GRAVITY, SLUG_ONSET
from model.equipment import (
    AirPump,
    Bleed,
    Blower,
    Collector,
    Ejector,
    Gates,
    Injection,
    Intake,
    OutletEjector,
    PlainBlower,
    Suction,
    UpperMixer,
    VacuumHead,
    Winch,
)

STEEL_ROUGHNESS = 4.5e-5


@dataclass(frozen=True)
class Liquid:
    density: float = 998.2
    temperature: float = 293.15
    viscosity: float = 1.0e-3
    surface_tension: float = 0.072


@dataclass(frozen=True)
class SizeClass:
    diameter: float
    share: float  # of the solids' mass


@dataclass(frozen=True)
class Solids:
    density: float
    sizes: tuple[SizeClass, ...]


@dataclass(frozen=True)
class Pipe:
    """A vertical pipe; with a `core_diameter`, the annulus around an inner tube."""

    length: float
    diameter: float
    roughness: float = STEEL_ROUGHNESS
    core_diameter: float = 0.0
    diffuser_recovery: float = 0.0  # the share that is saved of the loss at a riser step's foot

    @property
    def area(self) -> float:
        return math.pi / 4 * (self.diameter**2 - self.core_diameter**2)

    @property
    def hydraulic_diameter(self) -> float:
        return self.diameter - self.core_diameter


@dataclass(frozen=True)
class Feeder:
    max_speed: float  # revolutions a second
    max_flow: float  # kg/s at max_speed, with the flights filled as designed


@dataclass(frozen=True)
class Mixer:
    submergence: float
    nozzle_area: float | None = None  # effective
    jet: bool = False  # the nozzle points up the riser, and its thrust helps to lift
    slug_onset: float = SLUG_ONSET  # void; a mixer that makes fine bubbles raises it


@dataclass(frozen=True)
class AirSupply:
    """A compressor, unless it has a blower or an ejector.

    `max_flow` (kg/s) is what the open air valve passes: a compressor's delivery, or an ejector's
    working air. Of a blower, whose speed the air valve sets, it is the rated flow of free air.
    """

    max_flow: float
    line: Pipe | None = None
    max_pressure: float | None = None  # the reach of a compressor or a plain blower
    blower: Blower | None = None
    ejector: Ejector | None = None
    suction: Suction | None = None
    plain_blower: PlainBlower | None = None


@dataclass(frozen=True)
class Separator:
    """A closed separator. Valve areas are effective, and fully open."""

    area: float
    height: float
    vent_area: float
    discharge_area: float
    discharge_head: float
    max_pressure: float
    max_level: float
    dump_area: float = 0.0  # a line back to the intake, for starting and draining
    makeup_flow: float = 0.0  # kg/s of air from a second source


@dataclass(frozen=True)
class Calibration:
    """Corrections to the published closures, for one installation."""

    friction: float = 1.0  # multiplies wall friction
    drag: float = 1.0  # multiplies the particles' drag coefficient
    feeder_fill: float = 1.0  # multiplies what the feeder delivers in a turn
    inlet_loss: float = 0.5  # velocity heads lost at the supply pipe's mouth
    flow_spread: float = 1.0  # the share of the gas-liquid closures' range that is left open
    solids_spread: float = 1.0  # the same for the closures of solids among bubbles


@dataclass(frozen=True)
class Plant:
    supply: Pipe
    mixer: Mixer
    riser: tuple[Pipe, ...]  # from the mixer upward
    liquid: Liquid = Liquid()
    solids: Solids | None = None
    feeder: Feeder | None = None
    air: AirSupply | None = None
    separator: Separator | None = None  # None: open to the atmosphere
    calibration: Calibration = Calibration()
    intake: Intake | None = None  # None: open water
    vacuum: VacuumHead | None = None
    injection: Injection | None = None
    bleed: Bleed | None = None
    gates: Gates | None = None
    collector: Collector | None = None
    air_pump: AirPump | None = None
    valve_curves: tuple[tuple[str, float], ...] = ()  # by output, as `valve_opening` takes them
    winch: Winch | None = None
    upper_mixer: UpperMixer | None = None
    outlet_ejector: OutletEjector | None = None
    closures: ClosureSet = ClosureSet.STANDARD  # only the steady solver has the others

    @property
    def is_fed(self) -> bool:
        """Whether its product is solids, which a feeder or a dredge's winch lets in."""
        return bool(self.feeder or self.winch)

    @property
    def riser_length(self) -> float:
        return sum(step.length for step in self.riser)

    @property
    def lift(self) -> float:
        """Height of the riser's outlet above the free surface."""
        return self.riser_length - self.mixer.submergence

    @property
    def static_mixer_pressure(self) -> float:
        """At the mixer, with clear liquid at rest."""
        return ATMOSPHERE + self.liquid.density * GRAVITY * self.mixer.submergence
