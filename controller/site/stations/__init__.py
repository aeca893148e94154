"""Machines, duty groups and timers, as a site file declares them."""

from controller.site.stations.tables import timer_settings

__all__ = ["timer_settings"]
