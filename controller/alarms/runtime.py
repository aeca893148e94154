"""The alarms whose conditions lie outside the control logic. `Controller.report` raises them."""

from controller.alarms.definition import Definition
from controller.records.phrases import phrase

OF_THE_RUNTIME = (
    Definition(
        "history_store",
        "medium",
        phrase("History is not being stored"),
        phrase("The disk is full, or the database is damaged."),
        phrase("Control goes on, but records may be lost."),
        phrase("Free disk space, and read the diagnostics page."),
    ),
    Definition(
        "history_forward",
        "low",
        phrase("History is not reaching InfluxDB"),
        phrase("The server does not answer, or rejects the data."),
        phrase("Records wait on this computer until it takes them."),
        phrase("Check the server and its credentials."),
    ),
    Definition(
        "mqtt_failed",
        "low",
        phrase("Data is not reaching the MQTT broker"),
        phrase("The broker does not answer, or refuses the login."),
        phrase("Its subscribers see no new values. Alarms and events wait."),
        phrase("Check the broker, the network and the login."),
        on_delay=5.0,
    ),
    Definition(
        "callout_failed",
        "medium",
        phrase("Call-out is not being delivered"),
        phrase("The server does not answer, or rejects the message."),
        phrase("People away from the screen are not told of alarms. Messages wait."),
        phrase("Check the network, and the recipients on the diagnostics page."),
        on_delay=10.0,
    ),
    Definition(
        "checkpoint",
        "medium",
        phrase("Checkpoint unusable"),
        phrase("The controller's saved state cannot be read or written."),
        phrase("A restart may forget setpoints, trips and what was learned."),
        phrase("Check the setpoints and the data folder."),
    ),
    Definition(
        "service_error",
        "medium",
        phrase("Error in the program, outside control"),
        phrase("Code that shows, records or sends the plant's state has failed or stalled."),
        phrase("Control goes on. Pages, history or messages may be incomplete."),
        phrase("Read the cause in the journal, and report it with the log."),
        off_delay=60.0,
    ),
    Definition(
        "second_writer",
        "high",
        phrase("Another controller writes to the PLC"),
        phrase("The heartbeat changes, and not by this controller."),
        phrase("The later controller stands back. A stop given here may not take effect."),
        phrase("Find the other controller, and shut one of the two down."),
        shelvable=False,
    ),
    Definition(
        "scan_late",
        "medium",
        phrase("Scans are late"),
        phrase("The computer is overloaded."),
        phrase("Control is slower, and the PLC's watchdog may trip."),
        phrase("Stop other programs on this computer."),
        off_delay=30.0,
    ),
)
