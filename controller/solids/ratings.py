"""A solids lift's own scales, from its site file. All tuning is expressed in them."""

from dataclasses import dataclass

import numpy as np

from controller.site import Site
from controller.solids.law import LEAST_MARGIN, margin_for, thickest_for
from model import solve_steady
from model.constants import ATMOSPHERE
from model.errors import AirliftError
from model.plant import Plant
from model.reduced.envelope import Duty, Envelope, envelope_of
from model.reduced.layout import Layout, lay_out
from model.reduced.state import SIZE, SUPPLY_CELLS

CROWDED = 0.11  # share of solids in the riser's slurry
LIGHT_LOAD, DESIGN_LOAD = 0.25, 0.75  # of the capacity


@dataclass(frozen=True)
class Ratings:
    lift: Layout
    envelope: Envelope
    outlet: float  # pressure
    full_air: float  # kg/s with the valve open
    full_feed: float  # kg/s at full speed
    best_air: float  # that lifts most
    least_air: float  # with less, the coarsest solids stall in the riser, or it oscillates
    capacity: float  # at the best air
    air: float  # this and the next two: the cheapest way to lift DESIGN_LOAD
    feed: float
    flow: float
    low_flow: float  # below it the solids gather faster than the air can answer
    transit: float  # seconds that the coarsest solids take through the pipe
    gas_transit: float  # and the air through the riser
    margin: float  # of the capacity, that a design leaves unused

    def design(self, target: float) -> Duty:
        """The site file's cheapest safe way to lift `target`, or as much of it as it can."""
        return self.envelope.duty(target, self.margin, self.least_air, thickest_for(self.margin))

    @property
    def reset_time(self) -> float:
        """Of the flow loop. With a third of this, a long pipe swings with a period of an hour."""
        return 0.15 * self.transit + 4 * self.gas_transit

    @property
    def air_ramp(self) -> float:
        """Seconds in which the air may change e-fold without a surge at the outlet."""
        return 0.8 * self.gas_transit


def rate(site: Site) -> Ratings:
    plant = site.plant
    assert plant.air is not None
    lift = lay_out(plant)
    outlet = (plant.separator and site.setpoints.separator_pressure) or ATMOSPHERE
    envelope = envelope_of(lift, np.zeros(SIZE), plant.air.max_flow, outlet)
    capacity = float(envelope.capacities[envelope.best])
    if capacity <= 0:
        raise AirliftError(f"'{site.name}' lifts no solids at any air flow up to air.max_flow.")
    duty = envelope.duty(DESIGN_LOAD * capacity, LEAST_MARGIN)
    speed, settling = duty.flow / plant.supply.area, float(lift.settling[-1])
    riser_volume = float((lift.area * lift.length)[SUPPLY_CELLS:].sum())
    best_air = envelope.best_air
    gas_transit = 0.4 * riser_volume / duty.flow
    full_feed = 4 * capacity  # a dredge's bed never limits its feed
    if plant.feeder:
        full_feed = plant.feeder.max_flow * plant.calibration.feeder_fill
    transit = plant.supply.length / (speed - 0.8 * settling) + 2 * gas_transit
    return Ratings(
        lift=lift,
        envelope=envelope,
        outlet=outlet,
        full_air=plant.air.max_flow,
        full_feed=full_feed,
        best_air=best_air,
        least_air=_least_air(plant, best_air, capacity, outlet),
        capacity=capacity,
        air=duty.air,
        feed=duty.feed,
        flow=duty.flow,
        low_flow=max(1.15 * settling * plant.supply.area, 0.6 * duty.flow),
        transit=transit,
        gas_transit=max(gas_transit, 6 * site.control.valve_stroke),
        margin=margin_for(transit),
    )


def _least_air(plant: Plant, best_air: float, capacity: float, outlet: float) -> float:
    """By the full model, which knows the slug zone better than the reduced one does."""
    for air in np.arange(0.25, 0.7, 0.03) * best_air:
        profile = solve_steady(plant, air, LIGHT_LOAD * capacity, outlet).profile
        if profile is not None and profile.concentration.max() < CROWDED:
            break
    return float(air)
