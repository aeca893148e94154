"""What an installation is made of. Plain data in SI units, with absolute pressures."""

import math
from dataclasses import dataclass

from model.constants import ATMOSPHERE, GRAVITY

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


@dataclass(frozen=True)
class Blower:
    """A radial blower on a variable-speed drive, with a bypass from its delivery."""

    pressure_ratio: float  # at rated speed and flow
    rated_speed: float
    bypass_area: float
    surge_flow: float = 0.6  # share of the rated volume flow, at rated speed


@dataclass(frozen=True)
class Ejector:
    working_pressure: float
    throat_area: float  # of the mixing chamber


@dataclass(frozen=True)
class Suction:
    """Where a blower or an ejector draws air. Both lines have check valves."""

    inlet_area: float  # the start-up inlet, from the atmosphere
    recycle_area: float = 0.0  # from the separator


@dataclass(frozen=True)
class AirSupply:
    """A compressor, unless it has a blower or an ejector.

    `max_flow` (kg/s) is what the open air valve passes: a compressor's delivery, or an ejector's
    working air. Of a blower, whose speed the air valve sets, it is the rated flow of free air.
    """

    max_flow: float
    line: Pipe | None = None
    max_pressure: float | None = None  # a compressor's reach
    blower: Blower | None = None
    ejector: Ejector | None = None
    suction: Suction | None = None


@dataclass(frozen=True)
class Separator:
    """A closed separator. Valve areas are effective, fully open, and linear in travel."""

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
class Intake:
    """A sump or a well. Levels are heights of water above the supply pipe's mouth.

    At rest the level is the supply pipe's length plus the mixer's submergence.
    """

    area: float
    min_level: float
    max_level: float | None = None
    inflow: float = 0.0  # m³/s
    productivity: float = 0.0  # further m³/s for each metre of drawdown
    silt: float = 0.0  # solids' share of the volume drawn in
    carrying_velocity: float = 0.0  # the least that keeps the supply pipe clear


@dataclass(frozen=True)
class VacuumHead:
    """A vessel on the riser's top. An ejector draws off its air; water leaves by a sealed leg."""

    volume: float
    leg: float  # the drop from the riser's top to where the water is delivered
    max_flow: float  # kg/s of working air
    ejector: Ejector


@dataclass(frozen=True)
class Injection:
    """A pump from the top of the supply pipe to the riser, behind a settling vessel."""

    height: float  # above the mixer
    max_flow: float  # m³/s
    vessel_capacity: float  # m³ of solids that stop the paddle wheel
    wheel_speed: float  # in a clean vessel


@dataclass(frozen=True)
class Bleed:
    """A vessel that draws air off the riser for the compressor, and drains its water back."""

    height: float  # above the mixer
    valve_area: float
    return_pressure: float  # of the compressor's stage that takes the air
    vessel_area: float
    vessel_height: float
    drain_area: float


@dataclass(frozen=True)
class Gates:
    """A gate on the riser's top, a cock below the mixer, and valves to charge and vent between."""

    charge_area: float
    vent_area: float


@dataclass(frozen=True)
class Calibration:
    """Corrections to the published closures, for one installation."""

    friction: float = 1.0  # multiplies wall friction
    drag: float = 1.0  # multiplies the particles' drag coefficient
    feeder_fill: float = 1.0  # multiplies what the feeder delivers in a turn
    inlet_loss: float = 0.5  # velocity heads lost at the supply pipe's mouth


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
