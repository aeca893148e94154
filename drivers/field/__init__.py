"""The controller's link to every field device, whatever its protocol."""

from drivers.field.channel import LinkStatus
from drivers.field.link import FieldLink

__all__ = ["FieldLink", "LinkStatus"]
