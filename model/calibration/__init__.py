"""Fitting the corrections of `model.plant.Calibration` to steady points of a real plant."""
