"""The controller against simulated plants that differ from its model, and against baselines."""
