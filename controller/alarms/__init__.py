"""Alarms to ISA-18.2."""

from controller.alarms.definition import Definition, Priority
from controller.alarms.manager import AlarmManager

__all__ = ["AlarmManager", "Definition", "Priority"]
