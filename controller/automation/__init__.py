"""Carries out the loops, interlocks and steps that a site file declares."""
