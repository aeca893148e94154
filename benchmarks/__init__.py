"""Long measurements, run by `make bench`."""
