"""The live system: the scan around the controller, and all that it feeds."""
