"""What a dredge's operator is told."""

from controller.alarms import Definition, blind_alarm
from controller.alarms.definition import trip_alarm
from controller.records.phrases import phrase
from controller.records.snapshot import Limit

LOWER = phrase("Lower the mouth a little, and wait a minute.")
RAISE = phrase("Raise the mouth a little, and wait a minute.")
HOLD = phrase("Hold the mouth where it is.")
HOIST = phrase("Hoist the mouth clear of the bed. Leave the air on.")
KEEP_CLEAR = phrase("Keep the mouth clear of the bed.")

CHOKING = Definition(
    "mouth_choking",
    "high",
    phrase("Mouth choking"),
    phrase("The mouth draws far too much. The bank may have caved in."),
    phrase("The pipe will plug unless the mouth is hoisted."),
    phrase("See that the mouth is hoisted clear of the bed. Leave the air on."),
    shelvable=False,
)
DUG_OUT = Definition(
    "bed_out_of_reach:mouth_winch",
    "medium",
    phrase("Bed out of reach"),
    phrase("The winch is commanded to the end of its travel, and too few solids come."),
    phrase("Production is falling."),
    phrase("See that the winch has moved. Flush, move the dredge, and start again."),
    "mouth_winch",
    on_delay=120.0,
    off_delay=60.0,
)
STILL_DRAWING = Definition(
    "mouth_not_clear",
    "high",
    phrase("Mouth not clear"),
    phrase("Production has stopped, but the density meter still shows solids."),
    phrase("The pipe cannot be flushed."),
    HOIST,
    on_delay=90.0,  # longer than the last solids take to the meter
    off_delay=10.0,
)
BLIND = blind_alarm(
    "mouth_blind", phrase("Density measurement lost"), phrase("Nothing shows what the mouth draws.")
)
UNSURE = trip_alarm(
    "mouth_unsure",
    phrase("Intake does not respond"),
    phrase("The flow is low, but the density has not changed. The mouth may be digging in."),
    phrase("Check the density meter and the winch, then reset."),
)
LEFT_CLEAR = trip_alarm(
    "mouth_left_clear",
    phrase("Mouth left clear of the bed"),
    phrase("The winch was moved by an external override, and no solids come."),
    phrase("Reset, and start when the mouth may be lowered."),
    "mouth_winch",
)

SEEKING = Limit(
    "seeking", phrase("The mouth is not in the bed yet."), phrase("Nothing needs doing.")
)
BY_THE_OPERATOR = Limit("operator", phrase("The operator works the winch."))
BED = Limit(
    "bed",
    phrase("The bed limits production. The winch is at the end of its travel."),
    DUG_OUT.action,
)
