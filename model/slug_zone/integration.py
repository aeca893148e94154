"""One particle followed through alternate liquid slugs and gas bubbles.

The train of bubbles is frozen and overtakes the particle, which feels gravity, buoyancy, drag and
added mass. The method is the National Mining University's (Ukraine), built on Kirichenko's model.
"""

from typing import NamedTuple

from model.closures.air import AIR_VISCOSITY
from model.closures.solids import DRAG_LAWS
from model.compiled import kernel
from model.constants import GRAVITY

_STEPS_PER_CROSSING = 60
_MOST_STEPS = 5000
_MOST_UNITS = 200


class Particle(NamedTuple):
    size: float
    density: float
    drag: float = 1.0  # multiplies the drag coefficient of blunt shapes


class Train(NamedTuple):
    """Slug flow at one cross-section."""

    slug_length: float
    bubble_length: float
    slug_velocity: float
    bubble_velocity: float
    liquid_density: float
    viscosity: float
    gas_density: float


@kernel
def _drag_rate(particle: Particle, slip: float, density: float, viscosity: float) -> float:
    """Drag on a unit of the particle's volume, for each m/s of slip."""
    reynolds = max(density * abs(slip) * particle.size / viscosity, 1e-9)
    coefficient = 0.0
    for factor, exponent in DRAG_LAWS:
        coefficient = max(coefficient, factor / reynolds**exponent)
    return 0.75 * particle.drag * coefficient * reynolds * viscosity / particle.size**2


@kernel
def _cross(particle: Particle, train: Train, in_gas: bool, speed: float) -> tuple[float, float]:
    """Through one bubble or slug, entered at `speed`: the time taken, and the speed on leaving."""
    density = train.gas_density if in_gas else train.liquid_density
    viscosity = AIR_VISCOSITY if in_gas else train.viscosity
    fluid = train.bubble_velocity if in_gas else train.slug_velocity
    length = train.bubble_length if in_gas else train.slug_length
    inertia, weight = particle.density + density / 2, (particle.density - density) * GRAVITY
    stride, left, time = length / _STEPS_PER_CROSSING, length, 0.0
    for _ in range(_MOST_STEPS):
        closing = train.bubble_velocity - speed
        step = min(stride, left) / max(closing, (GRAVITY * stride) ** 0.5)
        after = speed
        for _ in range(2):  # implicit in the drag, so that silt needs no tiny steps
            rate = _drag_rate(particle, fluid - after, density, viscosity)
            after = (inertia * speed + step * (rate * fluid - weight)) / (inertia + step * rate)
        left -= step * (train.bubble_velocity - (speed + after) / 2)
        time, speed = time + step, after
        if left < 1e-6 * length:
            break
    return time + left / max(train.bubble_velocity - speed, 1e-9), speed


@kernel
def phase_velocity(particle: Particle, train: Train) -> float:
    """The particle's advance over two whole units, once its cycle repeats, over their time."""
    unit = train.slug_length + train.bubble_length
    speed, before, period = train.slug_velocity, 0.0, 0.0
    for _ in range(_MOST_UNITS):
        in_bubble = 0.0
        if train.bubble_length > 0:
            in_bubble, speed = _cross(particle, train, True, speed)
        in_slug, speed = _cross(particle, train, False, speed)
        before, period = period, in_bubble + in_slug
        if abs(period - before) < 1e-5 * period:
            break
    return train.bubble_velocity - 2 * unit / (before + period)
