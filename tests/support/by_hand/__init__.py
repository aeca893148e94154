"""Simulated plants worked by script, without the controller, for tests and benchmarks."""
