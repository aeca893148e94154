"""Alarms to ISA-18.2."""

from controller.alarms.definition import IN_SAFE_STATE, Definition, blind_alarm, trip_alarm
from controller.alarms.manager import AlarmManager

__all__ = ["IN_SAFE_STATE", "AlarmManager", "Definition", "blind_alarm", "trip_alarm"]
