"""The air and the feeder of a lift that carries solids."""
