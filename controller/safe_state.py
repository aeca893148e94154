"""The safe state is not everything off: without air, the solids fall into a plug."""

from collections.abc import Mapping

from controller.scan import Outputs
from controller.site import Site

_FEEDER_OFF_AND_SEPARATOR_OPEN = {"feeder_command": 0.0, "vent_valve": 1.0, "discharge_valve": 1.0}


def safe_outputs(site: Site, held: Mapping[str, float]) -> Outputs:
    """Feeder off, separator vented and draining, and the air left as it is."""
    forced = _FEEDER_OFF_AND_SEPARATOR_OPEN
    return dict(held) | {name: value for name, value in forced.items() if name in site.outputs}


def without_air(site: Site, held: Mapping[str, float]) -> Outputs:
    """The safe state with the air cut as well. It is also the state of a plant at rest."""
    return safe_outputs(site, held) | {"air_valve": 0.0}
