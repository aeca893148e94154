"""A lift's optional equipment, in SI."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Blower:
    """A radial blower on a variable-speed drive, with a bypass from its delivery."""

    pressure_ratio: float  # at rated speed and flow
    rated_speed: float
    bypass_area: float
    surge_flow: float = 0.6  # share of the rated volume flow, at rated speed


@dataclass(frozen=True)
class PlainBlower:
    """A lobe or side-channel blower, with no valves. It does not surge."""

    rated_speed: float | None = None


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
class Winch:
    """Lowers a dredge's mouth into the bed. Fully hoisted, the mouth is clear of it."""

    travel: float
    speed: float

    @property
    def stroke(self) -> float:
        """Seconds for the whole travel."""
        return self.travel / self.speed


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

    height: float  # of its port, above the mixer
    max_flow: float  # m³/s
    vessel_capacity: float  # m³ of solids that stop the paddle wheel
    wheel_speed: float  # in a clean vessel
    second_height: float | None = None  # of a port that takes half of the flow
    screw: bool = False  # in place of the wheel, over a trough that the pump's whole jet washes

    @property
    def ports(self) -> tuple[float, ...]:
        return (self.height,) if self.second_height is None else (self.height, self.second_height)


@dataclass(frozen=True)
class UpperMixer:
    """A second mixer on the air line, behind a valve. The source reaches it at a lower pressure."""

    height: float  # above the main mixer
    valve_area: float  # effective, of the open valve and its nozzle together


@dataclass(frozen=True)
class OutletEjector:
    """An air jet in the riser's open end. The whole mixture passes through its mixing chamber."""

    max_flow: float  # kg/s of working air
    ejector: Ejector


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


BUBBLE_RISE = 0.25  # m/s through the water, which must go down faster
FRICTION = 0.012  # Darcy's factor of a large steel pipe


@dataclass(frozen=True)
class AirPump:
    flow: float  # m³/s of water, at the pump's rated point
    pressure: float  # that it adds there
    stage_share: float  # of that pressure, at the stage where the air enters
    gas_limit: float  # share of that stage's volume flow, above which the pump loses its prime
    blower_flow: float  # kg/s
    depth: float  # of the vessel, and so the down pipe's length
    diameter: float
    solubility: float  # kg of air in a m³ of water, for each bar
    vessel_area: float
    vessel_height: float
    drain_area: float


@dataclass(frozen=True)
class Collector:
    width: float
    abundance: float  # kg/m² of seabed
    max_speed: float
    lane_length: float
    turn_time: float  # in which it gathers nothing
    bunker_capacity: float  # kg
    conveyor_flow: float  # kg/s, from the bunker to the second crusher
    least_gap: float  # of the second crusher
    widest_gap: float
    hopper_capacity: float  # kg, over the feeder's screw

    @property
    def mean_flow(self) -> float:
        """kg/s at full speed, over a lane and its turn."""
        lane = self.abundance * self.width * self.lane_length
        return min(lane / (self.lane_length / self.max_speed + self.turn_time), self.conveyor_flow)
