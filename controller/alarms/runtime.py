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
        "low",
        phrase("Checkpoint unusable"),
        phrase("The controller's saved state cannot be read or written."),
        phrase("After a restart, setpoints revert and the estimator must learn afresh."),
        phrase("Check the setpoints and the data folder."),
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
