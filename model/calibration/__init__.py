"""Fitting the corrections of `model.plant.Calibration` to a real plant's log or test points."""
