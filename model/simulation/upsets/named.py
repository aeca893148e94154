"""The upsets that scenario files and the demo's instructor call by name."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from model.plant import Plant
from model.simulation.upsets import kinds

_BIAS = 0.2
_WITHOUT_A_LIFT: dict[str, list[tuple[str, str, kinds.Upset]]] = {
    "plunger-well": [
        ("worn_plunger", "The plunger loses twice the water", kinds.Scaled("leakage", 2.0)),
        ("no_inflow", "Inflow stops", kinds.Inflow(0.0)),
    ],
    "hydrate-well": [
        ("runaway", "A fracture exposes ten times the hydrate", kinds.Scaled("exposure", 10.0)),
        ("poor_yield", "The well yields 30 % less", kinds.Scaled("exposure", 0.7)),
    ],
    "degasser": [
        ("lean_water", "The water holds 15 % less gas", kinds.Scaled("gas_content", 0.85)),
        ("blocked_return", "The water's return is 80 % blocked", kinds.Scaled("return_line", 0.2)),
    ],
}


class NamedUpset(NamedTuple):
    description: str
    upset: kinds.Upset


def named_upsets(
    plant: Plant | str, signals: Iterable[str], outputs: Iterable[str]
) -> dict[str, NamedUpset]:
    """Those of one instrument or valve are named "fault:signal" and "fault:output".

    A plant with no lift is given by its kind.
    """
    own = _WITHOUT_A_LIFT.get(plant, ()) if isinstance(plant, str) else _of_the_process(plant)
    named = {name: NamedUpset(text, upset) for name, text, upset in own}
    for name in signals:
        named[f"frozen:{name}"] = NamedUpset("Instrument frozen", kinds.Frozen(name))
        named[f"stuck:{name}"] = NamedUpset("Tapping blocked", kinds.Stuck(name))
        named[f"high:{name}"] = NamedUpset("Reads 20 % high", kinds.Biased(name, 1 + _BIAS))
        named[f"low:{name}"] = NamedUpset("Reads 20 % low", kinds.Biased(name, 1 - _BIAS))
        named[f"dead:{name}"] = NamedUpset("Instrument dead", kinds.Dead(name))
    for name in outputs:
        named |= of_an_output(name)
    return named


def of_an_output(name: str) -> dict[str, NamedUpset]:
    return {
        f"sticking:{name}": NamedUpset("Actuator sticks", kinds.Sticking(name, 0.08)),
        f"seized:{name}": NamedUpset("Actuator seized", kinds.Sticking(name)),
        f"stopped:{name}": NamedUpset("Drive stops or valve shuts", kinds.Stopped(name)),
    }


def of_a_stand_in(name: str, extremes: tuple[float, float] | None) -> dict[str, NamedUpset]:
    """A switch has no `extremes`."""
    settings = [("off", "Goes off", 0.0), ("on", "Comes on", 1.0)]
    if extremes:
        settings = [
            ("below", "Falls too low", extremes[0]),
            ("above", "Rises too high", extremes[1]),
        ]
    named = {f"{way}:{name}": NamedUpset(text, kinds.Held(name, to)) for way, text, to in settings}
    return named | {f"dead:{name}": NamedUpset("Instrument dead", kinds.Dead(name))}


def _of_the_process(plant: Plant) -> Iterator[tuple[str, str, kinds.Upset]]:
    if plant.is_fed and plant.solids:
        yield "coarser", "Solids 50 % larger", kinds.Coarser(1.5)
        lump = min(0.9 * min(pipe.hydraulic_diameter for pipe in (plant.supply, *plant.riser)), 1)
        yield "lumps", "A fifth of the feed is lumps that barely fit", kinds.Lumps(lump, 0.2)
    if plant.winch:
        yield "cave_in", "The bank caves in", kinds.CaveIn(4 * plant.supply.diameter)
        yield "hard_bed", "The bed is packed hard", kinds.BedYield(0.5)
    if plant.feeder:
        yield "overfull_feeder", "Feeder 40 % overfull", kinds.FeederFill(1.4)
        yield "empty_hopper", "Hopper empty", kinds.FeederFill(0.0)
    if plant.intake and plant.intake.inflow:
        yield "more_inflow", "Inflow up by 30 %", kinds.Inflow(1.3)
        yield "less_inflow", "Inflow down by 30 %", kinds.Inflow(0.7)
    if plant.intake and plant.intake.productivity:
        yield "poor_yield", "The well yields 30 % less", kinds.Inflow(0.7)
    if plant.intake:
        yield "no_inflow", "Inflow stops", kinds.Inflow(0.0)
    if plant.intake and plant.intake.silt:
        yield "heavy_silt", "Three times the silt", kinds.Silting(3.0)
    if plant.air and plant.air.plain_blower:
        yield "fouled_diffuser", "30 % of the air does no work", kinds.AirLeak(0.3)
    if plant.injection:
        yield "vessel_jam", "Sticky solids clog the settling vessel", kinds.Clogging(20.0)
    if plant.collector:
        yield (
            "sparse_field",
            "A quarter fewer nodules on the seabed",
            kinds.Scaled("abundance", 0.75),
        )
        yield "crusher_stall", "The first crusher stalls", kinds.Scaled("first_crusher", 0.0)
    if plant.bleed:
        yield "wet_bleed", "Twice the water comes off with the bled air", kinds.WetBleed(2.0)
    yield "weak_air_source", "Air source 45 % weaker", kinds.WeakAirSource(0.45)
    yield "air_leak", "45 % of the air leaks after the flowmeter", kinds.AirLeak(0.45)
