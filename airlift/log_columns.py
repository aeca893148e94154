"""The columns that a site can use from a log."""

from collections.abc import Mapping

from controller.signals import OUTPUTS, SIGNALS
from controller.site import Site
from drivers.logs import Wanted
from model.plant import Plant


def wanted_columns(site: Site, extra: Mapping[str, str]) -> dict[str, Wanted]:
    points = site.signals | site.outputs
    wanted = {name: Wanted(None) for name in site.signals}  # the site's own keep their unit
    wanted |= {name: Wanted("") for name in site.outputs}
    wanted |= {name: Wanted(unit) for name, unit in extra.items()}
    wanted |= {name: Wanted(kind.unit, (kind.label,)) for name, kind in (SIGNALS | OUTPUTS).items()}
    spans = _believable(site.plant)
    return {
        name: column._replace(
            wired_unit=points[name].unit if name in points else None,
            span=spans.get(name) or spans.get(str(column.unit)),
        )
        for name, column in wanted.items()
    }


def _believable(plant: Plant) -> dict[str, tuple[float, float]]:
    """By name or by SI unit. Generous: they only have to tell one unit from another."""
    deepest = plant.static_mixer_pressure
    spans = {
        "": (-0.1, 1.2),
        "Pa": (2e4, 10 * deepest),
        "mixer_pressure": (deepest / 10, 10 * deepest),
        "m": (-plant.riser_length, plant.riser_length),
        "m^3/s": (-1.0, 30 * max(pipe.area for pipe in (plant.supply, *plant.riser))),
        "air_flow": (-1.0, 2 * plant.air.max_flow if plant.air else 500 * plant.riser[-1].area),
    }
    if plant.feeder:
        spans["feeder_speed"] = (-1.0, 2 * plant.feeder.max_speed)
    return spans
