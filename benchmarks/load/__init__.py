"""What the benchmarks of the running controller share."""
