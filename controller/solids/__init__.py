"""A lift that carries solids, in three layers: protection, base control and the optimiser."""
