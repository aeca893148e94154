"""The riser's stretches, and the integration of its pressure from the top down."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from model.closures.friction import diffuser_gain
from model.compiled import kernel
from model.plant import Pipe, Plant
from model.steady.checks import ImpossiblePlant, require_positive
from model.steady.section import Array, Bore, CrossSection, Flows, Media, section_at


class SideStreams(NamedTuple):
    injection: float = 0.0  # m³/s of liquid, from below the mixer to the injection ports
    bleed: float = 0.0  # kg/s of air, drawn off at the bleed port
    upper_mixer: float = 0.0  # kg/s of the air that enters there, and not at the main mixer
    outlet_ejector: float = 0.0  # kg/s of its working air


NO_SIDE_STREAMS = SideStreams()


def bore_of(pipe: Pipe) -> Bore:
    return Bore(float(pipe.area), float(pipe.hydraulic_diameter), float(pipe.roughness))


def check_side_streams(plant: Plant, air_flow: float, side: SideStreams) -> None:
    for name, flow in side._asdict().items():
        words = name.replace("_", " ")
        require_positive(f"{words} flow", flow, or_zero=True)
        if flow and getattr(plant, name) is None:
            raise ImpossiblePlant(f"This plant has no {words}: its site file lacks [{name}].")
    if side.bleed and side.bleed >= air_flow:
        raise ImpossiblePlant("The bleed cannot take all the air, or more.")
    is_below = plant.bleed and plant.upper_mixer and plant.bleed.height < plant.upper_mixer.height
    if side.upper_mixer > air_flow - (side.bleed if is_below else 0.0):
        raise ImpossiblePlant("The upper mixer cannot take more air than there is.")


def stretches(plant: Plant, side: SideStreams) -> Array:
    """Rows from the mixer up: length, Bore, the air and liquid that go round it, and recovery."""
    injected_at = plant.injection.ports if plant.injection and side.injection else ()
    upper_at = plant.upper_mixer.height if plant.upper_mixer and side.upper_mixer else 0.0
    bled_at = plant.bleed.height if plant.bleed and side.bleed else 0.0
    rows, foot, ports = [], 0.0, {*injected_at, upper_at, bled_at}
    tops = accumulate(step.length for step in plant.riser)
    for step, top in zip(plant.riser, tops, strict=True):
        for end in [*sorted(port for port in ports if foot < port < top), top]:
            air = side.bleed * (foot >= bled_at) + side.upper_mixer * (foot < upper_at)
            liquid = sum(side.injection / len(injected_at) for port in injected_at if foot < port)
            rows.append((end - foot, *bore_of(step), air, liquid, step.diffuser_recovery))
            foot = end
    return np.array(rows, dtype=float)


# The momentum balance of the riser, integrated from the outlet down to the mixer.
#
# The steps are in pressure, and each yields the length that it takes. Where the outlet chokes, a
# rise in pressure takes no length at all, so the outlet finds its critical pressure unaided.


LARGEST_PRESSURE_STEP = 0.1  # of the local pressure
SMALLEST_PRESSURE_STEP = 1e-4
FEWEST_STEPS = 24
HOPELESS_PRESSURE = 1e9  # Pa

# A row of the result: height above the mixer, index of the stretch, then a Section.
COLUMNS = ("height", "step", *CrossSection._fields)
_WIDTH = len(COLUMNS)


@kernel
def _record(rows: Array, count: int, height: float, step: int, section: CrossSection) -> Array:
    if count == len(rows):
        rows = np.concatenate((rows, np.empty_like(rows)))
    rows[count, 0], rows[count, 1] = height, step
    for index, value in enumerate(section):
        rows[count, 2 + index] = value
    return rows


@kernel
def length_between(upper: CrossSection, lower: CrossSection) -> float:
    force = lower.pressure + lower.momentum - upper.pressure - upper.momentum
    return max(force, 0.0) * (1 / upper.gradient + 1 / lower.gradient) / 2


@kernel
def _below_joint(
    upper: CrossSection, above: Array, bore: Bore, flows: Flows, media: Media, classes: Array
) -> CrossSection:
    """Across a change of bore into the stretch `above`, by the balance of Borda and Carnot."""
    lower = upper
    pressure = upper.pressure
    for _ in range(3):
        lower = section_at(pressure, bore, flows, media, classes, lower.concentration)
        change = upper.momentum - lower.momentum * bore.area / above[1]
        change -= diffuser_gain(lower.momentum, bore.area, above[1], above[6])
        pressure = upper.pressure + max(change, -upper.pressure / 2)
    return lower


@kernel
def _within(stretch: Array, total: Flows) -> Flows:
    liquid = max(total.liquid - stretch[5], 1e-3 * total.liquid)
    return Flows(total.air - stretch[4], liquid, total.solids)


@kernel
def descend(
    outlet_pressure: float,
    pipes: Array,
    total: Flows,
    media: Media,
    classes: Array,
    fineness: float,
) -> Array:
    """Rows of COLUMNS from the top down.

    `pipes` has a row for each stretch from the mixer up: its length, its Bore, the air and
    the liquid that go round it, and the recovery of a diffuser at its foot.
    """
    rows, count = np.empty((128, _WIDTH)), 0
    height = pipes[:, 0].sum()
    longest = height / (FEWEST_STEPS * fineness)
    bore = Bore(pipes[-1, 1], pipes[-1, 2], pipes[-1, 3])
    upper = section_at(outlet_pressure, bore, _within(pipes[-1], total), media, classes, 0.0)
    for step in range(len(pipes) - 1, -1, -1):
        flows = _within(pipes[step], total)
        bore = Bore(pipes[step, 1], pipes[step, 2], pipes[step, 3])
        upper = _below_joint(
            upper, pipes[min(step + 1, len(pipes) - 1)], bore, flows, media, classes
        )
        rows, count = _record(rows, count, height, step, upper), count + 1
        foot = pipes[:step, 0].sum()
        while height > foot and upper.pressure < HOPELESS_PRESSURE:
            largest = LARGEST_PRESSURE_STEP / fineness * upper.pressure
            rise = min(upper.gradient * longest, largest)
            rise = max(rise, SMALLEST_PRESSURE_STEP * upper.pressure)
            nearby = upper.concentration
            lower = section_at(upper.pressure + rise, bore, flows, media, classes, nearby)
            length = length_between(upper, lower)
            if length >= height - foot:
                for _ in range(2):  # shorten the step until it ends at the foot
                    rise *= (height - foot) / length if length > 0 else 1.0
                    lower = section_at(upper.pressure + rise, bore, flows, media, classes, nearby)
                    length = length_between(upper, lower)
                height = foot
            else:
                height -= length
            upper = lower
            rows, count = _record(rows, count, height, step, upper), count + 1
    return rows[:count]
