import math
from collections.abc import Sequence

from controller.records.scan import ScanState
from controller.site import Site
from controller.site.automation import tables
from controller.site.automation.amounts import bounds_of
from controller.site.automation.scales import measurable, movable


def value_of(site: Site, scan: ScanState, name: str) -> float | None:
    if name in site.signals:
        return scan.values.get(name)
    if name in scan.applied:
        return scan.applied[name]
    return scan.estimates.get(name, scan.predicted.get(name))


class AllOf:
    """Declared conditions, ready to be tried in every scan."""

    def __init__(self, site: Site, conditions: Sequence[tables.Condition]) -> None:
        scales = movable(site.outputs) | measurable(site.signals, estimated=True)
        self._site = site
        choices = list(map(tables.choices_of, conditions))
        self._bounds = [
            [(one.signal, *bounds_of(one, scales[one.signal])) for one in each] for each in choices
        ]
        self.words = "; ".join(
            " | ".join(_in_words(one, scales[one.signal].label) for one in each) for each in choices
        )

    def limits(self) -> tuple[float | None, float | None]:
        """The first signal's low and high limit, where its condition is one plain bound."""
        _, above, below = self._bounds[0][0]
        if math.isinf(above) == math.isinf(below):
            return None, None
        return (below, None) if math.isinf(above) else (None, above)

    def hold(self, scan: ScanState) -> bool | None:
        """None if the answer depends on a value that is unknown."""
        known = True
        for choices in self._bounds:
            found = self._any(scan, choices)
            if found is False:
                return False
            known &= found is not None
        return True if known else None

    def is_bypassed(self, scan: ScanState) -> bool:
        """Whether bypasses have taken every signal of one of the conditions."""
        return any(all(one[0] in scan.bypassed for one in each) for each in self._bounds)

    def _any(self, scan: ScanState, choices: list[tuple[str, float, float]]) -> bool | None:
        """A bypassed signal drops out of a choice, and the others still protect."""
        found: bool | None = False
        for name, low, high in choices:
            value = value_of(self._site, scan, name)
            if value is not None and low < value < high:
                return True
            if value is None and name not in scan.bypassed:
                found = None
        return found


def _in_words(condition: tables.Comparison, label: str) -> str:
    """In signs, which need no translation."""
    signs = ((">", condition.above), ("<", condition.below), ("=", condition.state))
    return f"{label} " + ", ".join(f"{sign} {it}" for sign, it in signs if it is not None)
