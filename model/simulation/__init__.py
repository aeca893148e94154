"""The simulated plant. Control logic may not import it."""
