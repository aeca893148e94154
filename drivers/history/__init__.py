"""The historian: SQLite on this machine, forwarded to InfluxDB where the site names a server."""

from drivers.history.database import database_in
from drivers.history.historian import Historian
from drivers.history.reading import read_events, read_scans
from drivers.history.records import Call, Scan

__all__ = ["Call", "Historian", "Scan", "database_in", "read_events", "read_scans"]
