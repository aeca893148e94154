"""Is the plant safe, and what should the operator do? Both answers come from the same facts."""

from collections.abc import Iterable, Mapping
from typing import Any

from controller.alarms.definition import RANK
from controller.records.phrases import phrase
from controller.records.signals import FEEDS
from controller.records.snapshot import (
    AlarmName,
    Assessment,
    Confirmation,
    Limit,
    Priority,
    Snapshot,
)
from controller.safety.safe_state import safe_values, without_air
from controller.site import Site

# In automatic the margin is kept near zero, and the estimate of it wanders by about this much.
MARGIN_SLACK = 0.03
SINKING, _INTERRUPTED, _LOCAL = "solids_sinking", "interrupted", "local_mode"  # alarms' ids
_PLC_STOPPED = "plc_stopped:"
_AWAIT_A_START = "stopped", "standby"

CALM = phrase("No active alarms")
LEAVE_THE_AIR = phrase("Check the air supply. Leave the air on.")
FLOW_FAILING = Limit(
    "flow_failing", phrase("The slurry flow is too low, so the feed is being cut."), LEAVE_THE_AIR
)
_ATTENTION = phrase("Needs attention")
_ACT_NOW = phrase("Act now")
_TRIPPED: dict[Confirmation | None, str] = {
    "confirmed": phrase("Tripped to the safe state"),
    "unconfirmed": phrase("Tripped. The safe state is commanded"),
    "contradicted": phrase("Tripped, but not in the safe state"),
    None: phrase("Tripped"),
}
_NOT_STOPPED = Limit(
    "not_stopped",
    phrase("The stop is commanded, but the plant has not stopped."),
    phrase("Stop the plant by hand."),
)
_STOP_COMMANDED = Limit("stop_commanded", phrase("The stop is commanded, and not confirmed."))
_NOT_SAFE = Limit("not_safe", phrase("The plant has tripped, but is not in its safe state."))
_SAFE_COMMANDED = Limit("safe_commanded", phrase("The safe state is commanded, and not confirmed."))
_PLC_RUNS = phrase("The PLC runs again. Check the plant, then reset.")
_AIR_TO_AUTOMATIC = phrase("Return the air valve to automatic.")
_EMERGENCY = phrase("Emergency stop")
_HIDDEN = phrase("A hidden alarm is active")
_SEE_HIDDEN = phrase("Check the alarms that are shelved or out of service.")
_FLUSH = phrase("Press Flush to bring the air back.")
_AIR_AT_THE_PANEL = phrase("Bring the air back at the panel, or switch the panel to Remote.")
_FEED_AT_THE_PANEL = phrase("Lower the feed or raise the air at the panel, or switch to Remote.")
_NO_START = phrase("The plant cannot be started from here now. Check its panel and its links.")
NOT_ASSESSED = Assessment(
    level="medium",
    verdict=_ATTENTION,
    reason=None,
    advice=phrase("Watch the readings and the alarms."),
    advice_for=None,
)


def confirm_mode(site: Site, snapshot: Snapshot) -> None:
    """Say that the plant is stopped or safe only if its instruments show it."""
    mode, records = snapshot["mode"], snapshot["output_states"]
    if mode not in ("stopped", "emergency", "safe"):
        snapshot["mode_state"] = None
        return
    wanted = safe_values(site) if mode == "safe" else without_air(site, {})
    wanted |= {} if snapshot["trip"] else site.rest_state
    by_hand = (n for n, view in snapshot.get("machines", {}).items() if view["state"] == "hand")
    for name in by_hand:
        wanted.pop(site.machines[name].output, None)
    off = [name for name, value in wanted.items() if not value and name not in snapshot["manual"]]
    leading = {*site.drives, *FEEDS}.intersection(off)
    leading -= site.served_valves  # one with no feedback passes no air once its blower stands
    states = {name: records[name]["state"] for name in wanted if name not in snapshot["manual"]}
    state: Confirmation = "confirmed"
    if any(states[name] != "confirmed" for name in leading):
        state = "unconfirmed"
    if any(records[name]["is_on"] for name in off):
        state = "unconfirmed"
    lacks_air = mode == "safe" and any(
        alarm["id"] == SINKING and alarm["active"] for alarm in snapshot["alarms"]
    )
    if lacks_air or "contradicted" in states.values():
        state = "contradicted"
    snapshot["mode_state"] = state
    if state != "confirmed" and snapshot["plan"]["limit_id"] == mode:
        limits = (_SAFE_COMMANDED, _NOT_SAFE) if mode == "safe" else (_STOP_COMMANDED, _NOT_STOPPED)
        limits[state == "contradicted"].show(snapshot)


def assess(snapshot: Mapping[str, Any]) -> Assessment:
    """Judge a snapshot that every part has described.

    The advice is an alarm's action if an alarm explains the verdict, and else the plan's.
    """
    mode, trip, advice = snapshot["mode"], snapshot["trip"], snapshot["plan"]["advice"]
    limit, may_plug = snapshot["plan"]["limit_id"], _heading_for_a_plug(snapshot["estimates"])
    active = _by_priority(a for a in snapshot["alarms"] if a["active"] and a["applies"])
    hidden = _by_priority((*snapshot["shelved"], *snapshot["out_of_service"]))
    first = next((a for a in active.values() if trip and a["id"] == trip["cause"]), None)
    cause = _root_cause(snapshot, active, first)
    guide = cause or first or next(iter(active.values()), None)
    reason = _name(guide)
    level: Priority | None
    if trip:
        level = "high"
        verdict = _EMERGENCY if mode == "emergency" else _TRIPPED[snapshot.get("mode_state")]
        reason = AlarmName(id=trip["cause"], title=trip["title"])
        if guide and not first and guide["priority"] != "high":
            guide = None
    elif guide and guide["priority"] == "high":
        level, verdict = "high", _ACT_NOW
    elif mode == "recovering" or limit == FLOW_FAILING.id or may_plug:
        # Its alarm has cleared already, or waits out its delay.
        level, verdict, guide, reason = "medium", _ATTENTION, None, None
    elif guide:
        level, verdict = guide["priority"], _ATTENTION
    elif worst := next(iter(hidden.values()), None):
        level, verdict, reason, advice = "low", _HIDDEN, _name(worst), _SEE_HIDDEN
    else:
        level, verdict = None, CALM
    advice = guide["action"] if guide else advice
    if trip and guide and guide is first and not cause and trip["cause"].startswith(_PLC_STOPPED):
        advice = _PLC_RUNS
    is_local = _LOCAL in active | hidden
    says_start = guide["id"] == _INTERRUPTED if guide else level is None and mode in _AWAIT_A_START
    if sinking := active.get(SINKING):  # it is what can lose the pipe, whatever caused it
        if not snapshot.get("output_states", {}).get("air_valve", {}).get("is_on"):
            verdict = sinking["title"]
        if not _root_cause(snapshot, active, None) and (way := _way_to_the_air(snapshot, is_local)):
            guide, advice = sinking, way
    elif is_local and mode == "running" and may_plug:
        guide, advice = None, _FEED_AT_THE_PANEL
    elif says_start and "start" not in snapshot["commands"]:
        guide = active.get(_LOCAL)
        advice = guide["action"] if guide else _NO_START
    return Assessment(
        level=level, verdict=verdict, reason=reason, advice=advice, advice_for=_name(guide)
    )


def _root_cause(
    snapshot: Mapping[str, Any], active: Mapping[str, Any], trip: Mapping[str, Any] | None
) -> Any:
    """The alarm, if any, whose action must come before that of the trip or of sinking solids."""
    # A trip's alarm outlasts its cause, which has gone once the trip can be reset.
    for kind in (_PLC_STOPPED, "not_stopped:")["reset" in snapshot["commands"] :]:
        for name, alarm in active.items():
            if name.startswith(kind):
                return alarm
    # The reading on which the plant tripped may itself be wrong.
    suspect = trip and trip.get("signal")
    return next((alarm for name, alarm in active.items() if suspect in name.split(":")[1:]), None)


def _way_to_the_air(snapshot: Mapping[str, Any], is_local: bool) -> str | None:
    """None if a trip must be reset first, which its own alarm explains."""
    if snapshot["mode"] == "stopped" and "flush" in snapshot["commands"]:
        return _FLUSH
    if "air_valve" in snapshot.get("manual", ()):
        return _AIR_TO_AUTOMATIC
    if snapshot["outputs"]["air_valve"]:
        return LEAVE_THE_AIR
    return _AIR_AT_THE_PANEL if is_local and not snapshot["trip"] else None


def _by_priority(alarms: Iterable[Any]) -> dict[str, Any]:
    """The active ones, by id. Causes come before what follows from them, and then the oldest
    first, so that acknowledging changes no answer."""

    def order(alarm: Any) -> tuple[int, bool, float, str]:
        follows = alarm["id"] in (SINKING, _INTERRUPTED)
        return RANK[alarm["priority"]], follows, alarm.get("since", 0.0), alarm["id"]

    return {alarm["id"]: alarm for alarm in sorted(alarms, key=order) if alarm["active"]}


def _name(alarm: Mapping[str, Any] | None) -> AlarmName | None:
    return AlarmName(id=alarm["id"], title=alarm["title"]) if alarm else None


def _heading_for_a_plug(estimates: Mapping[str, Any]) -> bool:
    margin, blockage = (estimates.get(n, {}).get("value") for n in ("margin", "time_to_blockage"))
    return blockage is not None or (margin is not None and margin < -MARGIN_SLACK)
