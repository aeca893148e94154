"""Programs that give `Controller.scan` a quality import its type from here."""

from controller.records.signals import Quality as Quality
from controller.records.signals import Reading as Reading
