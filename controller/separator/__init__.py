"""Control and protection of a closed separator."""
