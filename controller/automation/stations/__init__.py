"""Machines, duty groups and timers: the declared automation of a station."""
