"""A site's own loops, interlocks and sequence steps: data that is checked, and never evaluated."""
