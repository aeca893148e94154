"""The controller's link to every field device, whatever its protocol."""

from drivers.field.link import FieldLink

__all__ = ["FieldLink"]
