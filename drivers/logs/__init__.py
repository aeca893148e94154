"""Logs from other systems, in CSV or xlsx, read as they were saved."""

from drivers.logs.matching import Wanted
from drivers.logs.reader import read_log
from drivers.logs.spool import Log
from drivers.logs.table import LogError

__all__ = ["Log", "LogError", "Wanted", "read_log"]
