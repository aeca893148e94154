"""Airlift physics, in SI units with absolute pressures."""
