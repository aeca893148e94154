"""What stands around the pipe. Each part sets a boundary before a step and takes stock after it."""
