"""What follows from a station's tables: levels as numbers, and the air that each lift gets."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from controller.records.signals import SIGNALS
from controller.site.automation.amounts import read_amount
from controller.site.automation.scales import measurable
from controller.site.document import Site
from controller.site.problems import Refusal
from controller.site.stations.tables import Group
from controller.site.units import UNCHANGED, Conversion, conversion


class Stages(NamedTuple):
    """In the measured signal's unit, for one machine, two, and on."""

    starts: tuple[float, ...]
    stops: tuple[float, ...]

    @property
    def sign(self) -> float:
        """1 where a rise calls for machines, as in a sump; otherwise -1."""
        return 1.0 if self.starts[0] > self.stops[0] else -1.0

    @property
    def span(self) -> float:
        return abs(self.starts[-1] - self.stops[0])


def stages_of(site: Site, group: Group) -> Stages:
    """Of a group with `start_at`. Raises Refusal."""
    starts, stops = (_amounts(site, group, key) for key in ("start_at", "stop_at"))
    stages = Stages(starts, stops * (len(starts) // len(stops)))
    sign = stages.sign
    if any(sign * (start - stop) <= 0 for start, stop in zip(*stages, strict=True)):
        cause = "each start level must lie on the same side of its stop level, with a gap"
        raise Refusal(cause, key=("stop_at",))
    for key, values in zip(("start_at", "stop_at"), stages, strict=True):
        if any(sign * (later - earlier) < 0 for earlier, later in pairwise(values)):
            way = "rise" if sign > 0 else "fall"
            raise Refusal(f"these must {way} from the first machine to the last", key=(key,))
    if group.floats and sign < 0:
        raise Refusal(
            "floats serve a sump that is emptied, not one that is filled", key=("floats",)
        )
    return stages


def band_of(site: Site, group: Group) -> tuple[float, float]:
    """Of a group with `hold_between`. Raises Refusal."""
    low, high = _amounts(site, group, "hold_between")
    if low >= high:
        raise Refusal("a range goes from low to high", key=("hold_between",))
    return low, high


def _amounts(site: Site, group: Group, key: str) -> tuple[float, ...]:
    assert group.measured is not None
    scale = measurable(site.signals, estimated=False)[group.measured]
    values = tuple(read_amount(key, scale.value, written) for written in getattr(group, key))
    span = site.signals[group.measured].span(group.measured)
    if span and not all(span[0] <= value <= span[1] for value in values):
        raise Refusal(f"'{group.measured}' can never read this: see its range", key=(key,))
    return values


def in_si(site: Site, signal: str, si_unit: str) -> Conversion:
    """From a signal as the controller holds it. Raises Refusal if it measures something else."""
    if signal not in SIGNALS:
        return conversion(site.signals[signal].unit, si_unit)
    if SIGNALS[signal].unit != si_unit:
        raise Refusal(f"this needs a signal that can be given in {si_unit}")
    return UNCHANGED


class Headers:
    """Which blowers feed which lifts. The open lifts of a header share its air alike."""

    def __init__(self, site: Site) -> None:
        machines = site.machines
        self._needs = {
            n: site.pipes[m.pipe].air_flow if m.pipe else 0.0 for n, m in machines.items()
        }
        self._gives = {name: machine.air_flow for name, machine in machines.items()}
        self._headers = [
            (group.members, [n for n, m in machines.items() if m.output in site.served_by(name)])
            for name, group in site.groups.items()
            if group.serves
        ]

    def shares(self, running: Mapping[str, float]) -> dict[str, float]:
        """The share of its full air that each machine gets, from how far each is on, 0..1."""
        shares = dict(running)
        for blowers, lifts in self._headers:
            need = sum(self._needs[name] * running[name] for name in lifts)
            # A blower of unknown size is taken to be enough for all.
            given = (
                ((self._gives[n] or need) / need if need else 1.0) * running[n] for n in blowers
            )
            share = min(sum(given), 1.0)
            shares.update((name, running[name] * share) for name in lifts)
        return shares
