"""What operators are told when the controller is not the only hand on the plant."""

from controller.alarms import Definition
from controller.records.phrases import phrase

INTERRUPTED = Definition(
    "interrupted",
    "high",
    phrase("Production was interrupted"),
    phrase("A restart, the PLC, a panel or a loss of air has stopped it."),
    phrase("Nothing is delivered until the plant is started again."),
    phrase("Read the cause in the journal and remove it. Then start the plant, or stop it."),
    shelvable=False,
)
LOCAL = Definition(
    "local_mode",
    "medium",
    phrase("The panel is in Local"),
    phrase("Someone controls the plant from its panel."),
    phrase("The controller follows the plant. It can only trip it."),
    phrase("Switch the panel to Remote when the work is done."),
    "local_mode",
)
HARD_WIRED_STOP = Definition(
    "hard_wired_stop",
    "high",
    phrase("Hard-wired emergency stop"),
    phrase("An emergency stop button is pressed."),
    phrase("The air is off. Any solids in the pipe are sinking and may plug it."),
    phrase("Make the plant safe and release the button. Reset the PLC, and then reset here."),
    "emergency_stop_pressed",
    shelvable=False,
)
PLC_STOPPED = Definition(
    "plc_stopped",
    "high",
    phrase("The PLC has stopped"),
    phrase("It answers, but its heartbeat or all of its readings stand still."),
    phrase("Its readings are old and its outputs may be off, the air included."),
    phrase("Put the PLC back in RUN."),
    shelvable=False,
)
