"""Names what sets each output now, in the order in which a scan lets them overrule each other."""

from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.signals import FEEDS
from controller.records.snapshot import Setter, Snapshot
from controller.safety.protection import Protection
from controller.safety.safe_state import safe_values, without_air
from controller.site import Site
from controller.site.driven import driven_outputs

_BY_THE_OPERATOR = Setter(kind="operator", id="", text=phrase("The operator"))
_FROM_OUTSIDE = Setter(kind="outside", id="", text=phrase("The PLC or its panel"))
_BY_A_CHECK = Setter(kind="check", id="", text=phrase("A loop check"))
_BY_A_LOOP = Setter(kind="loop", id="", text=phrase("Its control loop"))
_NO_AIR = Setter(kind="interlock", id="no_air", text=phrase("There is no feed without air."))


def explain(site: Site, scan: ScanState, protection: Protection, snapshot: Snapshot) -> None:
    """A part may then put its own bound in place of a loop."""
    trip, sequence = snapshot["trip"], snapshot["sequence"]
    is_cut = scan.mode == "emergency" or protection.first("cut_air")
    safe = without_air(site, {}) if is_cut else safe_values(site) if trip else {}
    built_in, loops = driven_outputs(site.lift), {one.output: one for one in site.loops.values()}
    for name, view in snapshot["output_states"].items():
        loop = loops.get(name)
        if trip and name in safe:
            setter = Setter(kind="safe_state", id=trip["cause"], text=trip["title"])
        elif name in FEEDS and scan.mode == "running" and scan.airless:
            setter = _NO_AIR
        elif rule := protection.forcing(name):
            setter = Setter(kind="interlock", id=rule.alarm.id, text=rule.alarm.title)
        elif name == scan.stroking:
            setter = _BY_A_CHECK
        elif scan.tracking or (name in scan.manual and name not in snapshot["manual"]):
            setter = _FROM_OUTSIDE
        elif name in snapshot["manual"]:
            setter = _BY_THE_OPERATOR
        elif loop and scan.mode in loop.modes:
            setter = Setter(kind="loop", id="", text=loop.label or _BY_A_LOOP["text"])
        elif sequence and scan.step:
            setter = Setter(kind="step", id=scan.step, text=sequence["steps"][sequence["step"]])
        elif name in built_in and scan.mode == "running":
            setter = _BY_A_LOOP
        else:
            setter = Setter(kind="mode", id=scan.mode, text=phrase("The plant's mode"))
        view["set_by"] = setter.copy()
        view["overridden"] = name in snapshot["manual"] and setter != _BY_THE_OPERATOR
