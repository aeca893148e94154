"""Logs from other systems, in CSV or xlsx, read as they were saved."""

from drivers.logs.reader import read_log
from drivers.logs.spool import Log
from drivers.logs.table import LogError
from drivers.logs.wanted import Wanted

__all__ = ["Log", "LogError", "Wanted", "read_log"]
