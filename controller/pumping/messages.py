"""What limits a pumping lift, and what the operator should do about it."""

from controller.records.phrases import phrase
from controller.records.snapshot import Limit, Mode, Snapshot

FILL_TEST = phrase("To learn which, stop the lift until the level has risen 10 cm, then start it.")

TARGET = Limit("target", phrase("The target limits delivery. The air is the least that lifts it."))
WELL = Limit(
    "well",
    phrase("The well limits delivery. The flow is held back to keep its level up."),
    phrase("Lower the target, or let the well rest."),
)
INFLOW = Limit(
    "inflow",
    phrase("The inflow limits delivery. The air is the least that holds the sump's level."),
)
CARRYING = Limit("carrying", phrase("The lift is at its least flow, which keeps the silt moving."))
RETURNING = Limit(
    "returning",
    phrase("Little water comes in. Some is sent round again, to keep the silt moving."),
    phrase("Stop the plant if the inflow stays low, to save air."),
)
CAPACITY = Limit(
    "capacity",
    phrase("The lift is at its capacity. There is no more air, or more would not help."),
    phrase("Check the air supply if the plant used to lift more."),
)
LOW_SETPOINT = Limit(
    "low_setpoint",
    phrase("The lift is at its capacity. At the level's setpoint it would lift even less."),
    phrase("If the level stays above its setpoint, raise the setpoint."),
)
GUSHING = Limit(
    "gushing",
    phrase("The target limits delivery. On so little air the water may come in gushes."),
    phrase("For a steady flow, raise the target and pump for part of the time."),
)
CYCLING = Limit(
    "cycling",
    phrase("The lift runs for part of the time, because it cannot turn down any further."),
)
RESTING = Limit(
    "resting", phrase("The lift rests between two runs. It will start again by itself.")
)
MORE_AIR = Limit(
    "more_air",
    phrase("The level takes more air to hold. More water comes in, or the diffuser is fouled."),
    FILL_TEST,
)
BY_HAND = Limit(
    "manual",
    phrase("The air is in manual."),
    phrase("Watch the water level, and return to automatic when you can."),
)
# The catalogue's advice for these modes is about solids that hang in the pipe.
ADVICE_BY_MODE: dict[Mode, str] = {
    "safe": phrase("Remove the cause of the trip, then reset and start."),
}


def limited_by(limit: Limit, snapshot: Snapshot) -> None:
    if snapshot["mode"] == "running":
        limit.show(snapshot)
