"""The alarms and advice that every plant has. Parts bring their own."""

from collections.abc import Iterator
from dataclasses import replace

from controller.alarms.definition import Definition, trip_alarm
from controller.alarms.runtime import OF_THE_RUNTIME
from controller.records.phrases import phrase
from controller.records.snapshot import Mode
from controller.site import Site

EMERGENCY_STOP = Definition(
    "emergency_stop",
    "high",
    phrase("Emergency stop"),
    phrase("The emergency stop was given."),
    phrase("The air is off. Any solids in the pipe are sinking and may plug it."),
    phrase("Make the plant safe, then reset and start as soon as possible."),
    shelvable=False,
)
STEP_TIMED_OUT = trip_alarm(
    "step_timed_out",
    phrase("A sequence step timed out"),
    phrase("What the step waited for did not happen in time."),
    phrase("Find the step in the journal, check its valves and instruments, then reset."),
)
_INSTRUMENT_FAILED = Definition(
    "instrument_failed",
    "medium",
    phrase("Instrument failed"),
    phrase("The signal is missing, frozen, too old or out of range."),
    phrase("Control goes on without it where it can."),
    phrase("Check the instrument and its wiring."),
    on_delay=5.0,
    off_delay=30.0,
)
_LINK_DOWN = Definition(
    "link_down",
    "high",
    phrase("Field link down"),
    phrase("The device does not answer."),
    phrase("Its signals are unknown and its outputs cannot be moved."),
    phrase("Check the device, its power and the network."),
    off_delay=10.0,
)
_READBACK = Definition(
    "readback",
    "high",
    phrase("Output not accepted"),
    phrase("The value read back differs from the one written."),
    phrase("The controller cannot move this output."),
    phrase("Check for local mode, a PLC watchdog trip or a second writer."),
    off_delay=10.0,
)

LIMIT_BY_MODE: dict[Mode, str] = {
    "stopped": phrase("The plant is stopped."),
    "starting": phrase("The plant is starting."),
    "running": phrase("The setpoint limits production."),
    "flushing": phrase("The pipe is being flushed."),
    "standby": phrase("Clear water is circulating."),
    "stopping": phrase("The plant is stopping."),
    "recovering": phrase("The feed is off until the flow recovers."),
    "safe": phrase("The plant has tripped to its safe state."),
    "emergency": phrase("The air is cut."),
}
_NOTHING = phrase("Nothing needs doing.")
_START = phrase("Start the plant when you are ready.")
ADVICE_BY_MODE: dict[Mode, str] = {
    "stopped": _START,
    "starting": _NOTHING,
    "running": _NOTHING,
    "flushing": _NOTHING,
    "standby": _START,
    "stopping": _NOTHING,
    "recovering": phrase("Watch the slurry flow. Production resumes by itself."),
    "safe": phrase("Remove the cause of the trip, then reset. Leave the air on."),
    "emergency": phrase("Make the plant safe, then reset and start as soon as possible."),
}


def about(template: Definition, signal: str) -> Definition:
    """The template's alarm for one signal or output."""
    return replace(template, id=f"{template.id}:{signal}", signal=signal)


def of_site(site: Site) -> Iterator[Definition]:
    yield from (EMERGENCY_STOP, STEP_TIMED_OUT, *OF_THE_RUNTIME)
    yield from (about(_INSTRUMENT_FAILED, signal) for signal in site.signals)
    yield from (about(_READBACK, output) for output in site.outputs)
    yield from (replace(_LINK_DOWN, id=f"link_down:{device}") for device in site.devices)
