"""Machines, duty groups and timers, as a site file declares them."""
