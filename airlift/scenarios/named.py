"""The scenarios that can be asked for by name."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from airlift.scenarios.scenario import Scenario, scenario_of
from airlift.simulated import simulated_plant
from controller import Site

UPSET_AT = 0.4  # of the duration


class Named(NamedTuple):
    description: str
    events: tuple[dict[str, Any], ...]  # `at` is a share of the duration

    def lasting(self, duration: float) -> Scenario:
        return scenario_of(duration, *(e | {"at": e["at"] * duration} for e in self.events))


def usual_duration(site: Site) -> float:
    """Solids take hours to show what a change has done; water takes minutes."""
    return 36000.0 if site.feeder else 3600.0 if site.lift else 14400.0


def named_scenarios(site: Site) -> dict[str, Named]:
    return dict(_named(site))


def _named(site: Site) -> Iterator[tuple[str, Named]]:
    yield "normal", Named("Start, and run at the site file's setpoints", ())
    yield "stop", Named("Start, run and stop", ({"at": 0.6, "command": "stop"},))
    if feeder := site.feeder:
        too_much = {"at": 0.0, "command": "set", "name": "solids_target", "value": feeder.max_flow}
        yield "over_capacity", Named("A target of the feeder's full flow", (too_much,))
        by_hand = {"at": UPSET_AT, "command": "manual"}
        feed = min(1.2 * (site.setpoints.solids_target or feeder.max_flow) / feeder.max_flow, 1.0)
        hands = by_hand | {"name": "air_valve"}, by_hand | {"name": "feeder_command", "value": feed}
        yield "overfed_by_hand", Named("Air held, and the feeder 20 % over the target", hands)
    mapped = {"", *site.signals, *site.outputs}
    for name, upset in simulated_plant(site).upsets.items():
        if name.partition(":")[2] in mapped:
            yield name, Named(upset.description, ({"at": UPSET_AT, "upset": name},))
