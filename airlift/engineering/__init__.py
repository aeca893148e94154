"""The engineer's commands: their flags, reports and plots."""
