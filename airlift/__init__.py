"""The command line, and the wiring of controller, drivers and HMI."""
