"""Programs that read `Controller.take_events` import its type from here."""

from controller.records.scan import Event as Event
from controller.records.scan import EventKind as EventKind
